"""Incidence rates with their variances and exact intervals."""

import polars as pl

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.categories import ALL, UNKNOWN, refuse_many_categories
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.bands import age_labels
from cohortrisk.stats.poisson_limits import poisson_limits

CLASSIFICATION = ["outcome", "convention", "classification"]


def cell_rates(cells: pl.DataFrame, outcomes: list[str], rates: Rates) -> pl.DataFrame:
    """The rate in each cell of a tally, in the order of the config.

    With L the lengths of a cell's pieces and Y their events, p = sum(Y) / sum(L). Its variance is
    p (sum(L) - p sum(L^2)) / sum(L)^2 under `kahn`, where that is positive, and p / sum(L) under `exact`.
    The interval is Garwood's exact Poisson interval.
    """
    known = cells.filter(pl.col("category") != UNKNOWN)
    for name, count in known.group_by("classification").agg(pl.col("category").n_unique()).iter_rows():
        refuse_many_categories(name, count)
    names: list[list[str]] = [outcomes, [*rates.computed], [ALL, *rates.classify]]
    order = [pl.col(key).cast(pl.Enum(known)) for key, known in zip(CLASSIFICATION, names, strict=True)]
    cells = cells.sort(*order, "rank", "category", "sex", "age_class")
    low, high = map(pl.Series, poisson_limits(cells["events"].to_numpy()))
    years, rate, ticks = pl.col("person_years"), pl.col("rate"), pl.col("ticks").cast(pl.Float64)
    # The share of Poisson variance that is left when a period can hold only one event.
    left = 1 - pl.col("events") * pl.col("squares").cast(pl.Float64) / (ticks * ticks)
    kahn = pl.col("convention") == "kahn"
    undefined = kahn & (left < 1e-12)
    return (
        cells.with_columns(
            person_years=pl.Series([t / TICKS_PER_YEAR for t in cells["ticks"]], dtype=pl.Float64)
        )
        .with_columns(rate=pl.col("events") / years)
        .with_columns(
            pl.col("sex").cast(pl.String),
            age_class=pl.lit(pl.Series(age_labels(rates.age_classes))).gather(pl.col("age_class")),
            variance=pl.when(~undefined).then(rate / years * pl.when(kahn).then(left).otherwise(1)),
            ci_low=low / years,
            ci_high=high / years,
            note=pl.when(undefined).then(
                pl.lit("Kahn's variance is undefined: periods are long for this rate.")
            ),
        )
        .drop("ticks", "squares")
    )


def with_reference(cells: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """The classified cells with `reference`: the config's, or else the lowest category with person-time."""
    named = {name: given.reference for name, given in rates.classify.items() if given.reference is not None}
    chosen = pl.col("classification").replace_strict(named, default=None, return_dtype=pl.String)
    return cells.filter(pl.col("classification") != ALL).with_columns(
        reference=pl.coalesce(chosen, pl.col("category").first().over(CLASSIFICATION))
    )

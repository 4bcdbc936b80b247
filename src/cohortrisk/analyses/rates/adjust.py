"""Rate ratios adjusted for age and sex, and a test for trend, by Poisson regression."""

from collections.abc import Callable
from math import exp, inf
from typing import Any

import polars as pl

from cohortrisk.analyses.rates.categories import UNKNOWN
from cohortrisk.analyses.rates.cell_rates import CLASSIFICATION, with_reference
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.measures import MEASURES
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.poisson import conditional_poisson
from cohortrisk.stats.wald import critical_value, two_sided_p

LARGEST_SE = 50.0
"""A log ratio with a larger standard error is running off to infinity."""

Ratio = dict[str, Any]
Fit = Callable[[pl.DataFrame, list[pl.Expr]], list[Ratio]]
"""From cells by single year and the terms, to each term's columns."""


def rate_ratios(
    cells: pl.DataFrame, years: pl.DataFrame, rates: Rates, fit: Fit | None = None
) -> pl.DataFrame:
    """ln(rate) = sex + single year of age + category, fitted to `years`, with Wald intervals and tests.

    The trend replaces the category by its position (0, 1, 2, ...) and leaves out `unknown`. Categories
    with no order, and crossed ones, have no trend. `fit` takes the place of the unweighted regression.
    """
    rows, fit = [], fit or _poisson
    for key, group in with_reference(cells, rates).group_by(CLASSIFICATION, maintain_order=True):
        reference = group["reference"][0]
        events = dict(group.group_by("category", maintain_order=True).agg(pl.col("events").sum()).iter_rows())
        outcome, convention, name = map(str, key)
        by_year = years.filter(outcome=outcome, classification=name).rename({convention: "person_years"})
        ratios, given = _ratios(by_year, reference, events, fit), rates.classify[name]
        unordered = given.by or (given.measure in MEASURES and not MEASURES[given.measure].ordered)
        trend = {} if unordered else _trend(by_year, given.breaks is not None, fit)
        trend.pop("note", None)
        for category, count in events.items():
            row: dict[str, Any] = dict(zip(CLASSIFICATION, key, strict=True))
            time = sum(group.filter(category=category)["person_years"])
            row |= {"category": category, "reference": reference, "events": count, "person_years": time}
            if category == reference:
                row["ratio"] = 1.0
            elif not events.get(reference):
                row["note"] = "The reference category has no events."
            elif not count:
                row["note"] = "This category has no events."
            elif not ratios.get(category):
                row["note"] = "Cannot be told apart from age and sex."
            else:
                row |= ratios[category]
            rows.append(row | {f"trend_{name}": value for name, value in trend.items()})
    return table("rate_ratios", rows)


def _ratios(cells: pl.DataFrame, reference: str, events: dict[str, int], fit: Fit) -> dict[str, Ratio]:
    others = [category for category, count in events.items() if count and category != reference]
    if not others or not events.get(reference):
        return {}
    informative = cells.filter(pl.col("category").is_in([reference, *others]))
    estimates = fit(informative, [pl.col("category") == category for category in others])
    return dict(zip(others, estimates, strict=True))


def _trend(cells: pl.DataFrame, by_breaks: bool, fit: Fit) -> Ratio:
    known = cells.filter(pl.col("category") != UNKNOWN)
    steps = known["rank"].n_unique()
    if steps < 2 or steps < known["category"].n_unique() or not known["events"].sum():
        return {}
    known = known.with_columns(position=pl.col("rank") if by_breaks else pl.col("rank").rank("dense"))
    return fit(known, [pl.col("position")])[0]


def poisson_design(cells: pl.DataFrame, terms: list[pl.Expr]) -> tuple[pl.DataFrame, Floats]:
    """The cells that inform the ratios, by year of age, and a column for each term and lastly for sex."""
    # A sex or year of age with no events has a fitted rate of 0 and says nothing about the ratios.
    cells = cells.filter(*(pl.col("events").sum().over(key) > 0 for key in ("sex", "year")))
    cells = cells.sort("year", maintain_order=True)
    columns = [*terms, pl.col("sex") == "male"]
    return cells, cells.select(c.cast(pl.Float64).alias(str(i)) for i, c in enumerate(columns)).to_numpy()


def _poisson(cells: pl.DataFrame, terms: list[pl.Expr]) -> list[Ratio]:
    """Poisson regression: the rate ratio for each term, or nothing where the cells do not determine it."""
    cells, design = poisson_design(cells, terms)
    fit = conditional_poisson(
        design, *(cells[name].to_numpy() for name in ("events", "person_years", "year"))
    )
    return [wald(log_ratio, se) if se < LARGEST_SE else {} for log_ratio, se in zip(*fit, strict=True)][:-1]


def wald(log_ratio: float, se: float, df: float = inf) -> Ratio:
    margin = critical_value(df) * se
    return {
        "ratio": exp(log_ratio),
        "ci_low": exp(log_ratio - margin),
        "ci_high": exp(log_ratio + margin),
        "p_value": two_sided_p(log_ratio / se, df),
    }

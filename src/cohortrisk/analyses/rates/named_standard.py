"""A named standard population, restricted to the cohort's ages and summed into its age classes."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf

import polars as pl

from cohortrisk.analyses.rates.age_classes import split_by_age
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.config_standards import Standard
from cohortrisk.bands import age_labels
from cohortrisk.results import Tables, stack, table
from cohortrisk.results.cautions import Caution, aside, cautions_table

LEAST_SHARE, THIN = 0.02, 20
"""A band is thinly observed if it has this share of the standard, and so many times less of person-time."""


def tally_bands(
    periods: pl.DataFrame, people: pl.DataFrame, outcome: str, standard: Standard
) -> pl.DataFrame:
    """outcome, band (a position in the standard's bands) and ticks."""
    pieces = split_by_age(periods, people, standard.starts[1:])
    sums = pieces.group_by(band="age_class").agg(ticks=pl.col("exact").cast(pl.Int128).sum())
    return sums.with_columns(outcome=pl.lit(outcome))


def standard_tables(bands: pl.DataFrame, outcomes: list[str], rates: Rates) -> Tables:
    """`standard_weights`, and cautions. Unless the config states the ages, they are those of the bands from
    the youngest to the oldest that hold person-time at risk of the outcome."""
    standard = rates.named_standard
    assert standard
    parts = [{"standard_weights": table("standard_weights")}]
    for outcome in outcomes:
        if not (ticks := dict(bands.filter(outcome=outcome).select("band", "ticks").rows())):
            continue
        edges = [*standard.starts, inf]
        low, high = rates.standard_range or (edges[min(ticks)], edges[max(ticks) + 1])
        rows, whole = [], standard.between(low, high)
        classes = pairwise([0, *rates.age_classes, inf])
        for label, (start, end) in zip(age_labels(rates.age_classes), classes, strict=True):
            start, end = max(start, low), min(end, high)
            row = {"outcome": outcome, "standard": rates.standard, "age_class": label}
            ages = {"age_low": start, "age_end": end if end < inf else None} if start < end else {}
            rows.append(row | ages | {"weight": standard.between(start, end) / whole})
        cautions = cautions_table("rates", outcome, _thin_bands(standard, ticks, low, high))
        parts.append({"standard_weights": table("standard_weights", rows), "cautions": cautions})
    return stack(parts)


def _thin_bands(standard: Standard, ticks: dict[int, int], low: float, high: float) -> Iterator[Caution]:
    labels, whole = age_labels(standard.starts[1:]), standard.between(low, high)
    shares = {k: standard.people[k] / whole for k, start in enumerate(standard.starts) if low <= start < high}
    thin = [
        k
        for k, share in shares.items()
        if share >= LEAST_SHARE and ticks.get(k, 0) * THIN < share * sum(ticks.values())
    ]
    if thin:
        yield aside(
            f"Ages {', '.join(labels[k] for k in thin)} hold {sum(shares[k] for k in thin):.0%} of the "
            "standard population but hardly any person-time, so standardised rates may be unsteady or "
            "biased. rates.standard_ages can leave them out."
        )

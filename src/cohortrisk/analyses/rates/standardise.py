"""Directly age-standardised rates."""

from collections import defaultdict
from collections.abc import Mapping
from math import fsum, sqrt
from typing import Any

import polars as pl
from scipy.special import gammaincinv

from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.cell_rates import CLASSIFICATION
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.results import table

MOST_UNOBSERVED = 0.05
"""The largest share of the standard that may lie in age classes where a category has no person-time."""


def standardised_rates(cells: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """The weighted mean of the age-specific rates, for each sex and for both together.

    The weights are `rates.standard` or else the whole cohort's person-time for that outcome. The interval
    is Fay and Feuer's gamma interval (Stat Med 1997;16:791), which treats events as Poisson.
    """
    rows = []
    for _, outcome in cells.group_by("outcome", "convention", maintain_order=True):
        _, own = _by_age(outcome.filter(classification=ALL))
        keys = [*CLASSIFICATION, "category"]
        for key, category in outcome.group_by(keys, maintain_order=True):
            for sex in (ALL, "female", "male"):
                chosen = category if sex == ALL else category.filter(sex=sex)
                if chosen.height:
                    standard = "config" if rates.standard else "cohort person-time"
                    row = dict(zip(keys, key, strict=True), sex=sex, standard=standard)
                    rows.append(row | _standardise(*_by_age(chosen), rates.standard or own))
    return table("standardised_rates", rows)


def _by_age(cells: pl.DataFrame) -> tuple[dict[str, int], dict[str, float]]:
    events: dict[str, int] = defaultdict(int)
    years: dict[str, float] = defaultdict(float)
    for age_class, count, time in cells.select("age_class", "events", "person_years").iter_rows():
        events[age_class] += count
        years[age_class] += time
    return events, years


def _standardise(
    events: Mapping[str, int], years: Mapping[str, float], standard: Mapping[str, float]
) -> dict[str, Any]:
    total = fsum(years.values())
    row = {"events": sum(events.values()), "person_years": total, "crude_rate": sum(events.values()) / total}
    unobserved = fsum(w for age, w in standard.items() if age not in years) / fsum(standard.values())
    share = f"{unobserved:.1%}" if unobserved >= 0.001 else "under 0.1%"
    gap = f"No person-time in age classes that hold {share} of the standard"
    if unobserved > MOST_UNOBSERVED:
        return row | {"note": f"{gap}, so there is no standardised rate."}
    observed = fsum(standard[age] for age in years)
    per_event = {age: standard[age] / observed / years[age] for age in years}
    rate = fsum(per_event[age] * events[age] for age in years)
    variance = fsum(per_event[age] ** 2 * events[age] for age in years)
    largest = max(per_event.values())
    return row | {
        "rate": rate,
        "se": sqrt(variance),
        "ci_low": _gamma_quantile(rate, variance, 0.025) if rate else 0.0,
        "ci_high": _gamma_quantile(rate + largest, variance + largest**2, 0.975),
        "note": f"{gap}; the other classes are reweighted." if unobserved else None,
    }


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean

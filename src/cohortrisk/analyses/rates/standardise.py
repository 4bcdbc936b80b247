"""Rates standardised directly for age class and sex."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum, sqrt
from typing import Any, Self

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.cell_rates import CLASSIFICATION
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.bands import age_labels
from cohortrisk.messages import sentences
from cohortrisk.results import table

MOST_UNOBSERVED = 0.05
"""The largest share of the standard, or of its expected events, where a category may have no person-time."""
MOST_RESIDUAL = 0.025
"""Residual confounding by age that needs no note. Two such rates can be 5% apart."""

Stratum = tuple[str, str]
"""A sex and an age class."""
Weights = Mapping[Stratum, float]


@dataclass(frozen=True)
class _Strata:
    events: dict[Stratum, int]
    years: dict[Stratum, float]

    @classmethod
    def of(cls, cells: pl.DataFrame) -> Self:
        strata = cells.select("sex", "age_class").rows()
        events, years = (dict(zip(strata, cells[name], strict=True)) for name in ("events", "person_years"))
        return cls(events, years)


def standardised_rates(cells: pl.DataFrame, years: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """The weighted mean of the rates by age class and sex, for each sex and for both together.

    The interval is Fay and Feuer's gamma interval (Stat Med 1997;16:791), which treats events as Poisson.
    `years` are the cells by single year of age.
    """
    rows, excesses = [], _excesses(years)
    keys, ages = [*CLASSIFICATION, "category"], age_labels(rates.age_classes)
    source = "config" if rates.standard else "cohort person-time"
    for _, outcome in cells.group_by("outcome", "convention", maintain_order=True):
        cohort = _Strata.of(outcome.filter(classification=ALL))
        standards = {sex: _standard(cohort, sex, rates) for sex in (ALL, *_sexes(cohort))}
        expected = {
            sex: {one: weight * _nearest_rate(cohort, one, ages) for one, weight in standard.items()}
            for sex, standard in standards.items()
        }
        for key, category in outcome.group_by(keys, maintain_order=True):
            for sex, standard in standards.items():
                chosen = category if sex == ALL else category.filter(sex=sex)
                if chosen.height:
                    excess = excesses.get((key[0], *key[2:]), {})
                    row = dict(zip(keys, key, strict=True), sex=sex, standard=source)
                    rows.append(row | _standardise(_Strata.of(chosen), standard, expected[sex], excess))
    return table("standardised_rates", rows)


def _sexes(cohort: _Strata) -> list[str]:
    return sorted({sex for sex, _ in cohort.years})


def _standard(cohort: _Strata, sex: str, rates: Rates) -> Weights:
    """Each age class has the weight in `rates.standard`, or else the whole cohort's person-time.

    For both sexes together that weight is divided between them as the cohort's person-time in the class is,
    or equally if it has none.
    """
    sexes, weights = _sexes(cohort) if sex == ALL else [sex], {}
    for age in age_labels(rates.age_classes):
        both = fsum(cohort.years.get((one, age), 0) for one in _sexes(cohort))
        for one in sexes:
            share = cohort.years.get((one, age), 0) / both if sex == ALL and both else 1 / len(sexes)
            weights[one, age] = share * (rates.standard[age] if rates.standard else both)
    return weights


def _nearest_rate(cohort: _Strata, stratum: Stratum, ages: list[str]) -> float:
    """The cohort's rate in the stratum or, if it has no person-time there, at the nearest age of that sex."""
    if stratum not in cohort.years:
        sex, position = stratum[0], ages.index(stratum[1])
        held = (one for one in cohort.years if one[0] == sex)
        stratum = min(held, key=lambda one: abs(ages.index(one[1]) - position))
    return cohort.events[stratum] / cohort.years[stratum]


def _excesses(years: pl.DataFrame) -> dict[tuple[str, ...], dict[Stratum, tuple[float, float]]]:
    """How far a category's ages within a stratum would alone raise its rate there, and that one's variance.

    The cohort's rates by single year of age are averaged over the category's person-time and over the
    cohort's. The difference is linear in the cohort's events, which are taken as Poisson.
    """
    found: dict[tuple[str, ...], dict[Stratum, tuple[float, float]]] = defaultdict(dict)
    for (*names, sex, age), cells in years.group_by("outcome", "classification", "sex", "age_class"):
        year = cells["year"].rank("dense").to_numpy() - 1
        categories, column = np.unique(cells["category"].to_numpy(), return_inverse=True)
        times = np.zeros((len(categories), year.max() + 1))
        times[column, year] = cells["exact"].to_numpy()
        everyone, events = times.sum(axis=0), np.bincount(year, cells["events"].to_numpy())
        for category, own in zip(categories, times, strict=True):
            per_event = (own / own.sum() - everyone / everyone.sum()) / everyone
            found[*names, category][sex, age] = fsum(per_event * events), fsum(per_event**2 * events)
    return found


def _standardise(
    own: _Strata, standard: Weights, expected: Weights, excess: Mapping[Stratum, tuple[float, float]]
) -> dict[str, Any]:
    """`expected` are the standard's events at the whole cohort's rates."""
    events, years = own.events, own.years
    total = fsum(years.values())
    row = {"events": sum(events.values()), "person_years": total, "crude_rate": sum(events.values()) / total}
    unobserved, lost = (
        fsum(value for one, value in whole.items() if one not in years) / (fsum(whole.values()) or 1)
        for whole in (standard, expected)
    )
    share = f"{unobserved:.1%}" if unobserved >= 0.001 else "under 0.1%"
    gap = f"No person-time in classes of age and sex that hold {share} of the standard"
    if unobserved > MOST_UNOBSERVED:
        return row | {"note": f"{gap}, so there is no standardised rate."}
    if lost > MOST_UNOBSERVED:
        # The share itself is not given: with the total of events, it could give a small count.
        many = f"over {MOST_UNOBSERVED:.0%} of its expected events"
        return row | {"note": f"{gap} but {many}, so there is no standardised rate."}
    observed = fsum(standard[one] for one in years)
    per_event = {one: standard[one] / observed / years[one] for one in years}
    rate = fsum(per_event[one] * events[one] for one in years)
    variance = fsum(per_event[one] ** 2 * events[one] for one in years)
    largest = max(per_event.values())
    reweighted = f"{gap}; the other classes are reweighted." if unobserved else None
    within = {one: excess[one] for one in years if one in excess}
    return row | {
        "rate": rate,
        "se": sqrt(variance),
        "ci_low": _gamma_quantile(rate, variance, 0.025) if rate else 0.0,
        "ci_high": _gamma_quantile(rate + largest, variance + largest**2, 0.975),
        "note": sentences(reweighted, _residual_confounding(standard, expected, within)),
    }


def _residual_confounding(
    standard: Weights, expected: Weights, within: Mapping[Stratum, tuple[float, float]]
) -> str | None:
    """A note if the age classes are too wide for this category, beyond what chance would show."""
    excess = fsum(standard[one] * value for one, (value, _) in within.items())
    se = sqrt(fsum(standard[one] ** 2 * variance for one, (_, variance) in within.items()))
    whole = fsum(expected[one] for one in within)
    if abs(excess) <= max(MOST_RESIDUAL * whole, 3 * se):
        return None
    size = f"{abs(excess) / whole:.0%} {'above' if excess > 0 else 'below'}"
    return (
        f"Age still confounds this rate: ages within the classes would alone put it {size} the cohort's. "
        "Compare by the adjusted ratio, or narrow the age classes."
    )


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean

"""Rates standardised directly for age class and sex."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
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

_WEIGHTED = ("weighted_events", "weighted_years")

Stratum = tuple[str, str]
"""A sex and an age class."""
Weights = Mapping[Stratum, float]
Errors = Callable[[Weights, float], dict[str, Any]]
"""From the strata's shares and the rate, to its se, ci_low, ci_high and note."""


@dataclass(frozen=True)
class Design:
    """What weighted rates need besides their cells."""

    everyone: pl.DataFrame
    """The cells of the classification `all`."""
    errors: Callable[[str, Weights, float], dict[str, Any]]
    """`Errors`, given the category first."""


@dataclass(frozen=True)
class _Strata:
    """Under survey weights, these are the weighted sums."""

    events: dict[Stratum, float]
    years: dict[Stratum, float]

    @classmethod
    def of(cls, cells: pl.DataFrame) -> Self:
        strata = cells.select("sex", "age_class").rows()
        names = _WEIGHTED if _WEIGHTED[0] in cells.columns else ("events", "person_years")
        events, years = (dict(zip(strata, cells[name], strict=True)) for name in names)
        return cls(events, years)


def standardised_rates(
    cells: pl.DataFrame,
    years: pl.DataFrame,
    rates: Rates,
    named: pl.DataFrame | None = None,
    design: Design | None = None,
) -> pl.DataFrame:
    """The weighted mean of the rates by age class and sex, for each sex and for both together.

    The interval is Fay and Feuer's gamma interval (Stat Med 1997;16:791), which treats events as Poisson.
    `years` are the cells by single year of age, and `named` is the table `standard_weights`.
    """
    rows, excesses = [], _excesses(years)
    keys, ages = [*CLASSIFICATION, "category"], age_labels(rates.age_classes)
    given = rates.standard if isinstance(rates.standard, dict) else None
    source = "config" if given else rates.standard or "cohort person-time"
    for (name, _), outcome in cells.group_by("outcome", "convention", maintain_order=True):
        if named is not None:
            given = dict(named.filter(outcome=name).select("age_class", "weight").rows())
        cohort = _Strata.of(design.everyone if design else outcome.filter(classification=ALL))
        standards = {sex: _standard(cohort, sex, ages, given) for sex in (ALL, *_sexes(cohort))}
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
                    row |= {"events": chosen["events"].sum(), "person_years": fsum(chosen["person_years"])}
                    errors = partial(design.errors, key[-1]) if design else None
                    row |= _standardise(_Strata.of(chosen), standard, expected[sex], excess, errors)
                    rows.append(row)
    return table("standardised_rates", rows)


def _sexes(cohort: _Strata) -> list[str]:
    return sorted({sex for sex, _ in cohort.years})


def _standard(cohort: _Strata, sex: str, ages: list[str], given: Mapping[str, float] | None) -> Weights:
    """Each age class has the given weight, or else the whole cohort's person-time.

    For both sexes together that weight is divided between them as the cohort's person-time in the class is,
    or equally if it has none.
    """
    sexes, weights = _sexes(cohort) if sex == ALL else [sex], {}
    for age in ages:
        both = fsum(cohort.years.get((one, age), 0) for one in _sexes(cohort))
        for one in sexes:
            share = cohort.years.get((one, age), 0) / both if sex == ALL and both else 1 / len(sexes)
            weights[one, age] = share * (given[age] if given else both)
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
    own: _Strata,
    standard: Weights,
    expected: Weights,
    excess: Mapping[Stratum, tuple[float, float]],
    errors: Errors | None,
) -> dict[str, Any]:
    """`expected` are the standard's events at the whole cohort's rates."""
    events, years = own.events, own.years
    row = {"crude_rate": fsum(events.values()) / fsum(years.values())}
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
    shares = {one: standard[one] / observed for one in years}
    found = errors(shares, rate) if errors else _gamma_interval(per_event, events, rate)
    reweighted = f"{gap}; the other classes are reweighted." if unobserved else None
    within = {one: excess[one] for one in years if one in excess}
    note = sentences(reweighted, _residual_confounding(standard, expected, within), found.get("note"))
    return row | found | {"rate": rate, "note": note}


def _gamma_interval(per_event: Weights, events: Weights, rate: float) -> dict[str, Any]:
    variance = fsum(per_event[one] ** 2 * events[one] for one in per_event)
    largest = max(per_event.values())
    return {
        "se": sqrt(variance),
        "ci_low": _gamma_quantile(rate, variance, 0.025) if rate else 0.0,
        "ci_high": _gamma_quantile(rate + largest, variance + largest**2, 0.975),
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

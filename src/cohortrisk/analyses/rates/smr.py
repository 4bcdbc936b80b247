"""Standardised mortality or incidence ratios: observed events over those expected at reference rates."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import inf
from typing import Any

import polars as pl

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.expected import TIMES
from cohortrisk.analyses.rates.reference import Reference
from cohortrisk.analyses.rates.tally import FURTHER
from cohortrisk.bands import age_labels, number_label
from cohortrisk.results import Tables, declared, stack, table
from cohortrisk.results.cautions import Caution, ShownIn, cautions_table
from cohortrisk.results.checks import check_row
from cohortrisk.stats.poisson_limits import poisson_limits

PLAUSIBLE = (0.2, 10)
"""A whole cohort's ratio whose interval lies outside these suggests rates in another unit."""
USUALLY_OPEN = 85
"""Published tables end with an open band from this age or later."""
MUCH_UNCOVERED, MOST_UNCOVERED = 0.05, 0.5


def smr_tables(sums: pl.DataFrame, references: Mapping[str, Reference], rates: Rates) -> Tables:
    """`smr`, with the checks and cautions about it. `sums` are from `tally_expected`."""
    parts = []
    for outcome, reference in references.items():
        rows = _ratios(sums.filter(outcome=outcome), rates)
        checks = list(reference.checks)
        cautions: list[Caution] = []
        for whole in rows.filter(classification=ALL, sex=ALL).to_dicts():
            checks += _checks(whole, reference, rates)
            cautions += _cautions(whole)
        parts.append(
            {
                "smr": table("smr", rows.select(c for c in declared("smr").schema if c in rows.columns)),
                "_reference_rates": table("_reference_rates", [_extent(outcome, reference, rates)]),
                "checks": table("checks", checks),
                "cautions": cautions_table("rates", outcome, cautions),
            }
        )
    return stack(parts)


def _ratios(sums: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    both = pl.concat([sums, sums.with_columns(sex=pl.lit(ALL))]).group_by(FURTHER["expected"]).sum()
    rows = both.sort(
        pl.col("classification").cast(pl.Enum([ALL, *rates.classify])), "rank", "category", "sex"
    )
    rows = rows.with_columns(
        pl.Series(name, [max(ticks, 0) / TICKS_PER_YEAR for ticks in rows[name]], pl.Float64)
        for name in TIMES
    )
    low, high = map(pl.Series, poisson_limits(rows["observed"].to_numpy()))
    expected = pl.when(pl.col("expected") > 0).then("expected")
    return rows.with_columns(
        ratio=pl.col("observed") / expected,
        ci_low=low / expected,
        ci_high=high / expected,
        note=pl.when(pl.col("person_years") == 0)
        .then(pl.lit("The reference rates cover none of this person-time."))
        .when(expected.is_null())
        .then(pl.lit("The reference rates are 0 here, so no event is expected.")),
    )


def _extent(outcome: str, reference: Reference, rates: Rates) -> dict[str, Any]:
    ages, years = reference.ages, reference.years
    row = {"outcome": outcome, "age_low": ages[0], "age_last": ages[-2], "age_end": ages[-1]}
    classes = zip(age_labels(rates.age_classes), pairwise([0, *rates.age_classes, inf]), strict=True)
    row["_classes_outside"] = [label for label, (low, end) in classes if end <= ages[0] or low >= ages[-1]]
    return row | ({"year_low": years[0], "year_last": years[-2], "year_end": years[-1]} if years else {})


def _uncovered(whole: Mapping[str, Any]) -> float:
    return float(whole["uncovered_person_years"] / (whole["person_years"] + whole["uncovered_person_years"]))


def _checks(whole: Mapping[str, Any], reference: Reference, rates: Rates) -> Iterator[dict[str, Any]]:
    given, place = rates.reference_rates[whole["outcome"]], reference.place
    if whole["uncovered_people"]:
        message = (
            f"People with follow-up that {reference.file} does not cover. Ratios of observed to expected "
            "leave out that time and its events, which smr.csv counts."
        )
        if most := _uncovered(whole) > MOST_UNCOVERED:
            message += " It is over half of the person-time: check the file's sexes, ages and years."
        yield check_row("reference_uncovered", place, whole["uncovered_people"], message, most)
    if whole["ratio"] is not None and (whole["ci_high"] < PLAUSIBLE[0] or whole["ci_low"] > PLAUSIBLE[1]):
        size = f"under {PLAUSIBLE[0]}" if whole["ratio"] < 1 else f"over {PLAUSIBLE[1]}"
        message = (
            f"Rows of {reference.file}, by which the cohort has {size} times the expected events. They were "
            f"read with per: {number_label(given.per)}. Check that, and that they are rates of this outcome."
        )
        yield check_row("implausible_smr", place, reference.rows, message, doubt=True)
    last = reference.ages[-2]
    if given.ages_end is None and last < USUALLY_OPEN and whole["beyond_last_band"]:
        message = (
            f"Rows of {reference.file}, whose rates from age {number_label(last)} were used at all later "
            "ages. State ages_end: open if that is right, or else the age at which the band ends."
        )
        yield check_row("reference_last_age", place, reference.rows, message, doubt=True)


def _cautions(whole: Mapping[str, Any]) -> Iterator[Caution]:
    if whole["uncovered_people"]:
        share = _uncovered(whole)
        size = "under 1%" if share < 0.01 else f"{share:.0%}"
        shown_in: ShownIn = "opening" if share > MUCH_UNCOVERED else "section"
        message = (
            f"The reference rates do not cover {size} of the person-time. Ratios of observed to expected "
            "leave it out, with its events."
        )
        yield Caution("other", message, shown_in)

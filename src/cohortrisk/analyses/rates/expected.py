"""The events that reference rates would give, period by period and in sums that add across partitions."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.age_spans import AgeSpans
from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.classifier import Classifier, Split
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.reference import Reference
from cohortrisk.analyses.rates.time_scales import cut, on_clock
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.stats.arrays import Floats, totals
from cohortrisk.ties import SLIVER

TIMES = ("expected", "person_years", "uncovered_person_years", "beyond_last_band")
"""Summed as whole ticks."""
References = Mapping[str, Reference]
"""By outcome."""


def references_of(rates: Rates, outcomes: list[str]) -> References:
    if not (given := {name: one for name, one in rates.reference_rates.items() if name in outcomes}):
        return {}
    # The readers of files are slow to import.
    from cohortrisk.analyses.rates.reference_file import read_reference

    return {name: read_reference(name, given[name]) for name in outcomes if name in given}


def against(periods: pl.DataFrame, cohort: Cohort, reference: Reference) -> pl.DataFrame:
    """Row for row with the periods, on `exact` time: TIMES, `observed` and `uncovered_events`.

    `person_years` are those that the rates cover. `beyond_last_band` are those at ages that the last band
    would not reach if it were as wide as the one before.
    """
    years, ages = reference.year_bounds, reference.ages[:-1]
    bounds = on_clock(cohort, years, reference.place, "give rates without year_low") if years else []
    pieces, year = cut(periods.with_row_index("period"), bounds)
    period, person, event = (pieces[name].to_numpy() for name in ("period", "person", "event"))
    birth = cohort.people["birth"].to_numpy()[person]
    start, end = (pieces[name].to_numpy() - birth for name in ("start", "end"))
    sex = cohort.people["sex"].to_physical().to_numpy().astype(np.intp)[person]
    spans = AgeSpans(start, end, sex * (len(years) + 1) + year, reference.age_bounds)
    rates = reference.rates.reshape(-1, reference.rates.shape[2])
    covered = np.isfinite(rates).astype(np.float64)
    seen = event & (spans.at_end(covered) > 0)
    usual_end = 2 * ages[-1] - ages[-2] if len(ages) > 1 else ages[-1]

    def by_period(values: Floats) -> Floats:
        return totals(period, values, periods.height)

    return pl.DataFrame(
        {
            "observed": by_period(seen.astype(np.float64)) > 0,
            "uncovered_events": by_period((event & ~seen).astype(np.float64)) > 0,
            "expected": by_period(spans.accrued(np.nan_to_num(rates))),
            "person_years": by_period(spans.accrued(covered)),
            "uncovered_person_years": by_period(spans.accrued(1 - covered)),
            "beyond_last_band": by_period((end - np.maximum(start, usual_end)).clip(0)),
        }
    )


def tally_expected(
    classifier: Classifier, periods: pl.DataFrame, split: Split, outcome: str, reference: Reference
) -> pl.DataFrame:
    """By category and sex, the sums of `against`, and the people who have any uncovered time."""
    cohort, parts = classifier.cohort, []
    whole = against(periods, cohort, reference)
    for name in (ALL, *classifier.at_exams, *split):
        pieces, categories = classifier.classified(periods, split, name)
        found = against(pieces, cohort, reference) if name in split else whole
        person = pieces["person"]
        sums = (
            found.with_columns(person, cohort.people["sex"][person], code=categories.codes[pieces["exam"]])
            .group_by("code", "sex")
            .agg(
                pl.col("observed", "uncovered_events").sum().cast(pl.Int64),
                (pl.col(TIMES) * TICKS_PER_YEAR).round().cast(pl.Int128).sum(),
                uncovered_people=pl.col("person")
                .filter(pl.col("uncovered_person_years") > SLIVER)
                .n_unique(),
            )
        )
        named = sums.with_columns(
            pl.col("sex").cast(pl.String),
            outcome=pl.lit(outcome),
            classification=pl.lit(name),
            rank=pl.Series(categories.ranks, dtype=pl.Float64)[sums["code"]],
            category=pl.Series(categories.labels)[sums["code"]],
        )
        parts.append(named.drop("code"))
    return pl.concat(parts)

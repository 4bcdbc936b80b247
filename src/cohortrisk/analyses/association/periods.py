"""Kahn's periods as the rows of a time-dependent model, each with the values on record when it opens."""

from dataclasses import dataclass

import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.needs import association_needs, exposure_in, with_summary
from cohortrisk.analyses.baseline.exams import ASSUMED, exam_values
from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.analyses.baseline.needs import measures_of
from cohortrisk.analyses.baseline.people import term_tests
from cohortrisk.analyses.rates.periods import observation_periods, with_rows_at_entry
from cohortrisk.cohort.cohort import Cohort, by_person
from cohortrisk.measures import column_of
from cohortrisk.results import Tables, table
from cohortrisk.results.checks import check_row
from cohortrisk.stats.estimate import Fields
from cohortrisk.ties import DIGITS, SLIVER

EXPOSURE, START = "_exposure", "_start"
"""No measure's column has such a name."""
ASSUMED_IN_PERIODS = "assumed_in_periods"


@dataclass(frozen=True)
class Histories:
    """One partition, ready to be cut into periods."""

    cohort: Cohort
    """With the exposure's summary and, if follow-up may start between exams, a row at entry."""
    examined: Cohort

    @classmethod
    def of(cls, cohort: Cohort, name: str, keys: Association) -> "Histories":
        from_entry = keys.baseline.exam == "first_complete" and (
            keys.outcome in cohort.outcomes and cohort.outcomes[keys.outcome].detection != "exam"
        )
        return cls(with_summary(with_rows_at_entry(cohort) if from_entry else cohort, name, keys), cohort)


def period_rows(
    histories: Histories, entries: pl.DataFrame, name: str, keys: Association
) -> tuple[pl.DataFrame, Tables]:
    """The periods of the people in `entries` (person, entry), and `checks` that count those left out.

    Columns: person, `START` and stop in years from the baseline, event, `EXPOSURE` and the values that terms
    read. Under `impute`, values that are not yet on record are null.
    """
    cohort, needs, lag = histories.cohort, association_needs(name, keys), keys.exposure.lag
    periods, _ = observation_periods(cohort, keys.outcome, histories.examined)
    entry = by_person(cohort, entries)["entry"].gather(periods["person"])
    periods = periods.select("exam", "person", "start", "end", "event", entry=entry)
    periods = periods.filter(pl.col("start") >= pl.col("entry") - SLIVER)
    exams = exam_values(cohort, needs)
    exams = exams.with_columns(exposure_in(exams, name, keys).alias(EXPOSURE))
    if lag:
        periods = _lagged(periods, exams.select("person", EXPOSURE, start=pl.col("time") + lag))
    else:
        periods = periods.with_columns(exams[EXPOSURE].gather(periods["exam"]))
    values = exams.drop("person", "time", EXPOSURE)[periods["exam"]]
    rows = periods.select(
        "person",
        "event",
        EXPOSURE,
        (pl.col("start") - pl.col("entry")).round(DIGITS).alias(START),
        stop=(pl.col("end") - pl.col("entry")).round(DIGITS),
    ).hstack(values)
    rows, checks = _passing(rows, _tests(rows, name, keys), needs.place)
    for measure in (one for one in needs.assumed if one in needs.required):
        if count := int(rows[ASSUMED + column_of(measure)].sum()):
            message = "Periods that open with no value on record, and take the assumed one."
            checks.append(check_row(ASSUMED_IN_PERIODS, f"{needs.place}: {measure}", count, message))
    return rows, {"checks": table("checks", checks)}


def _lagged(periods: pl.DataFrame, values: pl.DataFrame) -> pl.DataFrame:
    """The periods cut where a value comes into force, at its `start`, and each piece with its value."""
    start, following = pl.col("start"), pl.col("start").shift(-1)
    cuts = (
        values.select("person", cut="start")
        .join_asof(periods, left_on="cut", right_on="start", by="person", check_sortedness=False)
        .filter(pl.col("cut") > start + SLIVER, pl.col("cut") < pl.col("end") - SLIVER)
    )
    pieces = pl.concat([periods, cuts.with_columns(start="cut").select(periods.columns)]).sort(
        "exam", "start"
    )
    goes_on = (pl.col("exam").shift(-1) == pl.col("exam")).fill_null(False)
    pieces = pieces.with_columns(
        end=pl.when(goes_on).then(following).otherwise("end"), event=pl.col("event") & ~goes_on
    )
    values = values.with_columns(start - 2 * SLIVER)
    return pieces.join_asof(values, on="start", by="person", check_sortedness=False)


def _tests(rows: pl.DataFrame, name: str, keys: Association) -> Tests:
    """By the words that follow 'Periods left out:', the condition for a period to stay."""
    needs, exposure = association_needs(name, keys), keys.exposure
    known, tests = pl.col(EXPOSURE).is_not_null(), Tests()
    if exposure.lag:
        tests["they are within the lag of the baseline"] = known | (pl.col(START) > exposure.lag - 3 * SLIVER)
    wanted = needs.never_imputed if keys.impute else needs.required
    if not keys.impute or exposure.name in wanted:
        tests[f"{exposure.name} is not on record"] = known
    in_terms = measures_of(keys.terms, needs.place)
    for measure in (one for one in wanted if one in in_terms):
        reason = f"{measure} is not on record"
        tests[reason] = tests.get(reason, pl.lit(True)) & pl.col(column_of(measure)).is_not_null()
    if computable := term_tests(rows, needs):
        tests["a term cannot be computed"] = pl.all_horizontal(computable.values())
    return tests


def _passing(rows: pl.DataFrame, tests: Tests, place: str) -> tuple[pl.DataFrame, list[Fields]]:
    """A period is counted under the first test that it fails."""
    staying, checks = pl.repeat(True, rows.height, eager=True), []
    for reason, test in tests.items():
        lost = staying & ~rows.with_columns(_passes=test.fill_null(False))["_passes"]
        staying &= ~lost
        counts = {"period": int(lost.sum()), "event": int((lost & rows["event"]).sum())}
        checks += [
            check_row(f"{noun}s_left_out", place, count, f"{opening} left out because {reason}.")
            for (noun, count), opening in zip(counts.items(), ("Periods", "Events in periods"), strict=True)
            if count
        ]
    return rows.filter(staying), checks

"""When and why each person's follow-up for an outcome ends."""

from enum import StrEnum

import polars as pl

from cohortrisk.cohort.cohort import DEATH, Cohort, ends_at_exams, follow_up, outcome_rows, years_at_risk
from cohortrisk.ties import SLIVER

Endings = dict[str, pl.DataFrame]
"""By outcome."""


class Reason(StrEnum):
    PREVALENT = "prevalent"
    UNKNOWN = "unknown"
    EVENT = "event"
    NO_EVENT = "no event"
    """Of a yes/no outcome."""
    NO_END = "no end"
    NO_TIME = "no time"
    """Observation stops at or before entry."""
    DEATH = "death"
    CUTOFF = "cut-off"
    EXIT = "exit"
    CENSORED = "censored"
    LAST_ALIVE = "last alive"
    """The censoring time of the outcome `death`."""
    LAST_ROW = "last row"
    """The end of a start-stop row."""
    ONE_EXAM = "one exam"
    LAST_EXAM = "last exam"
    """These two are of an outcome found only at exams."""


NOT_FOLLOWED = (Reason.PREVALENT, Reason.UNKNOWN, Reason.NO_END, Reason.NO_TIME, Reason.ONE_EXAM)
_REASONS = pl.Enum([reason.value for reason in Reason])


def is_one_of(*reasons: Reason) -> pl.Expr:
    return pl.any_horizontal(pl.col("reason") == reason.value for reason in reasons)


def endings(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Row for row with `cohort.people`, as the analyses take it.

    reason: the first of `Reason` that applies.
    end: the event's time, or else the stop.
    years: the time at risk, or null for a person who is not followed or a yes/no outcome.
    recorded: the first event's time in the files, even if it does not count.
    uncounted: that event is outside the person's follow-up.
    """
    kind, recorded = cohort.outcomes[outcome], pl.col("recorded")
    rows = outcome_rows(cohort, outcome).select(recorded="event", censored="censored")
    seen = follow_up(cohort, outcome).hstack(rows).hstack(cohort.people.select("exit"))
    tests = {Reason.PREVALENT: pl.col("prevalent"), Reason.UNKNOWN: pl.col("unknown")}
    if kind.within is not None:  # It has no time to compare with the end of follow-up.
        seen = seen.with_columns(end=pl.col("start") + kind.within, years=pl.lit(None, pl.Float64))
        tests |= {Reason.EVENT: pl.col("event").is_not_null(), Reason.NO_EVENT: pl.lit(True)}
    elif kind.detection == "exam":
        found = ends_at_exams(cohort, outcome)
        seen = seen.with_columns(
            end=found["time"], found=found["event"], years=years_at_risk(cohort, outcome)
        )
        tests |= {
            Reason.EVENT: pl.col("found"),
            Reason.ONE_EXAM: pl.col("years") <= SLIVER,
            Reason.LAST_EXAM: pl.lit(True),
        }
    else:
        seen = seen.with_columns(end=pl.coalesce("event", "stop"), years=years_at_risk(cohort, outcome))
        tests |= _timed_tests(cohort)
    reason = pl.coalesce(pl.when(test).then(pl.lit(one.value, _REASONS)) for one, test in tests.items())
    return seen.with_columns(reason=reason).select(
        "reason",
        "end",
        "recorded",
        uncounted=recorded.is_not_null() & ~is_one_of(Reason.EVENT, Reason.PREVALENT, Reason.UNKNOWN),
        years=pl.when(~is_one_of(*NOT_FOLLOWED)).then("years"),
    )


def _timed_tests(cohort: Cohort) -> dict[Reason, pl.Expr]:
    stop = pl.col("stop") + SLIVER
    tests = {
        Reason.EVENT: pl.col("event").is_not_null(),
        Reason.NO_END: stop.is_null(),
        Reason.NO_TIME: pl.col("years") <= SLIVER,
        Reason.DEATH: pl.col("died"),
        Reason.CUTOFF: pl.lit(cohort.cutoff, pl.Float64) <= stop,
        Reason.EXIT: pl.col("exit") <= stop,
        Reason.CENSORED: pl.col("censored") <= stop,
    }
    if DEATH in cohort.timed_outcomes:
        tests[Reason.LAST_ALIVE] = pl.lit(outcome_rows(cohort, DEATH)["censored"]) <= stop
    return tests | {Reason.LAST_ROW: pl.lit(True)}

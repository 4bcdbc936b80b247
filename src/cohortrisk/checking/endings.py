"""When and why each person's follow-up for an outcome ends."""

from enum import StrEnum

import polars as pl

from cohortrisk.cohort.cohort import DEATH, SLIVER, Cohort, follow_up, outcome_rows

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


NOT_FOLLOWED = (Reason.PREVALENT, Reason.UNKNOWN, Reason.NO_END, Reason.NO_TIME)
_REASONS = pl.Enum([reason.value for reason in Reason])


def is_one_of(*reasons: Reason) -> pl.Expr:
    return pl.any_horizontal(pl.col("reason") == reason.value for reason in reasons)


def endings(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Row for row with `cohort.people`.

    reason: the first of `Reason` that applies.
    end: the event's time, or else the stop.
    years: the time at risk, or null for a person who is not followed.
    recorded: the first event's time in the files, even if it does not count.
    uncounted: that event is outside the person's follow-up.
    """
    rows = outcome_rows(cohort, outcome).select(recorded="event", censored="censored")
    seen = follow_up(cohort, outcome).hstack(rows).hstack(cohort.people.select("entry", "exit"))
    alive = outcome_rows(cohort, DEATH)["censored"] if DEATH in cohort.outcomes else pl.lit(None, pl.Float64)
    stop, entry = pl.col("stop"), pl.col("entry")
    tests = {Reason.PREVALENT: pl.col("prevalent"), Reason.UNKNOWN: pl.col("unknown")}
    if cohort.outcomes[outcome].within is None:
        tests |= {
            Reason.EVENT: pl.col("event").is_not_null(),
            Reason.NO_END: stop.is_null(),
            Reason.NO_TIME: stop <= entry + SLIVER,
            Reason.DEATH: pl.col("died"),
            Reason.CUTOFF: pl.lit(cohort.cutoff, pl.Float64) <= stop + SLIVER,
            Reason.EXIT: pl.col("exit") <= stop + SLIVER,
            Reason.CENSORED: pl.col("censored") <= stop + SLIVER,
            Reason.LAST_ALIVE: pl.col("alive") <= stop + SLIVER,
            Reason.LAST_ROW: pl.lit(True),
        }
        end = pl.coalesce("event", "stop")
    else:  # It has no time to compare with the end of follow-up.
        tests |= {Reason.EVENT: pl.col("recorded").is_not_null(), Reason.NO_EVENT: pl.lit(True)}
        end = entry + cohort.outcomes[outcome].within
    reason = pl.coalesce(pl.when(test).then(pl.lit(one.value, _REASONS)) for one, test in tests.items())
    return (
        seen.with_columns(alive=alive)
        .with_columns(reason=reason, end=end)
        .select(
            "reason",
            "end",
            "recorded",
            uncounted=pl.col("recorded").is_not_null()
            & ~is_one_of(Reason.EVENT, Reason.PREVALENT, Reason.UNKNOWN),
            years=pl.when(~is_one_of(*NOT_FOLLOWED)).then(pl.col("end") - entry),
        )
    )

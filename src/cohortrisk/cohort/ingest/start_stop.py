"""Start-stop (counting process) rows: those of `exams.stop`, and those that only look like it."""

import polars as pl

from cohortrisk.cohort.cohort import DAY, ends_run, starts_run
from cohortrisk.cohort.ingest.evidence import Sign, totals
from cohortrisk.cohort.ingest.people import SHARED_ID
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.sources import ID
from cohortrisk.ties import SLIVER

_TIME, _STOP, _LAST = pl.col("time"), pl.col("stop"), ends_run("person")
_PAUSE = pl.when(~_LAST).then(_TIME.shift(-1) - _STOP)
"""The time from a row's stop to the start of the person's next row."""
_KEYS = [ID, "time", "stop"]
OUTSIDE_ROW = Sign(
    "time_outside_row",
    "Rows whose time for this outcome is the row's length, or lies outside the row. The time is on the clock "
    "of exams.time: give the outcome the column of exams.stop as its `time`.",
    lambda sums: sums["outside"] >= max(5, 0.25 * sums["late"]),
)


def checked_stops(exams: pl.DataFrame, log: ProblemLog) -> pl.DataFrame:
    """Exams in order, with the `stop` that `exams.stop` gave. An empty last stop leaves the row open."""
    log.refuse(
        exams.filter(_STOP.is_null() & ~_LAST),
        _KEYS,
        "exams.stop: a row that is not the person's last has no stop",
        "Fill it in, or leave such rows out with exams.where.",
    )
    log.refuse(
        exams.filter(_STOP < _TIME - SLIVER),
        _KEYS,
        "exams.stop: a row stops before it starts",
        "Check that the stop is a time on the clock of exams.time, and not a duration.",
    )
    overlaps = (_PAUSE < -SLIVER).fill_null(False)
    log.refuse(
        exams.filter(overlaps | overlaps.shift()),
        _KEYS,
        "exams.stop: a person's rows overlap",
        "End each row where the next starts, or earlier. If the column is the end of all follow-up, name it "
        f"as people.exit. {SHARED_ID}",
        together=["person"],
    )
    message = (
        "Gaps between a person's rows are not time at risk. Refits and validations censor at the first gap "
        "after the baseline."
    )
    log.note("gap_in_rows", "exams.stop", exams.filter(_PAUSE > SLIVER), _KEYS, message)
    one_day = exams.filter((_PAUSE - DAY).abs() <= SLIVER)
    message = (
        "Rows that stop one day before the next starts, which is a gap. If the stop is the last day at "
        "risk, add a day to it with `expr`."
    )
    log.note("one_day_gap", "exams.stop", one_day, _KEYS, message)
    log.weigh("one_day_gap", "exams.stop", one_day.height, exams.select(_PAUSE.count()).item(), 0.5)
    message = "Last rows with no stop last until the end of the person's follow-up."
    log.note("open_row", "exams.stop", exams.filter(_STOP.is_null()), _KEYS, message)
    return exams.with_columns(_STOP.fill_null(float("inf")))


def screen_outcome_times(name: str, rows: pl.DataFrame, log: ProblemLog) -> None:
    """Start-stop rows with an outcome's time as `end`. One time on all of a person's rows is their own."""
    end = pl.col("end")
    rows = rows.drop_nulls("end").sort("person", "time")
    changes = ~starts_run("person") & (end != end.shift())
    outside = changes & ~end.is_between(_TIME - SLIVER, _STOP + SLIVER)
    late, length = _TIME.abs() > SLIVER, (end - (_STOP - _TIME)).abs() <= SLIVER
    wrong = rows.filter(late & (outside | length))
    sums = totals(rows, late=late) | {"outside": wrong.height}
    log.suspect(OUTSIDE_ROW, name, sums, wrong, _KEYS)


def screen_unstated(name: str, rows: pl.DataFrame, log: ProblemLog) -> bool:
    """Rows of the exams with an outcome's time as their `stop`. True if some are start-stop rows.

    A file with a row for each exam repeats one stop on all of a person's rows. Where the stops differ,
    the rows should follow on from each other, give or take a day.
    """
    rows = rows.filter(_STOP > _TIME + SLIVER)
    if not rows.select((~_LAST & (_STOP.shift(-1) != _STOP)).any() | ~pl.col("person").is_sorted()).item():
        return False
    rows = rows.sort("person", "time", "stop")
    rows = rows.with_columns(pause=pl.when(_STOP.shift(-1) != _STOP).then(_PAUSE))
    pause, slack = pl.col("pause"), DAY + SLIVER
    message = (
        "Gaps between a row's time for this outcome and the person's next row were counted as time at risk. "
        f"If they are not, name the column that ends each row as exams.stop. {SHARED_ID}"
    )
    log.note("start_stop_gaps", name, rows.filter(pause > slack), _KEYS, message, doubt=True)
    message = (
        "Rows whose follow-up overlaps that of the next row of the same id, and ends at another time, were "
        f"taken as one person's. {SHARED_ID}"
    )
    log.note("shared_id", name, rows.filter(pause < -slack), _KEYS, message, doubt=True)
    return bool(rows.select((pause >= -slack).any()).item())

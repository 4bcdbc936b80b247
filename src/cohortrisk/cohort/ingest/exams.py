"""One row for each exam, in order, from any shape of file."""

from collections.abc import Sequence

import polars as pl

from cohortrisk.cohort.cohort import DAY, starts_run
from cohortrisk.cohort.ingest.evidence import Sign
from cohortrisk.cohort.ingest.people import SHARED_ID
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.runs import over_runs
from cohortrisk.cohort.ingest.sources import BY, ID, Role
from cohortrisk.config.data import VISIT_LABEL
from cohortrisk.measures import name_of
from cohortrisk.ties import DIGITS, SLIVER

_EXAM = ("person", "time")
NEAR = 14 * DAY
NEAR_MISS = Sign(
    "row_near_exam",
    "Rows that were left out, though they are within 14 days of an exam that has no row in this file. Times "
    "must be equal to match. Match by a visit's number with `by`, or give the rows the exam's time.",
    lambda sums: sums["near"] >= max(5, 0.01 * sums["rows"]),
)


def attended(rows: pl.DataFrame, varying: Sequence[str], log: ProblemLog) -> pl.DataFrame:
    """A wide file's visits, less those that have none of the values that vary by visit."""
    recorded = [pl.col(key).is_not_null() for key in varying if key in rows.columns]
    if not recorded:
        return rows
    missed = rows.filter(~pl.any_horizontal(recorded))
    message = "Visits with no time or value recorded were taken as missed."
    log.note("missed_visit", "exams", missed, [ID, varying[0]], message)
    return rows.filter(pl.any_horizontal(recorded))


def timed(rows: pl.DataFrame, role: Role, log: ProblemLog) -> pl.DataFrame:
    """The rows that have a time. Any other is a problem."""
    if not rows["time"].has_nulls():
        return rows
    remedy = "Fill it in, or leave such rows out with exams.where"
    columns = {name for part in role.parts if "time" in part.cells for name in part.cells["time"].shown}
    if len(columns) == 1:
        (name,) = columns
        condition = f"{name} IS NOT NULL" if name.isidentifier() else f"""'"{name}" IS NOT NULL'"""
        remedy += f", as in where: {condition}"
    if not any(part.visit for part in role.parts):
        remedy += (
            ". If a label such as REDCap's redcap_event_name ties them to dated rows, name that column as "
            "exams.visit, which keeps their values"
        )
    what = f"{role.place}.time: an exam has no time"
    log.refuse(rows.filter(pl.col("time").is_null()), [ID, "time"], what, f"{remedy}.")
    return rows.drop_nulls("time")


def merge_measurements(
    rows: pl.DataFrame, numbers: Sequence[str], role: Role, log: ProblemLog
) -> pl.DataFrame:
    """Rows at one time as one exam.

    Repeats of `numbers` are averaged. A condition holds if it does on any row. Repeats of a flag or
    category that disagree give a missing value.
    """
    exams, exam = _exams_of(rows.select(*PLACE, *_EXAM))
    for key in (key for key in role.schema if key not in ("time", VISIT_LABEL)):
        column, differing = _merged(rows[key], exam, exams.height, averaged=key in numbers)
        exams = exams.with_columns(column.cast(role.schema[key]))
        if role.schema[key] != pl.Boolean:
            done = "they were averaged" if key in numbers else "the value was set to missing"
            message = f"Exams with repeats that differ: {done}."
            log.note(
                "repeated_measurement", name_of(key), exams.select(PLACE)[differing], [ID, "time"], message
            )
    return exams


def _exams_of(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The first row of each person and time, in order, and each row's position among those."""
    starts = rows.select(starts_run(*_EXAM)).to_series()
    runs = rows.filter(starts)
    exam = pl.int_range(runs.height, dtype=pl.UInt32, eager=True)
    if not _ordered(runs):
        order = runs.select(pl.arg_sort_by(_EXAM, maintain_order=True)).to_series()
        first = runs.select(_EXAM)[order].select(starts_run(*_EXAM)).to_series()
        runs, exam = runs[order.filter(first)], exam.scatter(order, first.cum_sum() - 1)
    return runs, over_runs(exam, starts)


def _merged(values: pl.Series, exam: pl.Series, exams: int, averaged: bool) -> tuple[pl.Series, pl.Series]:
    """Each exam's value, and the exams whose repeats differ."""
    stated, differing = values.is_not_null(), exam.clear()
    found, exam = values.filter(stated), exam.filter(stated)
    if not (exam[1:] > exam[:-1]).all():
        merged = merged_repeats(pl.DataFrame({"exam": exam, "value": found}).sort("exam"), averaged)
        found, exam, differing = merged["value"], merged["exam"], merged["exam"].filter(merged["differs"])
    elif len(found) == exams:
        return found, differing
    column = values.clear(exams)
    return column.scatter(exam, found) if len(found) else column, differing


def merged_repeats(found: pl.DataFrame, averaged: bool) -> pl.DataFrame:
    """One `value` for each `exam`, and whether its repeats differ. The rows are in order of exam."""
    exam, value = pl.col("exam"), pl.col("value")
    repeated = found.select(exam.eq_missing(exam.shift()) | exam.eq_missing(exam.shift(-1))).to_series()
    repeats = found.filter(repeated).sort("exam", "value").group_by("exam")
    if found["value"].dtype == pl.Boolean:
        merged = repeats.agg(value.any(), differs=False)
    else:
        same, mean = value.first() == value.last(), value.mean().round(DIGITS) if averaged else None
        merged = repeats.agg(pl.when(same).then(value.first()).otherwise(mean), differs=~same)
    return pl.concat([found.filter(~repeated).with_columns(differs=False), merged])


def _ordered(rows: pl.DataFrame) -> bool:
    """Whether the rows are in order of person and time, with no two alike."""
    (person, time), (person_before, time_before) = (one.select(_EXAM) for one in (rows[1:], rows[:-1]))
    return bool(((person > person_before) | ((person == person_before) & (time > time_before))).all())


def in_order(rows: pl.DataFrame, role: Role, log: ProblemLog) -> pl.DataFrame:
    """Exams sorted by person and time. Two of one person at one time are a problem."""
    if _ordered(rows) or _ordered(rows := rows.sort(_EXAM)):
        return rows
    timed = any("time" in part.cells and part.cells["time"].shown for part in role.parts)
    remedy = (
        "Remove the repeat, or leave it out with exams.where. If a row is one measurement, add exams.long."
        if timed
        else "Name the column that holds each exam's time as exams.time."
    )
    return _without_duplicates(
        rows, _EXAM, f"{role.place}: a person has two exams at one time", f"{remedy} {SHARED_ID}", log
    )


def with_joined(exams: pl.DataFrame, rows: pl.DataFrame, role: Role, log: ProblemLog) -> pl.DataFrame:
    """Exams with the values of a joined file. Its rows that match no exam are counted."""
    on = role.matched_on()
    what = f"{role.place}: {role.files()} has two rows for one exam"
    rows = _without_duplicates(rows, on, what, "Remove the repeat, or leave it out with `where`.", log)
    if on[-1].startswith(BY) and on[-1] != BY:
        what = f"{role.place}.by: two exams of one person have the same value"
        _without_duplicates(exams, on, what, "Name a column that tells them apart, or match by time.", log)
    unmatched = rows.join(exams, on=on, how="anti")
    message = "Rows of a joined file that match no exam were left out."
    if on[-1] == "time":
        message += " To use rows that are dated before an exam, list the measure under `records`."
    log.note("unmatched_row", role.files(), unmatched, [ID, on[-1]], message)
    log.weigh("unmatched_row", role.files(), unmatched.height, rows.height, 0.25)
    if on[-1] == "time":
        near = _near_misses(unmatched, exams, rows)
        log.suspect(NEAR_MISS, role.files(), {"near": near.height, "rows": rows.height}, near, [ID, "time"])
    log.refuse(
        unmatched,
        [ID, on[-1]],
        f"{role.place}: no row of {role.files()} matches an exam",
        "Rows are matched by id and time. To match by a visit number, name that column as `by`.",
        among=rows.height,
        tolerated=1,
    )
    # Under exams.wide, one measure's visits may be in different files.
    both = {key: f"_joined {key}" for key in role.schema if key in exams.columns and key not in on}
    exams = exams.join(rows.drop(PLACE).rename(both), on=on, how="left", maintain_order="left")
    return exams.with_columns(pl.coalesce(key, joined) for key, joined in both.items()).drop(both.values())


def _near_misses(unmatched: pl.DataFrame, exams: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The `unmatched` rows that are near an exam which none of the `rows` matches."""
    if unmatched.is_empty():
        return unmatched
    bare = exams.select(_EXAM).join(rows, on=_EXAM, how="anti").select("person", exam="time").sort("exam")
    dated = unmatched.select(*PLACE, *_EXAM).drop_nulls("time").sort("time")
    nearest = dated.join_asof(
        bare, left_on="time", right_on="exam", by="person", strategy="nearest", check_sortedness=False
    )
    return nearest.filter((pl.col("time") - pl.col("exam")).abs() <= NEAR + SLIVER)


def _without_duplicates(
    rows: pl.DataFrame, on: Sequence[str], what: str, remedy: str, log: ProblemLog
) -> pl.DataFrame:
    repeated = rows.filter(pl.len().over(on) > 1, pl.col(on[-1]).is_not_null())
    log.refuse(repeated, [ID, on[-1]], what, remedy, together=on)
    return rows.unique(on, keep="first", maintain_order=True) if repeated.height else rows

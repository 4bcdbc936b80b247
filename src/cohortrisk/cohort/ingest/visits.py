"""Rows that share a visit's label, as in a REDCap export, where only some forms have a date."""

from collections.abc import Iterable

import polars as pl

from cohortrisk.cohort.cohort import DAY
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.sources import ID
from cohortrisk.config.data import VISIT_LABEL
from cohortrisk.measures import name_of
from cohortrisk.ties import SLIVER

LONGEST_VISIT = 31 * DAY
_TIME, _VISIT = pl.col("time"), ["person", VISIT_LABEL]
_KEYS = [ID, VISIT_LABEL, "time"]


def dated_by_visit(rows: pl.DataFrame, measures: Iterable[str], log: ProblemLog) -> pl.DataFrame:
    """Each row at the earliest time of its visit. A row with no label keeps its own time."""
    dated = pl.when(pl.col(VISIT_LABEL).is_not_null()).then(_TIME.min().over(_VISIT)).otherwise(_TIME)
    rows = rows.with_columns(_dated=dated)
    delay = _TIME - pl.col("_dated")
    later = rows.filter(delay > SLIVER)
    message = (
        "Rows dated after another row of their visit were put at the earlier time. If they are exams of "
        "their own, give exams.visit a label that tells them apart."
    )
    log.note("visit_dates_differ", "exams.visit", later, _KEYS, message)
    if not later.filter(delay > LONGEST_VISIT + SLIVER).is_empty():
        log.doubt("visit_dates_differ", "exams.visit")
    rows = rows.with_columns(time="_dated").drop("_dated")
    undated = rows.filter(_TIME.is_null())
    message = "Rows of visits that have no time are not exams."
    log.note("undated_visit", "exams.visit", undated, _KEYS, message)
    for column in measures:
        message = "Values at visits that have no time were left out. Date a row of each such visit."
        lost = undated.drop_nulls(column)
        log.note("undated_value", name_of(column), lost, [*_KEYS, column], message, doubt=True)
    return rows.drop_nulls("time")


def screen_unchosen(
    chosen: pl.DataFrame, unchosen: pl.DataFrame, measures: Iterable[str], log: ProblemLog
) -> None:
    """Count the values that `exams.where` leaves out with rows that have no time."""
    undated = unchosen.filter(_TIME.is_null())
    for column in measures:
        name, lost = name_of(column), undated.drop_nulls(column)
        message = (
            "Values on rows with no time, which exams.where leaves out. If a label ties such rows to dated "
            "ones, name it as exams.visit and keep them."
        )
        log.note("undated_value", name, lost, [ID, "time", column], message)
        log.weigh("undated_value", name, lost.height, lost.height + chosen[column].count(), 0.25)

"""The steps that take each shape of file to one row for each exam."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from cohortrisk.cohort.cohort import CALENDAR_YEARS
from cohortrisk.cohort.ingest import entry, exams, people, start_stop
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.empty_cells import RECORDED, with_absent_rows
from cohortrisk.cohort.ingest.index_dates import all_index_dates
from cohortrisk.cohort.ingest.parsers import TYPED_FLAG
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.visits import dated_by_visit, screen_unchosen
from cohortrisk.config.data import DataConfig


def exam_rows(
    column_map: ColumnMap,
    rows: Rows,
    persons: pl.DataFrame,
    screened: Callable[[pl.DataFrame], pl.DataFrame],
    log: ProblemLog,
) -> pl.DataFrame:
    """One row for each exam, in order. `screened` checks a file's measures and converts their units."""
    config = column_map.config
    if config.exams.at is not None:
        return all_index_dates(column_map, persons, log)
    if not column_map.exams:
        time = pl.col("entry") if config.people.own_entry else pl.lit(0.0)
        return persons.with_columns(time=time).select("person", *PLACE, "time").drop_nulls("time")
    main, *joins = column_map.exams

    def joined(visits: pl.DataFrame) -> pl.DataFrame:
        for role in joins:
            found = with_absent_rows(rows.of(role), visits, role.matched_on(), role, log)
            visits = exams.with_joined(visits, screened(found), role, log)
        return visits

    merged = not config.exams.wide and bool(config.exams.long or config.exams.visit)
    flags = {key: TYPED_FLAG for key in main.schema if merged and column_map.kinds.get(key) == "flag"}
    visits = screened(rows.of(replace(main, schema=main.schema | flags)))
    if config.people.own_entry and not config.exams.timed:
        visits = _dated_at_entry(visits, persons, config)
    if config.exams.wide:
        visits = joined(visits)
        recorded = [RECORDED + key if RECORDED + key in visits.columns else key for key in column_map.varying]
        visits = exams.attended(visits, recorded, log)
        visits = exams.in_order(exams.timed(visits, main, log), main, log)
    else:
        if unchosen := column_map.unchosen_exams():
            screen_unchosen(visits, rows.of(unchosen), column_map.measures_of(main), log)
        if config.exams.visit:
            visits = dated_by_visit(visits, column_map.measures_of(main), log)
        visits = exams.timed(visits, main, log)
        if merged:
            numbers = ["age", *(name for name, kind in column_map.kinds.items() if kind == "number")]
            visits = exams.merge_measurements(visits, numbers, main, log)
        visits = joined(exams.in_order(visits, main, log))
    return start_stop.checked_stops(visits, log) if "stop" in visits.columns else visits


def _dated_at_entry(visits: pl.DataFrame, persons: pl.DataFrame, config: DataConfig) -> pl.DataFrame:
    """Exams that have no time are at time 0 or, on a clock that has none, at entry."""
    time = pl.col("entry")
    if entry.counts_from_zero(config):
        dated = time.is_between(*CALENDAR_YEARS) & (config.time.unit == "years")
        time = pl.when(dated).then(time).otherwise(0.0)
    visits = people.beside(visits, persons.select("person", "entry"))
    return visits.with_columns(time=time).drop("entry").drop_nulls("time")

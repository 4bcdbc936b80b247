"""The steps that take each shape of file to one row for each exam."""

from collections.abc import Callable

import polars as pl

from cohortrisk.cohort.ingest import entry, exams, people, start_stop
from cohortrisk.cohort.ingest.empty_cells import RECORDED, with_absent_rows
from cohortrisk.cohort.ingest.findings import PLACE, Findings
from cohortrisk.cohort.ingest.parsers import CALENDAR_YEARS
from cohortrisk.cohort.ingest.plan import Plan
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.visits import dated_by_visit, screen_unchosen
from cohortrisk.config.data import DataConfig


def exam_rows(
    plan: Plan,
    rows: Rows,
    persons: pl.DataFrame,
    screened: Callable[[pl.DataFrame], pl.DataFrame],
    findings: Findings,
) -> pl.DataFrame:
    """One row for each exam, in order. `screened` checks a file's measures and converts their units."""
    config = plan.config
    if not plan.exams:
        time = pl.col("entry") if config.people.own_entry else pl.lit(0.0)
        return persons.with_columns(time=time).select("person", *PLACE, "time").drop_nulls("time")
    main, *joins = plan.exams

    def joined(visits: pl.DataFrame) -> pl.DataFrame:
        for role in joins:
            found = with_absent_rows(rows.of(role), visits, role.matched_on(), role, findings)
            visits = exams.with_joined(visits, screened(found), role, findings)
        return visits

    visits = screened(rows.of(main))
    if config.people.own_entry and not config.exams.timed:
        visits = _dated_at_entry(visits, persons, config)
    if config.exams.wide:
        visits = joined(visits)
        recorded = [RECORDED + key if RECORDED + key in visits.columns else key for key in plan.varying]
        visits = exams.attended(visits, recorded, findings)
        visits = exams.in_order(exams.timed(visits, main, findings), main, findings)
    else:
        if unchosen := plan.unchosen_exams():
            screen_unchosen(visits, rows.of(unchosen), plan.measures_of(main), findings)
        if config.exams.visit:
            visits = dated_by_visit(visits, plan.measures_of(main), findings)
        visits = exams.timed(visits, main, findings)
        if config.exams.long or config.exams.visit:
            numbers = ["age", *(name for name, kind in plan.kinds.items() if kind == "number")]
            visits = exams.merge_measurements(visits, numbers, main, findings)
        visits = joined(exams.in_order(visits, main, findings))
    return start_stop.checked_stops(visits, findings) if "stop" in visits.columns else visits


def _dated_at_entry(visits: pl.DataFrame, persons: pl.DataFrame, config: DataConfig) -> pl.DataFrame:
    """Exams that have no time are at time 0 or, on a clock that has none, at entry."""
    time = pl.col("entry")
    if entry.counts_from_zero(config):
        dated = time.is_between(*CALENDAR_YEARS) & (config.time.unit == "years")
        time = pl.when(dated).then(time).otherwise(0.0)
    visits = people.beside(visits, persons.select("person", "entry"))
    return visits.with_columns(time=time).drop("entry").drop_nulls("time")

"""All the outcomes of one partition: their events, composites and prevalent cases."""

from collections.abc import Mapping

import polars as pl

from cohortrisk.cohort.cohort import DEATH, HALF_DAY, ends_run, starts_run
from cohortrisk.cohort.ingest import entry, events, people, start_stop
from cohortrisk.cohort.ingest.column_map import ColumnMap, prevalent_key
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.sources import ID
from cohortrisk.ties import SLIVER


class Outcomes:
    def __init__(self, column_map: ColumnMap, log: ProblemLog) -> None:
        self.column_map, self.config, self.log = column_map, column_map.config, log
        self._entry_day = entry.EntryDay(log)
        self.start_stop_rows = False
        """Whether any partition had start-stop rows that the config does not call so."""

    def found(self, rows: Rows, persons: pl.DataFrame, visits: pl.DataFrame) -> dict[str, pl.DataFrame]:
        """Each outcome's event, censored, unknown and prevalent, row for row with the people."""
        recorded: dict[str, pl.DataFrame] = {}
        found: dict[str, pl.DataFrame] = {}
        for name, outcome in sorted(self.config.outcomes.items(), key=lambda item: bool(item[1].first_of)):
            key, own = prevalent_key(name), None
            if role := self.column_map.outcomes.get(name):
                own = rows.of(role)
                frame = events.first_events(name, outcome, own, role, persons, self.log)
            elif outcome.first_of and found.keys() >= set(outcome.first_of):
                parts = recorded if outcome.on_entry_day else found
                frame = events.first_of([parts[part] for part in outcome.first_of])
            else:
                continue
            stated = persons.get_column(key, default=None)
            if key in visits.columns and self.config.people.own_entry:
                stated = entry.prevalent_at_entry(name, key, persons, visits, frame, self.log)
            elif key in visits.columns:
                stated = visits.select(pl.col(key).filter(starts_run("person"))).to_series()
            elif own is not None and key in own.columns:
                marked = own.group_by("person").agg(pl.col(key).max())
                stated = people.beside(persons.select("person"), marked)[key]
            if stated is not None:
                message = "People for whom `prevalent` has no value were taken to be free of the outcome."
                unstated = persons.select(PLACE).filter(stated.is_null())
                self.log.note("unknown_prevalence", name, unstated, [ID, key], message)
                frame = frame.with_columns(pl.col("prevalent") | stated.fill_null(False))
            at_exams = outcome.detection == "exam" or (
                name in self.column_map.timed_by_exams() and name != DEATH
            )
            recorded[name] = frame
            found[name] = self._entry_day.settled(name, outcome, frame, persons, at_exams)
        self._screen_rows(rows)
        return found

    def with_entry_day_rows(
        self, visits: pl.DataFrame, persons: pl.DataFrame, found: Mapping[str, pl.DataFrame]
    ) -> pl.DataFrame:
        """A start-stop row that ends on the day of entry lasts until an event of that day which is kept."""
        if "stop" not in visits.columns:
            return visits
        start = persons["entry"].gather(visits["person"])
        for name in (name for name in found if self.config.outcomes[name].on_entry_day == "event"):
            event = found[name]["event"].gather(visits["person"])
            kept = ((event - start - HALF_DAY).abs() <= SLIVER) & ((visits["stop"] - start).abs() <= SLIVER)
            last = ends_run("person") | (pl.col("time").shift(-1) >= event)
            visits = visits.with_columns(stop=pl.when(last & kept).then(event).otherwise("stop"))
        return visits

    def finish(self) -> None:
        self._entry_day.finish()

    def _screen_rows(self, rows: Rows) -> None:
        """Look for start-stop rows that the config does not call so, and for times outside those it does."""
        for name in self.column_map.outcomes:
            if role := self.column_map.rows_with_outcome(name):
                start_stop.screen_outcome_times(name, rows.of(role), self.log)
            if role := self.column_map.start_stop_rows(name):
                self.start_stop_rows |= start_stop.screen_unstated(name, rows.of(role), self.log)

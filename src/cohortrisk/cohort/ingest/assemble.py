"""One partition's typed rows as a cohort."""

from collections.abc import Iterable, Mapping
from functools import partial

import polars as pl

from cohortrisk.cohort.cohort import (
    SEX,
    Cohort,
    OutcomeKind,
    demographics,
    starts_run,
)
from cohortrisk.cohort.ingest import clock, entry, people
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.derived import dtype_of
from cohortrisk.cohort.ingest.eligibility import eligible
from cohortrisk.cohort.ingest.empty_cells import with_absent_rows
from cohortrisk.cohort.ingest.outcomes import Outcomes
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.records import RecordReader, exam_spans
from cohortrisk.cohort.ingest.registration import SUBJECT as REGISTRATION
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.runs import over_runs
from cohortrisk.cohort.ingest.screens.cut_short import screen_reshaped
from cohortrisk.cohort.ingest.screens.extent import Extent
from cohortrisk.cohort.ingest.screens.measures import Screen, screen_pairs
from cohortrisk.cohort.ingest.screens.oddities import refuse_undated, screen_follow_up
from cohortrisk.cohort.ingest.screens.record_keys import screen_windows
from cohortrisk.cohort.ingest.screens.signs import latest_end, screen_signs
from cohortrisk.cohort.ingest.screens.wrong_columns import screen_columns
from cohortrisk.cohort.ingest.screens.wrong_ids import Ids
from cohortrisk.cohort.ingest.shapes import exam_rows
from cohortrisk.cohort.ingest.sources import ID, Source
from cohortrisk.config.data import Outcome
from cohortrisk.measures import MEASURES, column_of, name_of


class Assembler:
    """Builds each partition's cohort, and keeps the findings of them all."""

    def __init__(self, column_map: ColumnMap, log: ProblemLog) -> None:
        self.column_map, self.config, self.log = column_map, column_map.config, log
        self.screens = [
            Screen(column_of(name), self.config.measure_place(name), measure.unit, log, bool(measure.derive))
            for name, measure in self.config.measure_columns().items()
            if column_map.kinds.get(column_of(name)) == "number"
        ]
        self._birth_dates = self.config.time.unit == "dates" and self.config.people.birth is not None
        self._outcomes, self._late_start = Outcomes(column_map, log), entry.LateStart(self.config, log)
        self._extent = Extent(self.config.time.unit, column_map.cutoff, log)
        if spells := self.config.people.registration:
            screen_windows(REGISTRATION, log, gap=spells.gap)
        self._records = {
            name: RecordReader(
                name,
                self.config.records[name],
                column_map.kinds[key],
                partial(self._screened, names=[key]),
                log,
            )
            for name in column_map.records
            for key in [column_of(name)]
        }
        self._ids = Ids(column_map.people[0], column_map.sources(), log)

    def cohort(self, typed: Mapping[Source, pl.DataFrame]) -> Cohort | None:
        """The cohort of these rows, or None once there is a problem. They are checked either way."""
        rows = Rows(self.column_map.people[0], typed, self.log)
        rows.screen(self.column_map.roles())
        self._ids.add(rows)
        if not self.column_map.whole:
            return None
        persons = self._people(rows)
        visits = exam_rows(self.column_map, rows, persons, self._screened, self.log)
        persons = self._with_entry(rows, persons, visits)
        persons, visits = self._included(*eligible(self.column_map, rows, persons, visits, self.log))
        persons, visits = self._derived(persons, self._with_records(rows, persons, visits))
        found = self._outcomes.found(rows, persons, visits)
        visits = self._outcomes.with_entry_day_rows(_numbered(visits, persons), persons, found)
        cohort = self._cohort(persons, visits, found)
        clock.screen_stated_ages(cohort.people, visits, self.log)
        people.screen_design(persons, self.log)
        screen_pairs(persons, "people", self.log)
        screen_pairs(visits, "exams", self.log)
        if not self.log.errors:
            places = {
                name: own.select(PLACE) for name, own in found.items() if name in self.column_map.outcomes
            }
            where = persons.select(PLACE), visits.select(PLACE)
            observed = screen_follow_up(cohort, *where, places, self._extent, self.log)
            screen_signs(self.column_map, rows, persons, cohort, observed, self.log)
            screen_columns(self.column_map, rows, persons, cohort, self.log)
            end = latest_end(observed, persons.height)
            self._late_start.add(cohort, persons.select(PLACE), persons["_in_file"], end)
            if self.config.people.own_entry:
                entry.screen_own_entry(cohort, *where, self.log)
            for name in self.column_map.timed_by_exams():
                refuse_undated(cohort, name, persons.select(PLACE), self.log)
        for frame in (cohort.people, cohort.exams):
            for column in self.column_map.kinds.keys() & set(frame.columns):
                message = "Rows, none of which has a value for this measure."
                if self.config.exams.where and frame is cohort.exams:
                    message += " Check that exams.where keeps the rows that hold it."
                name, count = name_of(column), frame[column].count()
                optional = name in self.config.records and self.config.records[name].optional
                self.log.expect("empty_measure", name, count, frame.height, message, doubt=not optional)
        return None if self.log.failed else cohort

    def outline(self) -> Cohort:
        """A cohort of nobody, with every configured measure and outcome, whether it could be read or not."""

        def empty(measures: Iterable[str], **own: pl.DataType | type[pl.DataType]) -> pl.DataFrame:
            kinds = {name: known.kind for name, known in MEASURES.items()} | self.column_map.kinds
            typed = {column: dtype_of(kinds.get(column, "number")) for column in map(column_of, measures)}
            return pl.DataFrame(schema={"person": pl.UInt32, **own, **typed})

        times = dict.fromkeys(("birth", "entry", "exit"), pl.Float64)
        return Cohort(
            empty(self.config.people.measures, id=pl.String, sex=SEX, **times),
            empty(self.config.exam_measures(), time=pl.Float64),
            _no_events(pl.Enum(list(self.config.outcomes))),
            _kinds(self.config.outcomes),
            units=self.config.stated_units(),
            dated=self.config.time.unit == "dates",
        )

    def finish(self) -> list[str]:
        """Make the judgements that need all partitions, and list every problem."""
        for screen in self.screens:
            screen.finish()
        self._outcomes.finish()
        self._late_start.finish(self._outcomes.start_stop_rows)
        self._extent.finish()
        screen_reshaped(self.column_map, self.log)
        if not self.log.failed:
            self._ids.finish()
        self.column_map.watching.finish()
        return self.log.problems(self.column_map.quote) or self.log.emptiness(
            self.column_map.people[0].files()
        )

    def _screened(self, rows: pl.DataFrame, names: list[str] | None = None) -> pl.DataFrame:
        """The rows with their measures checked and converted to the cohort's units."""
        for screen in self.screens:
            if screen.name in (rows.columns if names is None else names):
                rows = screen.converted(rows)
        return rows

    def _people(self, rows: Rows) -> pl.DataFrame:
        persons = rows.roster.filter("_wanted").drop("_wanted")
        self.log.people += rows.roster.height
        self.log.exclude("Left out by people.where", rows.roster.height - persons.height)
        for index, role in enumerate(self.column_map.people):
            values = people.one_row_each(rows.of(role), role, self.log)
            values = self._screened(with_absent_rows(values, persons, ["person"], role, self.log))
            persons = people.beside(persons, values.drop(PLACE) if index else values)
        return persons if self.column_map.entry is None else persons.with_columns(entry=self.column_map.entry)

    def _with_entry(self, rows: Rows, persons: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
        """People with `entry` and `_first_exam`, and two times that `exams.where` does not move.

        `_in_file` is their first exam in the file, and `_aged` the first that `people.age` may belong to.
        """
        first = visits.select("person", _first_exam="time").filter(starts_run("person"))
        persons = people.beside(persons, first).with_columns(_in_file="_first_exam", _aged="_first_exam")
        if unchosen := self.column_map.unchosen_exams():
            for column, role in (("_in_file", unchosen), ("_aged", self.column_map.rows_with_age(unchosen))):
                left_out = rows.of(role)
                if self.config.exams.long:  # A row of a name that no measure uses need not be a visit.
                    measured = pl.col(self.column_map.measures_of(role)).is_not_null()
                    left_out = left_out.filter(pl.any_horizontal(pl.lit(False), measured))
                earliest = left_out.group_by("person").agg(_earliest=pl.min("time"))
                persons = people.beside(persons, earliest)
                persons = persons.with_columns(pl.min_horizontal(column, "_earliest")).drop("_earliest")
        return persons if self.config.people.own_entry else persons.with_columns(entry="_first_exam")

    def _included(self, persons: pl.DataFrame, visits: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Those who have an entry, a sex and an age, and their exams."""
        examined, everyone = persons["_first_exam"].count(), persons.height
        persons = clock.with_birth(persons, visits, self.config, self.log)
        start = "entry" if self.config.people.own_entry else "exam"
        for column, lacking in (("entry", start), ("sex", "sex"), ("birth", "age")):
            without = persons.filter(pl.col(column).is_null())
            words = "index date" if lacking == "exam" and self.config.exams.at else lacking
            self.log.exclude(f"No {words} recorded", without.height)
            message = f"People with no {words} were left out."
            self.log.note(f"no_{lacking}", "people", without, [ID, lacking, column], message)
            self.log.weigh(f"no_{lacking}", "people", without.height, everyone, 0.1)
            persons = persons.drop_nulls(column)
        if persons["_first_exam"].count() < examined:
            visits = visits.filter(pl.col("person").is_in(persons["person"].implode()))
        self.log.included += persons.height
        return persons, visits

    def _with_records(self, rows: Rows, persons: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
        if not self._records:
            return visits
        spans = exam_spans(rows.roster, persons, visits)
        return visits.with_columns(
            reader.at_exams(rows.of(self.column_map.records[name]), spans, visits)
            for name, reader in self._records.items()
        )

    def _derived(self, persons: pl.DataFrame, visits: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """With the measures that are computed from other measures."""
        for derived in self.column_map.derived:
            frame = visits if derived.at_exams else persons
            inputs = frame.drop("age", strict=False)
            if derived.at_exams:
                fixed = [name for name in derived.inputs if name in persons.columns and name != "sex"]
                inputs = people.beside(inputs, persons.select("person", "sex", "birth", *fixed))
            time = pl.col("time" if derived.at_exams else "entry")
            inputs = inputs.with_columns(demographics(time, self._birth_dates))
            frame = self._screened(frame.with_columns(derived.evaluate(inputs, self.log)), [derived.name])
            persons, visits = (persons, frame) if derived.at_exams else (frame, visits)
        return persons, visits

    def _cohort(
        self, persons: pl.DataFrame, visits: pl.DataFrame, found: Mapping[str, pl.DataFrame]
    ) -> Cohort:
        outcomes = {name: outcome for name, outcome in self.config.outcomes.items() if name in found}
        names = pl.Enum(list(outcomes))
        informative = pl.any_horizontal(pl.col("event", "censored").is_not_null(), "prevalent", "unknown")
        stacked = [_no_events(names)]
        for name in outcomes:
            frame = found[name].with_row_index("person").filter(informative)
            stacked.append(frame.with_columns(outcome=pl.lit(name, names)).select(stacked[0].columns))
        if "exit" not in persons.columns:
            persons = persons.with_columns(exit=pl.lit(None, pl.Float64))
        fixed = ["survey_weight", "stratum", "cluster", *map(column_of, self.config.people.measures)]
        persons = persons.select(
            ID, pl.col("sex").cast(SEX), "birth", "entry", "exit", *(c for c in fixed if c in persons.columns)
        )
        measures = (c for c in ("stop", *map(column_of, self.config.exam_measures())) if c in visits.columns)
        return Cohort(
            persons.with_row_index("person"),
            visits.select("person", "time", *measures),
            pl.concat(stacked),
            _kinds(outcomes),
            self.column_map.cutoff,
            self._birth_dates,
            self.config.people.own_entry,
            self.config.stated_units(),
            self.config.time.unit == "dates",
        )


def _numbered(visits: pl.DataFrame, persons: pl.DataFrame) -> pl.DataFrame:
    """Exams with `person` as the row number in `persons`."""
    if persons.is_empty() or persons["person"][-1] == persons.height - 1:  # Nobody was left out.
        return visits
    starts = visits.select(starts_run("person")).to_series()
    rows = persons["person"].search_sorted(visits["person"].filter(starts))
    return visits.with_columns(person=over_runs(rows.cast(pl.UInt32), starts))


def _kinds(outcomes: Mapping[str, Outcome]) -> dict[str, OutcomeKind]:
    def keeps(outcome: Outcome) -> bool:
        if outcome.on_entry_day is None:
            return any(keeps(outcomes[part]) for part in outcome.first_of)
        return outcome.on_entry_day == "event"

    return {name: OutcomeKind(one.detection, one.within, keeps(one)) for name, one in outcomes.items()}


def _no_events(outcomes: pl.Enum) -> pl.DataFrame:
    times, flags = (
        dict.fromkeys(("event", "censored"), pl.Float64),
        dict.fromkeys(("prevalent", "unknown"), pl.Boolean),
    )
    return pl.DataFrame(schema={"outcome": outcomes, "person": pl.UInt32, **times, **flags})

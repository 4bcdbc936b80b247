"""Tying one configured value to the cells that hold it, with the parser that suits it."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.files import Table
from cohortrisk.cohort.ingest import empty_cells, parsers
from cohortrisk.cohort.ingest.column_facts import column_facts
from cohortrisk.cohort.ingest.derived import ALWAYS_THERE, Derived, StandardDerived, derive, dtype_of
from cohortrisk.cohort.ingest.lookup import Files, holder, holds, names_in, not_found
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.row_units import RowUnits
from cohortrisk.cohort.ingest.screens.watching import Watching
from cohortrisk.cohort.ingest.sex_column import with_sex_column
from cohortrisk.cohort.ingest.sources import BY, DATED, UNDATED, WHERE, Part, Role, Source
from cohortrisk.cohort.values import Cells, Parsed
from cohortrisk.cohort.values.column_types import Facts
from cohortrisk.config.columns import ONE_SEX, Column, MeasureColumn, Sex, TimeColumn
from cohortrisk.config.data import DataConfig, Long
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import MEASURES, SEX_WORDS, column_of, name_of

_TEXT_KEYS = ("sex", "stratum", "cluster")
_LIKE_TEXT = re.compile(r'[=(,]\s*"|=\s*[^\W\d]')
NO_EVENT_TIMES = (
    "If the file has no event times, there can be no rates: for a yes/no outcome, give `within` (the years "
    "that it covers) in place of `time`."
)


class Binder:
    """Adds cells to the parts of roles. A value that cannot be found or read is an InputError."""

    def __init__(self, config: DataConfig, files: Files, log: ProblemLog) -> None:
        self.config, self._files, self._log = config, files, log
        self.kinds: dict[str, str] = {}
        self.derived: list[Derived | StandardDerived] = []
        self._exam_times: list[tuple[Source, str]] = []
        self._facts: dict[Table, Facts] = {}
        self.watching = Watching(config, log)
        self.row_units = RowUnits(self.watching)
        self._chosen: dict[Part, pl.Expr] = {}
        """Each part's `where`, over the file's own cells."""

    def value(self, roles: Sequence[Role], key: str, given: Column, place: str) -> None:
        """`roles` are those of a section's own files and of its joins."""
        long = self.config.exams.long if roles[0].place == "exams" else None
        if isinstance(given, MeasureColumn):
            if self.derives(roles, key, given, place):
                return
            if long and given.expr is None and self._measurement(roles, long, key, given, place):
                return
        if given.expr is not None:
            tables = [part.source.table for role in roles for part in role.parts]
            given = given.model_copy(
                update={"expr": with_sex_column(given.expr, self.config.people.sex.column, tables, place)}
            )
        found = list(self._located(roles, key, given, place))
        if not found:
            raise InputError(f"{place}: no visit has a column. Name one, or remove the key.")
        read = self._parser(key, given, (cells for _, _, cells in found))
        for role, part, cells in found:
            identity = key, repr(part.own(given)), tuple(cells.missing)
            parsed = cache(partial(read, cells))
            part.cells[key] = part.source.cell(identity, parsed, place, cells.shown)
            if isinstance(given, MeasureColumn) and (cells.inputs or "" in cells.values):
                self._empty_cells(role, part, key, cells, parsed())
                self._date_behind_flag(role, part, key, cells, parsed())
            facts, subject = self._facts_of(part.source.table), _subject(key, given, place)
            self.watching.value(
                part, key, subject, given, cells, self.kinds.get(key), facts, of_some=key in role.when_absent
            )
            if place == "exams.time":
                self._exam_times += [(part.source, name) for name in cells.shown]
        for role, _, _ in found:
            role.schema[key] = self._dtype(key)

    def derives(self, roles: Sequence[Role], key: str, given: MeasureColumn, place: str) -> bool:
        """Whether a measure is computed from other measures. If so, it is added to `derived`."""
        if given.derive:
            self._derive_by_equation(key, given, place, roles[0].place == "exams")
            return True
        return self._derive(roles, key, given, place)

    def record_value(self, role: Role, key: str, given: MeasureColumn, place: str, of_some: bool) -> None:
        """A record's value. Its column holds other measures' too, so only its own rows show its kind."""
        found = list(self._located([role], key, given, place))
        own = (
            replace(cells, raw=pl.when(self._chosen[part]).then(cells.raw)) if part in self._chosen else cells
            for _, part, cells in found
        )
        read = self._parser(key, given, own)
        for _, part, cells in found:
            shared = self.kinds[key] == "number" and not cells.evaluation
            codes = cells.shown, repr(cells.missing), repr(cells.values)
            identity = (key in MEASURES, *codes) if shared else (key, repr(given))
            part.cells[key] = part.source.cell(identity, partial(read, cells), place, cells.shown)
            facts = self._facts_of(part.source.table)
            self.watching.value(part, key, name_of(key), given, cells, self.kinds[key], facts, of_some)
        role.schema[key] = self._dtype(key)

    def unknown_times(self, role: Role, given: TimeColumn, place: str) -> None:
        """Marks the rows whose time is one of the `unknown` codes."""
        emptied = self._located([role], "time", without_unknown(given), place)
        for (_, part, cells), (*_, less) in zip(
            self._located([role], "time", given, place), emptied, strict=True
        ):
            before, after = (parsers.time(one, given, self.config.time) for one in (cells, less))
            coded = (before.value.is_not_null() | before.bad) & after.value.is_null()
            part.cells[UNDATED] = part.source.computed((UNDATED, repr(part.own(given))), coded)

    def _empty_cells(self, role: Role, part: Part, key: str, cells: Cells, read: Parsed) -> None:
        """What tells a measure that rests on the file's cells from one that rests on their being empty."""
        joined = role.place.endswith(".join")
        if not (joined or part.visit) or (empty := empty_cells.value_when_empty(cells, read)) is None:
            return
        marker, recorded = empty_cells.RECORDED + key, empty_cells.recorded(cells)
        part.cells[marker] = part.source.computed((marker, cells.shown), recorded, cells.place, cells.shown)
        role.schema[marker] = pl.Boolean()
        if joined and empty_cells.provides_for_empty(cells):
            role.when_absent[key] = empty

    def _date_behind_flag(self, role: Role, part: Part, key: str, cells: Cells, read: Parsed) -> None:
        """For the screen of immortal time, the earliest date because of which a person has a flag."""
        of_people = role.place.startswith("people") and self.config.time.unit == "dates"
        if of_people and self.kinds[key] == "flag" and (dates := self._dates_in(cells)):
            flagged = read.value != (empty_cells.value_when_empty(cells, read) or 0)
            day = pl.when(flagged).then(pl.min_horizontal(dates).cast(pl.Int32))
            part.cells[DATED + key] = part.source.computed(DATED + key, day, cells.place)

    def _dates_in(self, cells: Cells) -> list[pl.Expr]:
        """The dates in an expression's columns, even if it only asks whether they are there."""
        dates = []
        for column in cells.evaluation.cells.values() if cells.evaluation else ():
            if values.kind(column) == "date":
                with suppress(InputError):
                    dates.append(values.date(column, self.config.time.format).value)
        return dates

    def _located(
        self, roles: Sequence[Role], key: str, given: Column, place: str
    ) -> Iterator[tuple[Role, Part, Cells]]:
        groups = [list(dict.fromkeys(part.source for part in role.parts)) for role in roles]
        for visit, example in {part.visit: part for part in roles[0].parts}.items():
            if (here := example.own(given)) is None:
                continue
            index = holder(groups, here, place)
            if index is None:
                raise self._not_found(groups, given, here, place)
            stacked = any(holds(source.table, here, place) for source in groups[index])
            for part in roles[index].parts:
                table = part.source.table
                if part.visit != visit:
                    continue
                if isinstance(given, MeasureColumn) and stacked and not holds(table, here, place):
                    rows = table.frame.select(pl.len()).collect().item()
                    message = f"Rows of {table.name}, which has no column for this measure."
                    self._log.count("absent_column", name_of(key), rows, message)
                    continue
                format = (given.format if isinstance(given, TimeColumn) else None) or self.config.time.format
                facts = self._facts_of(table)
                if place in (
                    "exams.time",
                    "people.entry",
                    "exams.at",
                ):  # Time 0 may stand for no event, and is still an exam.
                    facts = {name: replace(known, no_event=()) for name, known in facts.items()}
                yield roles[index], part, parsers.cells_of(table, here, place, format, facts)

    def _not_found(
        self, groups: Sequence[Sequence[Source]], given: Column, here: Column, place: str
    ) -> InputError:
        """`here` is `given` at one visit."""
        if place.startswith("outcomes") and isinstance(given, TimeColumn):
            unfit = [name for source, name in self._exam_times if source in groups[0]]
            return InputError(f"{not_found(groups, here, place, unfit)} {NO_EVENT_TIMES}")
        hint = ""
        if isinstance(given, Sex):
            hint = f" {ONE_SEX}." if str(given.column).lower() in SEX_WORDS else ""
        elif given.expr and _LIKE_TEXT.search(given.expr):
            hint = " Text goes in single quotes."
        elif here != given:
            hint = " If a visit lacks it, list the columns with null for that visit."
        elif given.expr and (self.config.exams.long or {*names_in(given, place)} & {*self.config.measures()}):
            hint = " An expression names columns of one file, or only measures. Make each a measure."
        return InputError(f"{not_found(groups, here, place)}{hint}")

    def _facts_of(self, table: Table) -> Facts:
        if table not in self._facts:
            self._facts[table] = column_facts(self.config, partial(self._files.tables.belongs, table), table)
        return self._facts[table]

    def _parser(self, key: str, given: Column, cells: Iterator[Cells]) -> Callable[[Cells], Parsed]:
        if isinstance(given, MeasureColumn):
            self.kinds[key] = parsers.measure_kind(key, given.kind, cells)
            return partial(parsers.typed_measure, name=key, kind=self.kinds[key], unit=given.unit)
        if isinstance(given, Sex):
            return partial(values.sex, male=given.male, female=given.female)
        if isinstance(given, TimeColumn):
            return partial(parsers.time, given=given, clock=self.config.time)
        if key == "birth_year":
            return partial(parsers.birth_year, clock=self.config.time)
        return {"age": parsers.age, "survey_weight": parsers.weight}.get(key, values.identifier)

    def _dtype(self, key: str) -> pl.DataType:
        return pl.String() if key in _TEXT_KEYS or key.startswith(BY) else dtype_of(self.kinds.get(key, ""))

    def _derive_by_equation(self, name: str, given: MeasureColumn, place: str, at_exams: bool) -> None:
        sources = list(given.sources(name))
        if wrong := [source for source in sources if self.kinds.get(source, "number") != "number"]:
            raise InputError(f"{place}: {wrong[0]} does not hold numbers. Give that measure 'kind: number'.")
        if set(sources) <= self.kinds.keys():  # If not, a source's own error says why.
            units = self.config.stated_units()
            self.derived.append(StandardDerived(name, str(given.derive), at_exams, sources, units))
            self.kinds[name] = "number"

    def _derive(self, roles: Sequence[Role], name: str, given: MeasureColumn, place: str) -> bool:
        """An expression is of measures if it names only those, and no one file has columns of those names."""
        if given.expr is None or given.varies_by_visit():
            return False
        if any(holds(part.source.table, given, place) for role in roles for part in role.parts):
            return False
        at_exams = roles[0].place == "exams"
        names = [used if used in ALWAYS_THERE else column_of(used) for used in names_in(given, place)]
        listed = [*self.config.people.measures, *(self.config.exam_measures() if at_exams else ())]
        measures = list(map(column_of, listed))
        if name in names or not set(names) <= {*measures, *ALWAYS_THERE}:
            return False
        kinds = self.kinds | ALWAYS_THERE
        if later := [used for used in names if used in measures[measures.index(name) :]]:
            raise InputError(
                f"{place}: it uses '{name_of(later[0])}', which is listed after it. Move that one up."
            )
        if set(names) <= kinds.keys():  # If not, an input's own error says why.
            watcher = self.watching.derived(name, place)
            derived = derive(name, self.config.measure_columns(), place, kinds, at_exams, watcher)
            self.derived.append(derived)
            self.kinds[name] = derived.kind
        return True

    def _measurement(
        self, roles: Sequence[Role], long: Long, name: str, given: MeasureColumn, place: str
    ) -> bool:
        """Under `exams.long`, a measure is the value on the rows of its name, or else a column.

        Measures that are read alike share one typed column.
        """
        main, wanted = roles[0], [one for one in given.columns or [given.column] if one is not None]
        listed = {part: self._files.measurements(part.source.table, long.name) for part in main.parts}
        for one in wanted:
            if all(names.rows_of([one]) is None for names in listed.values()):
                if given.column and any(part.source.table.find(one) for role in roles for part in role.parts):
                    return False
                hint = suggest(one, dict.fromkeys(n for names in listed.values() for n in names.names()))
                raise InputError(f"{place}: no row of {main.files()} has '{one}' as its {long.name}. {hint}")
        found = [
            (part, rows, values.column(part.source.table, long.value, place, given.missing, given.values))
            for part, names in listed.items()
            if (rows := names.rows_of(wanted)) is not None
        ]
        for names in listed.values():
            names.used += wanted
        own = [replace(cells, raw=pl.when(rows).then(cells.raw)) for _, rows, cells in found]
        parser = self._parser(name, given, iter(own))
        for (part, rows, cells), its in zip(found, own, strict=True):
            shown, kind = [listed[part].shown, *cells.shown], self.kinds[name]
            identity = kind, repr(given.missing), repr(given.values)
            if kind == "number":  # Most rows hold numbers, so all are parsed as such.
                cell = part.source.cell((name in MEASURES, *identity), partial(parser, cells), place, shown)
            else:
                alike = *identity, its.marks, name if name in MEASURES and kind != "flag" else None
                theirs = pl.when(listed[part].read_alike(alike, wanted)).then(cells.raw)
                read = partial(parser, replace(cells, raw=theirs, original=its))
                cell = part.source.cell(alike, read, place, shown, anew=True)
            chosen = part.source.computed((long.name, name), rows).value
            part.cells[name] = replace(cell, value=pl.when(chosen).then(cell.value), bad=cell.bad & chosen)
            if long.unit and kind == "number":
                self.row_units.of_long_file(part, long.unit, name, given.unit)
        main.schema[name] = self._dtype(name)
        return True

    def about_records(self, text: str, place: str) -> str:
        """A hint for a condition on a file's columns that names a record."""
        named = [name for name in names_in(Column(expr=text), place) if name in self.config.records]
        if not named:
            return ""
        return (
            f" {named[0]} is a record, which has a value only at each exam. To choose people by it, write "
            f"baseline: {{where: {named[0]} = 0}} in the analysis."
        )

    def condition(self, part: Part, key: str, text: str, place: str) -> None:
        table = part.source.table
        text = with_sex_column(part.spelt(text), self.config.people.sex.column, [table], place)
        names = [text] if table.find(text) else names_in(Column(expr=text), place)
        try:
            shown = [table.column(name, place) for name in names]
        except InputError as error:
            hint = " Text goes in single quotes." if _LIKE_TEXT.search(text) else ""
            raise InputError(f"{error}{hint}{self.about_records(text, place)}") from None
        facts = self._facts_of(table)
        read = values.condition(table, text, place, self.config.time.format, facts)
        part.cells[key] = part.source.cell((WHERE, text), lambda: read, place, shown)
        if key == WHERE:
            self._chosen[part] = read.value
        self.watching.condition(part, key, _subject(key, None, place), read.evaluation, facts)


def _subject(key: str, given: Column | None, place: str) -> str:
    """What checks.csv calls a value: its measure or outcome, or else its key in the config."""
    if isinstance(given, MeasureColumn):
        return name_of(key)
    section, _, rest = place.partition(".")
    name = re.sub(r"\.also\.\d+$", "", rest.rpartition(".")[0])
    return name if section in ("outcomes", "records") else place


def without_unknown(given: TimeColumn) -> TimeColumn:
    """The same, where the codes for an unknown time are empty cells."""
    return given.model_copy(update={"missing": [*given.missing, *given.unknown], "unknown": []})

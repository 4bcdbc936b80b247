"""Reading a model's inputs from a table of people."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from cohortrisk import units
from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW, Table, read_table, table_from_frame
from cohortrisk.cohort.ingest import parsers
from cohortrisk.cohort.ingest.derivation import derived_values
from cohortrisk.cohort.ingest.problems import Example, ProblemLog, one_error
from cohortrisk.cohort.ingest.sex_column import with_sex_column
from cohortrisk.cohort.ingest.sources import quote
from cohortrisk.cohort.score_table import remedies
from cohortrisk.cohort.score_table.doubts import Doubt, against_words, doubts_of
from cohortrisk.cohort.score_table.facts import column_facts
from cohortrisk.cohort.score_table.mapping import Input
from cohortrisk.cohort.score_table.request import Request
from cohortrisk.cohort.score_table.wording import Setting, Wording
from cohortrisk.config.columns import Column, Sex
from cohortrisk.config.derivations import DERIVATIONS
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError
from cohortrisk.measures import HELD_AS_STATED, MEASURES
from cohortrisk.wording import counted

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Profiles:
    original: pl.DataFrame
    """The table as it came. A text file's cells are the text that they were."""
    people: pl.DataFrame
    """Row for row: sex, age and the measures, in the cohort's units. An absent optional one is left out."""
    notes: pl.Series
    """What was assumed or doubted for each row, or null."""
    changes: dict[str, float | str]
    """The request's `values`, in the cohort's units. They are not applied."""


def read_profiles(
    file: Path | pl.DataFrame, inputs: Sequence[Input], request: Request, *, reference: bool = False
) -> Profiles:
    """What a model needs of a table. One InputError lists every problem.

    A `reference` may hold an input under the input's own name, in place of the mapped column.
    """
    table = _table(file, request)
    for skipped in table.notes:
        _LOG.warning("%s: %s (%s)", table.name, skipped.message, skipped.count)
    by_name, wording = {one.name: one for one in inputs if one.used}, request.wording
    assumed = request.assigned("assume", list(by_name), [*MEASURES, *HELD_AS_STATED])
    changed = request.assigned("values", [name for name, one in by_name.items() if not one.only_source])
    rows = table.frame.collect()
    reader = _Reader(table, inputs, wording, reference)
    columns: list[pl.Series] = []
    notes = [pl.lit(None, pl.String)]
    for one in sorted(by_name.values(), key=lambda one: one.derive is not None):
        with reader.log.gathering():
            column = reader.derived(one, pl.DataFrame(columns), by_name) if one.derive else reader.column(one)
            if one.name in assumed:
                value = _stated(one, assumed[one.name], "assume", wording)
                if warning := remedies.needless_assumption(table, one, column, wording):
                    _LOG.warning("%s: %s", table.name, warning)
                column = pl.Series(one.name, [value]).clear(rows.height) if column is None else column
                note = pl.lit(f"{one.name} assumed {assumed[one.name]} {one.unit or ''}".strip())
                notes.append(pl.when(pl.lit(column.is_null())).then(note))
                column = column.fill_null(value)
            if column is not None:
                columns.append(column)
            elif one.required and not (one.only_source if reference else one.derive):
                raise InputError(remedies.absent(table, one, wording))

    def show(examples: Sequence[Example]) -> list[str]:
        found = (rows.row(by_predicate=pl.col(ROW) == row, named=True) for _, row, _ in examples)
        return [quote(table, row, keys) for row, (_, _, keys) in zip(found, examples, strict=True)]

    if problems := reader.log.problems(show):
        raise one_error(problems)
    marked: dict[str, pl.Series] = {}
    for doubt in reader.doubts:
        if count := doubt.cells or int(doubt.rows.sum()):
            _LOG.warning("%s: %s (%s). %s", table.name, doubt.remark, counted(count, "row"), doubt.remedy)
            marked[doubt.remark] = doubt.rows | marked.get(doubt.remark, doubt.rows)
    notes += [pl.when(pl.lit(chosen)).then(pl.lit(remark)) for remark, chosen in marked.items()]
    joined = pl.concat_str(notes, separator="; ", ignore_nulls=True).replace("", None)
    people = pl.DataFrame(columns)
    return Profiles(
        file if isinstance(file, pl.DataFrame) else _as_written(rows, table),
        people,
        people.select("age").with_columns(note=joined)["note"],
        {name: _stated(by_name[name], text, "values", wording) for name, text in changed.items()},
    )


def _table(file: Path | pl.DataFrame, request: Request) -> Table:
    options = request.file_options()
    if isinstance(file, pl.DataFrame):
        for_cells = FileOptions(**options.model_dump(include={"decimal", "date_origin", "earliest_year"}))
        return replace(table_from_frame(file, "the table"), options=for_cells)
    try:
        return read_table(file, options)
    except InputError as error:
        if isinstance(error.__context__, OSError):
            raise
        example = request.wording.assignment("options", "KEY", "VALUE")
        raise InputError(f"{error}\n  A key that says how to read the file is given as {example}.") from None


def _as_written(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    uses = Counter(table.headers.values())
    rows = rows.drop(ROW)
    rows.columns = [header if uses[header] == 1 else column for column, header in table.headers.items()]
    return rows


class _Reader:
    """Reads a table's inputs, and gathers what is wrong with them and what is doubtful."""

    def __init__(self, table: Table, inputs: Sequence[Input], wording: Wording, reference: bool) -> None:
        self.table, self.wording, self.reference = table, wording, reference
        self.log, self.doubts = ProblemLog(), list[Doubt]()
        self._readings: dict[tuple[str, str], str] = {}
        self._facts = column_facts(table, inputs)
        self._sex = next(one.given.column for one in inputs if one.kind == "sex")

    def column(self, one: Input) -> pl.Series | None:
        """In the cohort's unit, or None if the table has no such column and none is mapped."""
        if not one.mapped and not self.table.find(one.name):
            return None
        try:
            cells = self._cells(one)
        except InputError:
            if self.reference and one.mapped:
                return self.column(replace(one, given=Column(column=one.name), mapped=False))
            raise
        read = _parsed(one, cells)
        rows = self.table.frame.select(ROW, value=read.value, bad=read.bad).with_columns(_part=0).collect()
        column = rows["value"].alias(one.name)
        self._refuse(one, cells, read, rows)
        self.doubts += doubts_of(one, cells, read, column, self.wording)
        self._check_mapping(one, cells)
        for note in read.notes:
            if note.count and note.doubt:
                self.doubts.append(Doubt(column.is_not_null(), f"{one.name} is in doubt", note.message))
            elif note.count:
                _LOG.warning("%s: %s (%s)", self.table.name, note.message, note.count)
        if not self.reference and (warning := remedies.doubtful_unit(one, self.wording)):
            _LOG.warning("%s: %s", self.table.name, warning)
        return _converted(one, column)

    def derived(self, one: Input, read: pl.DataFrame, inputs: Mapping[str, Input]) -> pl.Series | None:
        """From the inputs that were `read`. A reference that lacks them may hold the result."""
        sources = DERIVATIONS[str(one.derive)].sources
        if {"sex", "age", *sources} <= set(read.columns):
            held = {name: inputs[name].own_unit or inputs[name].unit for name in sources}
            return derived_values(str(one.derive), read, held)
        return (
            self.column(replace(one, given=Column(column=one.name), mapped=False)) if self.reference else None
        )

    def _cells(self, one: Input) -> values.Cells:
        given = one.given
        if given.expr is not None:
            text = with_sex_column(given.expr, self._sex, [self.table], one.name)
            given = given.model_copy(update={"expr": text})
        return parsers.cells_of(self.table, given, one.name, None, self._facts)

    def _refuse(self, one: Input, cells: values.Cells, read: values.Parsed, rows: pl.DataFrame) -> None:
        def refuse(wrong: pl.DataFrame, problem: str, remedy: str) -> None:
            self.log.refuse(wrong, cells.shown, f"{one.name}: {problem}", remedy)

        refuse(rows.filter("bad"), read.problem, remedies.unreadable(one, self.wording))
        if unit := _likelier_unit(one, rows["value"]):
            refuse(
                rows.drop_nulls("value"),
                f"the values look like {unit}, not {one.table_unit}",
                f"If they are, say so: {self.wording.assignment('units', one.name, unit)}.",
            )
        if one.kind == "sex" and one.mapped and not cells.inputs and _says_sex(cells):
            refuse(
                rows.filter(against_words(cells, rows["value"], values.sex)),
                "the stated codes contradict the table's own words",
                "Correct the codes, or remove them.",
            )

    def _check_mapping(self, one: Input, cells: values.Cells) -> None:
        """Two inputs that are read alike, and codes that no cell holds."""
        if cells.shown:
            keys = one.given.model_dump_json(include={"expr", "values"})
            other = self._readings.setdefault((cells.shown[0], keys), one.name)
            if other != one.name:
                everybody = self.table.frame.select(pl.col(ROW).is_not_null()).collect().to_series()
                remark = f"{other} and {one.name} are read from the same cells"
                self.doubts.append(Doubt(everybody, remark, "Check the mapping of each."))
        codes = list(one.given.values)
        if isinstance(one.given, Sex):
            codes += [*one.given.male, *one.given.female]
        for code in () if self.reference else codes:
            if self.table.frame.filter(values.matches(cells, [code])).head(1).collect().is_empty():
                _LOG.warning("%s: no cell of %s holds the stated code '%s'.", self.table.name, one.name, code)


def _says_sex(cells: values.Cells) -> bool:
    """Whether the cells need no codes. Beside H for hombre, M is mujer, and contradicts nothing."""
    unread = cells.table.frame.filter(values.sex(replace(cells, values={})).bad)
    return bool(cells.labels) or unread.head(1).collect().is_empty()


def _stated(one: Input, text: str, setting: Setting, wording: Wording) -> float | str:
    """A value that the user gives. It is in its column's unit, and is not recoded."""
    place = wording.assignment(setting, one.name, text)
    table = table_from_frame(pl.DataFrame({"value": [text]}), place)
    read = _parsed(replace(one, given=Column(column=one.name)), values.column(table, "value", place))
    value = table.frame.select(read.value).collect().to_series()
    if value.has_nulls():
        raise InputError(f"{place}: {read.problem.replace('a value', 'the value')}. Correct it.")
    if one.kind == "flag":
        as_cell = values.flag(values.column(table, "value", place, values=one.given.values)).value
        if table.frame.select(as_cell).collect().item() != value.item() and text[0].isdigit():
            raise InputError(f"{place}: in the table, {text} is recoded to mean otherwise. Write yes or no.")
    if unit := _likelier_unit(one, value):
        raise InputError(
            f"{place}: the value looks like {unit}. Give it in {one.table_unit}, the "
            f"unit of the column, or add {wording.assignment('units', one.name, unit)}."
        )
    found: float | str = _converted(one, value).item()
    return found


def _parsed(one: Input, cells: values.Cells) -> values.Parsed:
    if isinstance(one.given, Sex):
        return values.sex(cells, one.given.male, one.given.female)
    if one.kind == "sex":
        return values.sex(cells)
    if one.name == "age":
        return parsers.age(cells)
    return parsers.measure(cells, one.name, parsers.measure_kind(one.name, one.kind, [cells]), one.table_unit)


def _converted(one: Input, column: pl.Series) -> pl.Series:
    return column.to_frame().select(units.converted(pl.first(), one.to_model)).to_series()


def _likelier_unit(one: Input, column: pl.Series) -> str | None:
    """Another unit, if most values are implausible in the stated one and plausible in that."""
    known = one.known
    if known and known.plausible and one.standard:
        odd = ~column.is_between(*known.plausible)
        for unit in filter(None, (HELD_AS_STATED[one.name].unit, *known.usual_units)):
            other = units.measure_as_stated(one.name, unit)
            if (
                other
                and other.typical
                and (odd & column.is_between(*other.typical)).sum() > column.count() / 2
            ):
                return unit
    if known is None or not known.other_units or not (usual := known.typical or known.plausible):
        return None
    fits = (column * one.size).is_between(*usual)
    for unit, size in {str(known.unit): 1.0, **known.other_units}.items():
        if ((column * size).is_between(*usual) & ~fits).sum() > column.count() / 2:
            return unit
    return None

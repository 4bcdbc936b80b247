"""Finding which of a section's files holds a value."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import polars as pl

from cohortrisk import expressions
from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW, Table
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.shaping.tables import OpenTables
from cohortrisk.cohort.ingest.sources import Part, Source
from cohortrisk.cohort.values.shortcuts import is_among
from cohortrisk.config.columns import Column, as_list
from cohortrisk.config.data import DataConfig, Exams, People
from cohortrisk.config.sections import FileSection, Join
from cohortrisk.errors import InputError, suggest

JoinT = TypeVar("JoinT", bound=Join)
LISTED_NAMES = 5
_OUTCOME_REMEDY = (
    "An outcome reads only its own file and its own `join`: give it `file: {file}`, and `id` if that differs."
)
_WHERE_REMEDIES = {
    "people.where": "`where` reads only the section's own file. The join's own `where` picks rows of {file}, "
    "and leaves out no person. To choose people by the column, give the join the id column as `by`.",
    "exams.where": "`where` reads only the section's own file. The join's own `where` picks rows of {file}, "
    "and leaves out no exam. To choose exams by the column, add it to the file of exams.",
}


class Files:
    """The config's tables, each with its id columns."""

    def __init__(self, config: DataConfig, tables: OpenTables, log: ProblemLog) -> None:
        self._config, self.tables, self._log = config, tables, log
        self._sources: dict[tuple[Table, tuple[str, ...]], Source] = {}
        self._measurements: dict[Table, Measurements] = {}

    def sources(self, section: FileSection, place: str) -> list[Source]:
        """A section's stacked files, or none if any of them or its id cannot be read."""
        named = self._config.files_of(section)
        if len(set(named)) < len(named):
            self._log.error(f"{place}.file: a file is listed twice. Remove the repeat.")
        found = []
        for file in dict.fromkeys(named):
            with self._log.gathering():
                table = self.tables.of(section, file, place)
                names = as_list(section.id or self._config.people.id or [])
                columns = tuple(table.column(name, f"{place}.id") for name in names)
                if len(set(columns)) < len(columns):
                    raise InputError(f"{place}.id: a column is listed twice. Remove the repeat.")
                if (table, columns) not in self._sources:
                    self._sources[table, columns] = Source(table, columns, f"{place}.id")
                found.append(self._sources[table, columns])
        return found if len(found) == len(named) else []

    @property
    def read_in_part(self) -> bool:
        """Whether `only` may have left out columns."""
        return any(table.format in ("sas", "xpt", "stata", "spss") for table in self.tables.opened())

    def joins_of_rows(self, section: People | Exams, joins: Sequence[JoinT]) -> list[JoinT]:
        """Those of its joins that have a row for each person or exam. Others add columns to its table."""
        found = []
        for join in joins:
            with self._log.gathering():
                if not self.tables.adds_columns(section, join):
                    found.append(join.model_copy(update={"id": join.id or section.id}))
        return found

    def measurements(self, table: Table, column: str) -> "Measurements":
        if table not in self._measurements:
            self._measurements[table] = Measurements(table, column)
        return self._measurements[table]

    def count_unused_measurements(self) -> None:
        for table, names in self._measurements.items():
            message = "Rows of a name that no measure uses. Their times still count as exams."
            commonest = ", ".join(f"'{name:.40}'" for name in names.unused()[:LISTED_NAMES])
            if commonest:
                message += f" The commonest: {commonest}."
            self._log.count("unused_measurement", table.name, names.unused_rows(), message)

    @contextmanager
    def minding_joins(self, part: Part, given: Column, place: str) -> Iterator[None]:
        """Say so if an outcome or a `where` fails for a column that is in another file."""
        try:
            yield
        except InputError:
            if given.varies_by_visit() or not (place in _WHERE_REMEDIES or place.startswith("outcomes.")):
                raise
            section = self._config.exams if place == "exams.where" else self._config.people
            absent = [name for name in names_in(given, place) if not part.source.table.find(name)]
            for joined in self.joins_of_rows(section, list[Join](section.join)):
                key = "exams.join" if section is self._config.exams else "people.join"
                for table in (source.table for source in self.sources(joined, key)):
                    if name := next((name for name in absent if table.find(name)), None):
                        remedy = _WHERE_REMEDIES.get(place, _OUTCOME_REMEDY).format(file=table.name)
                        raise InputError(
                            f"{place}: {part.source.table.name} has no column '{name}'. It is in "
                            f"{table.name}, under {key}. {remedy}"
                        ) from None
            for source in self.sources(section, "people") if place.startswith("outcomes.") else ():
                if name := next((name for name in absent if source.table.find(name)), None):
                    raise InputError(
                        f"{place}: {part.source.table.name} has no column '{name}'. It is in "
                        f"{source.table.name}, but an outcome reads only its own file. Add that file "
                        "under the outcome's `join`. An event before entry needs no condition: it makes a "
                        "prevalent case."
                    ) from None
            self._refuse_stacked(part, absent, place)
            raise

    def _refuse_stacked(self, part: Part, absent: Sequence[str], place: str) -> None:
        """An outcome's code and date may be in two files, which are listed as if they were one table."""
        for key, outcome in self._config.outcomes.items():
            if place.startswith(f"outcomes.{key}.") and not place.startswith(f"outcomes.{key}.also"):
                for source in self.sources(outcome, f"outcomes.{key}"):
                    if name := next((name for name in absent if source.table.find(name)), None):
                        raise InputError(
                            f"{place}: {part.source.table.name} has no column '{name}'. It is in "
                            f"{source.table.name}, but listed files are stacked. To match their rows, name "
                            "one under `join`, with `by`. For a second table of events, use `also`."
                        ) from None


def names_in(given: Column, place: str) -> list[str]:
    """The columns that a value reads."""
    return [str(given.column)] if given.expr is None else expressions.columns(given.expr, place)


def holds(table: Table, given: Column, place: str) -> bool:
    """Whether a table has every column that a value reads."""

    def has(name: str) -> bool:
        try:
            return bool(table.find(name))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    if given.expr is not None and has(given.expr):
        return True
    return all(map(has, names_in(given, place)))


def holder(groups: Sequence[Sequence[Source]], given: Column, place: str) -> int | None:
    """Which group of stacked files holds a value: the section's own (0) or a joined one."""
    names = [group[0].table.name for group in groups]
    found = [n for n, group in enumerate(groups) if any(holds(s.table, given, place) for s in group)]
    if given.file is not None:
        if given.file not in names:
            raise InputError(
                f"{place}.file: the section has no file '{given.file}'. {suggest(given.file, names)}"
            )
        return names.index(given.file)
    if len(found) > 1:
        key = "column" if given.expr is None else "expr"
        raise InputError(
            f"{place}: it could come from {' or '.join(names[n] for n in found)}. Say which, as in "
            f"{{{key}: {given.column or given.expr}, file: {names[found[0]]}}}."
        )
    return found[0] if found else None


def not_found(
    groups: Sequence[Sequence[Source]], given: Column, place: str, unfit: Sequence[str] = ()
) -> InputError:
    """`unfit` columns are not suggested."""
    tables = [source.table for group in groups for source in group]
    absent = [name for name in names_in(given, place) if not any(table.find(name) for table in tables)]
    if not absent:
        return InputError(
            f"{place}: no one file has all the columns of '{given.expr}'. Make each a measure, and write the "
            "expression with the measures' names."
        )
    if len(tables) == 1:
        table = tables[0]
        fit = {column: header for column, header in table.headers.items() if column not in unfit}
        try:
            replace(table, headers=fit).column(absent[0], place)
        except InputError as error:
            return error
    hint = suggest(
        absent[0], dict.fromkeys(c for t in tables for c in (*t.columns, *t.unread) if c not in unfit)
    )
    files = ", ".join(table.name for table in tables)
    return InputError(f"{place}: none of {files} has a column '{absent[0]}'. {hint}")


class Measurements:
    """The names in a file that has a row for each measurement."""

    def __init__(self, table: Table, column: str) -> None:
        self._cells = values.column(table, column, "exams.long.name")
        (self._column,) = self._cells.shown
        self._distinct = table.frame.group_by(self._column).len(ROW).collect(engine="streaming")
        self.used: list[str] = []
        self._alike: dict[Hashable, list[str]] = defaultdict(list)

    @property
    def shown(self) -> str:
        return self._column

    def rows_of(self, names: Sequence[str]) -> pl.Expr | None:
        """True on the rows of these measurements. None if the file has no such row."""
        found = self._written(names)
        return is_among(pl.col(self._column), found) if len(found) else None

    def read_alike(self, way: Hashable, names: Sequence[str]) -> pl.Expr:
        """True on the rows of these measurements, and of the earlier ones that are read in the same way."""
        self._alike[way] += names
        return is_among(pl.col(self._column), self._written(self._alike[way]))

    def _written(self, names: Sequence[str]) -> pl.Series:
        return self._distinct.filter(values.matches(self._cells, names))[self._column]

    def unused_rows(self) -> int:
        return int(self._distinct.filter(~values.matches(self._cells, self.used))[ROW].sum())

    def unused(self) -> list[str]:
        """The names that no measure uses, commonest first."""
        rows = self._distinct.filter(~values.matches(self._cells, self.used))
        names = rows.select(ROW, name=values.text(self._cells).value).drop_nulls().group_by("name").sum()
        return list(names.sort(ROW, "name", descending=[True, False])["name"])

    def names(self) -> list[str]:
        names = self._distinct.select(values.text(self._cells).value).to_series()
        return list(names.drop_nulls().unique().sort())

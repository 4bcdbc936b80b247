"""The files, and the typed values that are read from each of them in one pass."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import starts_run
from cohortrisk.cohort.files import ROW, Note, Table
from cohortrisk.cohort.ingest.runs import over_runs
from cohortrisk.cohort.ingest.shaping.copies import BATCH_ROWS, collected
from cohortrisk.cohort.values import Parsed
from cohortrisk.cohort.values.cells import NEVER
from cohortrisk.config.columns import VISIT, Column

ID = "id"
SPELLING = "_spelling"
"""The number of an id's digits as written, where it has leading zeros."""
STARTS = "_starts"
"""True at least where a row's id differs from that of the row before."""
_BAD_ID = "_bad_id"
WHERE = "_where"
NOT_CHOSEN = "Rows that meet no `where` were left out."
BY = "_by "
"""Starts the key of a value that matches a joined file's rows to exams."""
_FEW_ROWS, _ID_STEP = 50_000, 16

PREVALENT = "_prevalent "
"""Starts the key of an outcome's `prevalent`."""
DATED = "_dated "
"""Starts the key of the earliest date, as a day's number, because of which a person's flag is what it is."""

UNDATED, IS_EVENT = "_undated", "_is_event"
"""Whether an outcome's time is listed as unknown, and whether a row with no `status` is an event."""
INDEX_DATE, OTHER_UNIT = "_at", "_other_unit"
"""A person's own `exams.at`, and whether a record's unit cannot be converted."""

Visit = tuple[int, str]
"""The position and the label of a visit under `exams.wide`."""


class Share(NamedTuple):
    """One of several equal stretches of a file's rows."""

    number: int
    of: int

    def rows(self, frame: pl.LazyFrame) -> pl.LazyFrame:
        if self.of == 1:
            return frame
        total = frame.select(pl.len()).collect().item()
        start, stop = (total * edge // self.of for edge in (self.number, self.number + 1))
        return frame.slice(start, None if self.number + 1 == self.of else stop - start)


ALL_ROWS = Share(0, 1)


def is_condition(key: str) -> bool:
    return key in (WHERE, "status") or key.startswith(PREVALENT)


@dataclass(frozen=True, eq=False)
class Cell:
    """A configured value in one file. `value` and `bad` are expressions over the source's typed rows."""

    value: pl.Expr
    bad: pl.Expr
    place: str = ""
    problem: str = ""
    remedy: str = ""
    shown: Sequence[str] = ()
    """The file's columns that it is made from."""

    @classmethod
    def constant(cls, value: float | str) -> "Cell":
        return cls(pl.lit(value), pl.lit(False))


@dataclass(frozen=True, eq=False)
class Watched:
    """Values that a watcher sees, as the columns 0, 1, ... of rows with `person` and their place."""

    columns: Sequence[pl.Expr]
    see: Callable[[pl.DataFrame], object]
    key: str
    """Of the value that they belong to. That of `where` is watched on all rows, and others on those kept."""


class Source:
    """A file with its id columns. It gathers the values that sections want, and then reads them together."""

    def __init__(self, table: Table, id_columns: Sequence[str], place: str) -> None:
        self.table = table
        self._wanted: dict[Hashable, tuple[int, Parsed]] = {}
        self._contents = [(table.name, list(id_columns))]
        parts = [values.column(table, name, place) for name in id_columns]
        shown = [cells.shown[0] for cells in parts]
        if parts:
            self._id, self._spelling = values.identifiers(parts), values.padding(parts)
        else:
            self._id = Parsed(pl.col(ROW).cast(pl.String), pl.col(ROW).is_null(), "", "")
            self._spelling = pl.lit(None, pl.UInt16)
        self._id_columns = shown or [ROW]
        self._raw_id = (pl.struct(shown) if len(shown) > 1 else pl.col(self._id_columns[0])).alias(ID)
        self.id = Cell(pl.col(ID), pl.col(_BAD_ID), place, self._id.problem, self._id.remedy, shown)

    @property
    def parsed_id(self) -> pl.Expr:
        """The id, as an expression over the table's own columns."""
        return self._id.value

    def cell(
        self,
        identity: Hashable,
        parse: Callable[[], Parsed],
        place: str,
        shown: Sequence[str],
        anew: bool = False,
    ) -> Cell:
        """A value to read. Sections that ask for one with the same `identity` share its columns.

        With `anew`, those are read by this `parse`, and not by the first.
        """
        if identity not in self._wanted:
            self._wanted[identity] = len(self._wanted), parse()
            self._contents.append((place, list(shown)))
        elif anew:
            self._wanted[identity] = self._wanted[identity][0], parse()
        number, read = self._wanted[identity]
        return Cell(
            pl.col(f"_value {number}"), pl.col(f"_bad {number}"), place, read.problem, read.remedy, shown
        )

    def computed(
        self, identity: Hashable, value: pl.Expr, place: str = "", shown: Sequence[str] = ()
    ) -> Cell:
        """As `cell`, for a value that no row is refused for."""
        return self.cell(identity, partial(Parsed, value, NEVER, "", ""), place, shown)

    def contents(self) -> list[tuple[str, list[str]]]:
        """The file and its id columns, and then the config key and the columns of each value in turn."""
        return self._contents

    def notes(self) -> list[Note]:
        """What the parsers assume."""
        return list(dict.fromkeys(note for _, read in self._wanted.values() for note in read.notes))

    def read(self) -> pl.DataFrame:
        """The typed rows."""
        return self.whole(self.batches())

    def whole(self, batches: Iterable[pl.DataFrame]) -> pl.DataFrame:
        """Batches as one frame. It is copied a column at a time, so that it is never in memory twice."""
        rows = pl.concat([self._identified(self._scan(self.table.sample.clear().lazy()).collect()), *batches])
        return pl.DataFrame([rows.drop_in_place(name).rechunk() for name in rows.columns])

    def batches(self, share: Share = ALL_ROWS) -> Iterator[pl.DataFrame]:
        """The typed rows, a bounded number at a time."""
        rows = self._scan(share.rows(self.table.frame))
        return map(self._identified, collected(rows, self.table.name, BATCH_ROWS))

    def some_ids(self) -> pl.DataFrame:
        """Ids from all through the file. Only that column is parsed."""
        found = [pl.DataFrame(schema={ID: pl.String})]
        for batch in collected(self.table.frame.select(self._raw_id), self.table.name, BATCH_ROWS):
            runs = batch.filter(starts_run(ID)).gather_every(_ID_STEP if batch.height > _FEW_ROWS else 1)
            found.append(self._parsed_ids(runs[ID]))
        return pl.concat(found).drop_nulls()

    def _scan(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        wanted = self._wanted.values()
        return rows.select(
            ROW,
            self._raw_id,
            *(read.value.alias(f"_value {number}") for number, read in wanted),
            *(read.bad.alias(f"_bad {number}") for number, read in wanted),
        )

    def _identified(self, rows: pl.DataFrame) -> pl.DataFrame:
        """With the ids parsed. A person's rows mostly come together, so a run of them is parsed once."""
        starts = rows.select(starts_run(ID).alias(STARTS)).to_series()
        written = rows[ID].filter(starts)
        if written.dtype == pl.String and self._parsed_ids(written)[ID].equals(written):
            plain = {_BAD_ID: pl.lit(False), SPELLING: pl.lit(None, pl.UInt16)}
            return rows.with_columns(starts, **plain)
        ids = self._parsed_ids(written, **{_BAD_ID: self._id.bad, SPELLING: self._spelling})
        return rows.with_columns(starts, *(over_runs(column, starts) for column in ids))

    def _parsed_ids(self, written: pl.Series, **more: pl.Expr) -> pl.DataFrame:
        several = len(self._id_columns) > 1
        raw = written.struct.unnest() if several else written.alias(self._id_columns[0]).to_frame()
        return raw.lazy().with_columns(self._id.value.alias(ID), **more).select(ID, *more).collect()


@dataclass(eq=False)
class Part:
    """What one section takes from one file or, under `exams.wide`, from one visit in it."""

    number: int
    source: Source
    visit: Visit | None = None
    cells: dict[str, Cell] = field(default_factory=dict)
    watched: list[Watched] = field(default_factory=list)

    def own(self, given: Column) -> Column | None:
        """A value at this part's visit. None if the visit lacks it."""
        return given.at_visit(*self.visit) if self.visit and given.varies_by_visit() else given

    def spelt(self, text: str) -> str:
        return text.replace(VISIT, self.visit[1]) if self.visit else text

    @property
    def kept_whole(self) -> bool:
        return WHERE not in self.cells

    @property
    def kept(self) -> pl.Expr:
        return pl.lit(True) if self.kept_whole else self.cells[WHERE].value.fill_null(False)

    @property
    def has_values(self) -> pl.Expr:
        read = (cell for key, cell in self.cells.items() if cell.shown and key != WHERE)
        return pl.any_horizontal(pl.lit(False), *(cell.value.is_not_null() for cell in read))

    def value(self, key: str) -> pl.Expr:
        return self.cells[key].value if key in self.cells else pl.lit(None)

    def quoted(self, row: Mapping[str, object], keys: Sequence[str]) -> str:
        """Some cells of a row of the file, as they are written there."""
        cells = {ID: self.source.id} | self.cells
        names = dict.fromkeys(name for key in keys if key in cells for name in cells[key].shown)
        return quote(self.source.table, row, list(names))


@dataclass
class Role:
    """The rows of one section: its stacked parts, and the type of each value."""

    place: str
    parts: list[Part] = field(default_factory=list)
    schema: dict[str, pl.DataType] = field(default_factory=dict)
    when_absent: dict[str, float | str] = field(default_factory=dict)
    """In a joined file, the measures that have a value for those who have no row."""

    def files(self) -> str:
        return ", ".join(dict.fromkeys(part.source.table.name for part in self.parts))

    def matched_on(self) -> list[str]:
        """The columns by which a joined file's rows are matched to exams."""
        by = [key for key in self.schema if key.startswith(BY)]
        return ["person", *(by or self.schema.keys() & {"time"})]

    def place_of(self, key: str) -> str:
        return next(part.cells[key].place for part in self.parts if key in part.cells)


def quote(table: Table, row: Mapping[str, object], columns: Sequence[str]) -> str:
    """As in "exams.csv, row 7: id is 'A', chol is 'high'"."""

    def written(value: object) -> str:
        if value is None or value == "":
            return "empty"
        return repr(f"{value:.15g}" if isinstance(value, float) else f"{value!s:.60}")

    cells = ", ".join(f"{table.headers.get(name, name)} is {written(row[name])}" for name in columns)
    return f"{table.where(int(str(row[ROW])))}: {cells}".removesuffix(": ")

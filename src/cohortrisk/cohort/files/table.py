"""The rows and columns of one file, whatever its format."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import polars as pl

from cohortrisk import limits
from cohortrisk.config.files import FileOptions, Format
from cohortrisk.errors import InputError, suggest
from cohortrisk.expressions.code_sets import CodeSets

ROW = "_row"
"""The column with each row's number as the user sees it: a line, a sheet's row, or an observation."""
SAMPLE_ROWS = 20_000
SAMPLE_CELLS = 1_000_000


class Note(NamedTuple):
    """Something skipped or assumed in reading, for checks.csv. The message holds no cell's value."""

    check: str
    count: int  # type: ignore[assignment]  # hides tuple.count, which nobody needs here
    message: str
    doubt: bool = False


class Top(NamedTuple):
    """A quicker way to the first rows of one frame. A table that is given another frame does not use it."""

    of: pl.LazyFrame
    rows: Callable[[int], pl.LazyFrame]


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    frame: pl.LazyFrame
    """ROW and the columns. A text file's cells are strings as written; other formats keep their types."""
    headers: Mapping[str, str]
    """Each column's header as written. The two differ only where a header is blank, repeated or padded."""
    format: Format | None = None
    options: FileOptions = field(default_factory=FileOptions)
    labels: Mapping[str, Mapping[float | str, str]] = field(default_factory=dict)
    """Value labels, by column and code."""
    descriptions: Mapping[str, str] = field(default_factory=dict)
    """Variable labels, by column."""
    duration_units: Mapping[str, str] = field(default_factory=dict)
    """For a column of type Duration: the unit that the file stores it in, such as weeks. Default: days."""
    notes: Sequence[Note] = ()
    delimiter: str | None = None
    header_row: int | None = None
    workbook_origin: str = "excel"
    """The `date_origin` that a workbook declares."""
    unread: Sequence[str] = ()
    """Columns of the file that nothing names, and that were left behind."""
    file_rows: int | None = None
    """How many rows the file has, if the table no longer has them one for one."""
    locate: Callable[[int], tuple[str, int]] | None = None
    """Gives a row's file and its number there, if ROW is not that number."""
    code_sets: CodeSets = field(default_factory=dict)
    """The code lists that expressions over its columns may name."""
    sifted: bool = False
    """Whether rows of the file that no section picks have been dropped."""
    top: Top | None = None

    @property
    def columns(self) -> list[str]:
        return list(self.headers)

    @cached_property
    def sample(self) -> pl.DataFrame:
        """The first rows."""
        head = self.top.rows if self.top and self.top.of is self.frame else self.frame.head
        return head(min(SAMPLE_ROWS, max(100, SAMPLE_CELLS // len(self.headers)))).collect()

    @cached_property
    def _by_folded_header(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for column, header in self.headers.items():
            found.setdefault(folded(header), []).append(column)
        return found

    def find(self, name: str) -> str | None:
        """The column of exactly this name, else the one that differs only in case, spaces or '_'."""
        if name in self.headers:
            return name
        found = self._by_folded_header.get(folded(name), [])
        if len(found) > 1:
            choices = " or ".join(f"'{column}'" for column in found[:10])
            raise InputError(f"{self.name} has {len(found)} columns that could be '{name}'. Write {choices}.")
        return found[0] if found else None

    def column(self, name: str, place: str) -> str:
        """As `find`, but the column must exist. `place` is the config key that names it."""
        try:
            found = self.find(name)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if found is not None:
            return found
        advice = suggest(name, dict.fromkeys([*self.headers, *self.unread]))
        if self.header_row and not advice.startswith("Did you"):
            advice += f" The names were read from row {self.header_row}; if that is wrong, set header_row."
            if self.delimiter and len(self.headers) == 1:
                advice += " If they were not split apart, set delimiter or, for fixed-width text, layout."
        raise InputError(f"{place}: {self.name} has no column '{name}'. {advice}")

    def origin(self, row: int) -> tuple[str, int]:
        """The name of a row's file, and its number there."""
        return self.locate(row) if self.locate else (self.name, row)

    def where(self, row: int) -> str:
        name, number = self.origin(row)
        return f"{name}, row {number}"


def folded(name: str) -> str:
    return re.sub(r"[\s_\u200b\ufeff]", "", unicodedata.normalize("NFKC", name)).casefold()


def name_columns(headers: Sequence[str], file: str) -> dict[str, str]:
    """A usable name for each header, with its position added if it is blank or repeated."""
    check_width(len(headers), file)
    trimmed = [header.strip().strip("\ufeff") for header in headers]
    uses = Counter([*trimmed, ROW, "", "*"])
    named: dict[str, str] = {}
    for position, (name, header) in enumerate(zip(trimmed, headers, strict=True), start=1):
        # Polars would take * and ^...$ as patterns.
        while (
            uses[name] > (name == trimmed[position - 1]) or name in named or re.match(r"\^.*\$$", name, re.S)
        ):
            name = f"{name or 'column'} [{position}]"
        named[name] = header
    return named


def check_width(columns: int, file: str) -> None:
    if columns > limits.COLUMNS:
        raise InputError(f"{file} has over {limits.COLUMNS:,} columns. Save the ones you need in a new file.")
    if not columns:
        raise InputError(f"{file} is empty. Check that it was saved or copied in full.")


def numbered(frame: pl.LazyFrame, first: int = 1) -> pl.LazyFrame:
    return frame.with_row_index(ROW, first).with_columns(pl.col(ROW).cast(pl.Int64))

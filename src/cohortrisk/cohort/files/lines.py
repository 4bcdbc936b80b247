"""Checking that each line of a text file is one row of the right width, and tidying a copy where not.

Both work on blocks of lines as bytes. Only a block that fails the check is parsed row by row.
"""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import BinaryIO

import numpy as np
import polars as pl

from cohortrisk.cohort.files.dialect import Dialect
from cohortrisk.cohort.files.grid import Remarks, Texts, filled
from cohortrisk.cohort.files.opened import Opened
from cohortrisk.errors import InputError
from cohortrisk.wording import counted

BLOCK = 1 << 20
_OPEN_QUOTE = 'a quote (") is not closed. Close or remove it.'
_EDGE_BYTES = 1 << 22
"""The most that is read from either end of a file to find its header and notes, and the longest line."""


def _from_line(file: Opened, skip: int) -> BinaryIO:
    stream = file.path.open("rb")
    if stream.read(3) != codecs.BOM_UTF8:
        stream.seek(0)
    for _ in islice(stream, skip):
        pass
    return stream


def first_lines(file: Opened, count: int) -> list[str]:
    lines: list[str] = []
    with _from_line(file, 0) as stream:
        while len(lines) < count and stream.tell() < _EDGE_BYTES and (line := stream.readline(_EDGE_BYTES)):
            if len(line) == _EDGE_BYTES:
                raise InputError(f"{file.name} has a line of over {_EDGE_BYTES:,} bytes. Is it a table?")
            lines.append(line.decode())
    return lines


def last_lines(file: Opened, start: int, count: int) -> list[str]:
    """The last lines below line `start`."""
    with _from_line(file, start) as stream:
        if (near_end := file.path.stat().st_size - _EDGE_BYTES // 16) > stream.tell():
            stream.seek(near_end)
            stream.readline()
        return [line.decode() for line in stream.readlines()[-count:]]


def _as_bytes(codes: pl.Series) -> bytes:
    return codes.to_numpy().tobytes()


@dataclass
class Body:
    """What lies below the header."""

    file: Opened
    dialect: Dialect
    names: Texts
    start: int
    """The number of lines above it."""
    trailing: int
    """The number of lines at its end that seem to be blank or notes."""
    remarks: Remarks
    _short: list[tuple[int, int]] = field(default_factory=list)
    _writes_empty_ends: bool = False

    def __post_init__(self) -> None:
        self.width, self.delimiter = len(self.names), self.dialect.delimiter.encode()
        self._other_bytes = bytes(set(range(256)) - set(self.delimiter + b'"\r\n'))
        doubtful = b' \t"\r\n\xef' + self.delimiter + self.names[0].encode()[:1]
        self._data_starts = bytes(set(range(256)) - set(doubtful))
        self._header = filled(self.names)
        mark = re.escape(self.delimiter)
        first = (rb'"?%b"?' % mark).join(re.escape(name.encode()) for name in self.names[:3])
        self._not_data = re.compile(rb'\n(?:[ \t"%b]*\r?\n|(?:\xef\xbb\xbf)?"?%b)' % (mark, first))
        with _from_line(self.file, self.start) as stream:
            ending = last_lines(self.file, self.start, self.trailing) if self.trailing else []
            self.end = max(stream.tell(), self.file.path.stat().st_size - len("".join(ending).encode()))

    def blocks(self, stream: BinaryIO) -> Iterator[bytes]:
        """Whole lines, each with its line end, down to the trailing ones."""
        while stream.tell() < self.end:
            start = stream.tell()
            stream.seek(min(start + BLOCK, self.end) - 1)
            stream.readline()
            size = stream.tell() - start
            stream.seek(start)
            block = stream.read(size)
            yield block if block.endswith(b"\n") else block + b"\n"

    def regular_rows(self, block: bytes) -> int:
        """The number of lines if each is one row of data of the right width, else 0."""
        data = pl.Series(np.frombuffer(block, np.uint8))
        if self.delimiter == b" " or self.file.options.skip_rows or self._has_other_rows(block, data):
            return 0
        # Polars picks bytes out several times as quickly as `translate`. Quotes and line ends are low ones.
        marks = _as_bytes(data.filter((data <= ord('"')) | (data == self.delimiter[0])))
        marks = marks.translate(None, self._other_bytes)
        if b'"' in marks:
            if not self._is_well_quoted(block):
                return 0
            marks = re.sub(rb'"[^"\r\n]*"', b"", marks.replace(b'""', b""))
        if b"\r" in marks:
            if marks.count(b"\r") != block.count(b"\r\n"):
                return 0
            marks = marks.replace(b"\r", b"")
        rows = len(marks) // self.width
        return rows if marks == (self.delimiter * (self.width - 1) + b"\n") * rows else 0

    def _has_other_rows(self, block: bytes, data: pl.Series) -> bool:
        """Whether a line is blank or repeats the header. Most blocks are cleared by how their lines start."""
        firsts = block[:1] + _as_bytes(data[1:].filter(data[:-1] == ord("\n")))
        if b'"' in firsts:
            codes = data.to_numpy()
            starts = np.append(0, np.flatnonzero(codes[:-1] == ord("\n")) + 1)
            firsts = codes[starts + (codes[starts] == ord('"'))].tobytes()
        return bool(firsts.translate(None, self._data_starts) and self._not_data.search(b"\n" + block))

    def _is_well_quoted(self, block: bytes) -> bool:
        """Whether quotes stand only around cells, or doubled inside them."""
        data = np.frombuffer(block, np.uint8)
        quotes = np.flatnonzero(data == ord('"'))
        beside = data[quotes[0::2] - 1].tobytes() + data[quotes[1::2] + 1].tobytes()
        return not beside.translate(None, self.delimiter + b'"\r\n')

    def tidy(self, block: bytes, stream: BinaryIO, line: int, target: BinaryIO) -> int:
        """Write a block's rows of data, each after its number, and give the number of lines used.

        A quoted cell may take further lines from `stream`.
        """
        records = self.dialect.records(raw.decode() for raw in chain(io.BytesIO(block), stream))
        text, used, lines = io.StringIO(), 0, block.count(b"\n")
        writer = csv.writer(text, delimiter=self.dialect.delimiter, lineterminator="\n")
        while used < lines:
            number = line + used + 1
            try:
                cells, taken = next(records)
            except csv.Error:  # a cell of many megabytes
                raise self._error(number, _OPEN_QUOTE) from None
            if len(taken) > 1 or (cells and cells[-1].endswith("\n")):
                if not self.dialect.closes_quotes(taken):
                    raise self._error(number, _OPEN_QUOTE)
                self.remarks.add("multiline_cell", number)
                marks = {one.count(self.dialect.delimiter) for one in taken}
                if self.width > 1 and marks == {self.width - 1}:
                    self.remarks.add("rows_in_quotes", number)
            if (row := self._fitted(number, cells)) is not None:
                writer.writerow([number, *row])
            used += len(taken)
        target.write(text.getvalue().encode())
        return used

    def _fitted(self, number: int, cells: list[str]) -> list[str] | None:
        """The cells at the header's width, or None if they are not data."""
        texts = filled(cells)
        if number in self.file.options.skip_rows:
            skipped = "skipped_row"
        elif not texts:
            skipped = "blank_row"
        elif texts[1:] == self._header[1:] and texts[0].lstrip("\ufeff").strip('"') in self._header[:1]:
            skipped = "repeated_header"
        elif len(cells) != self.width and texts[0].startswith("#"):
            skipped = "note_row"
            self.remarks.question(number, cells)
        elif filled(cells[self.width :]):
            raise self._error(
                number,
                f"{len(cells)} cells, but the header has {self.width}. Put quotes around any cell that "
                f"holds {self.dialect.delimiter!r}, check `delimiter` and `header_row`, or list the row "
                "under skip_rows.",
            )
        else:
            if len(cells) < self.width:
                self._short = [self._short[0] if self._short else (number, len(cells)), (number, len(cells))]
                self.remarks.add("short_row", number)
                if not self.file.options.short_rows and filled(self.names[len(cells) :]):
                    self.remarks.add("short_row_assumed", number)
            elif not cells[-1]:
                self._writes_empty_ends = True
            return (cells + [""] * self.width)[: self.width]
        self.remarks.add(skipped, number)
        return None

    def note_empty_ends(self, block: bytes) -> None:
        self._writes_empty_ends |= any(self.delimiter + end in block for end in (b"\n", b"\r"))

    def check_short_rows(self, last: int) -> None:
        """Short rows pass only if the file's habit is to leave out empty cells at the end of a row."""
        if not self._short or self.file.options.short_rows:
            return
        number, width = self._short[0]
        if self._writes_empty_ends or number == last or self.delimiter == b" ":
            cause = "The file may have been cut off" if number == last else "Its values may have shifted"
            raise self._error(
                number,
                f"{counted(width, 'cell')}, but the header has {self.width}. {cause}. Correct it, "
                "list it under skip_rows or, if only its last cells are left out, set short_rows: pad.",
            )

    def _error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self.file.name}, row {number}: {problem}")


def count_regular_rows(body: Body) -> int | None:
    """The number of rows, if Polars can scan the file as it is."""
    rows = 0
    with _from_line(body.file, body.start) as stream:
        for block in body.blocks(stream):
            if not (found := body.regular_rows(block)):
                return None
            rows += found
        if stream.read().strip(b"\r\n"):
            return None
    if rows and body.trailing:
        body.remarks.add("blank_row", body.start + rows + 1, body.trailing)
    return rows


def write_tidy_copy(body: Body) -> Opened:
    """A copy with only the rows of data, each of the right width and after its number in the original."""
    path, line = body.file.scratch / "tidy", body.start
    with _from_line(body.file, body.start) as stream, path.open("wb") as target:
        for block in body.blocks(stream):
            if rows := body.regular_rows(block):
                body.note_empty_ends(block)
                lines = pl.read_lines(block, row_index_name="row", row_index_offset=line + 1)
                text = lines.write_csv(
                    include_header=False, separator=body.dialect.delimiter, quote_style="never"
                )
                target.write(text.encode())
                line += rows
            else:
                line += body.tidy(block, stream, line, target)
        body.check_short_rows(line)
        for number, rest in enumerate(stream, start=line + 1):
            cells = [cell for _, row in body.dialect.rows([rest.decode()]) for cell in row]
            body.remarks.add("note_row" if filled(cells) else "blank_row", number)
            if number not in body.file.options.skip_rows:
                body.remarks.question(number, cells)
    return replace(body.file, path=path)

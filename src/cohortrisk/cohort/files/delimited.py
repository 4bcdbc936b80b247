"""CSV and its relatives.

Polars scans the file where it lies if every line below the header is one row of the right width. That is
checked first, because a scan of some columns would let a row with a stray delimiter through, shifted.
Any other file is scanned from a tidied copy. Cells are always read as text: casting them costs little more
than typed parsing, which would take 03/02/2001 as the third of February and stop at the first bad cell.
"""

from itertools import islice, takewhile
from pathlib import Path

import polars as pl

from cohortrisk.cohort.files.dialect import Dialect, sniff
from cohortrisk.cohort.files.encodings import as_utf8
from cohortrisk.cohort.files.grid import EDGE_ROWS, Remarks, Texts, filled, find_header, trailing_notes
from cohortrisk.cohort.files.lines import Body, count_regular_rows, first_lines, last_lines, write_tidy_copy
from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.table import ROW, Table, Top, name_columns, numbered


def read_delimited(file: Opened) -> Table:
    file, notes = as_utf8(file)
    lines = first_lines(file, EDGE_ROWS + (file.options.header_row or 0))
    dialect = sniff(lines, file.options.delimiter)
    remarks = Remarks()
    top = dialect.rows(lines)
    header_row, names = find_header(top, file.options, file.name, remarks)
    below = [row for row in top if row[0] > header_row]
    start = header_row + sum(name.count("\n") for name in names if not file.options.column_names)
    if header_row and _has_row_names(len(names), [cells for _, cells in below], lines[start:]):
        names = ["", *names]
    headers = name_columns(names, file.name)
    bottom = [(0, cells) for line in last_lines(file, start, EDGE_ROWS) for _, cells in dialect.rows([line])]
    trailing = trailing_notes(bottom, below, len(names))
    body = Body(file, dialect, names, start, len(trailing), remarks)
    schema: dict[str, pl.DataType] = dict.fromkeys(headers, pl.String())
    rows = None if any(filled(cells) for _, cells in trailing) else count_regular_rows(body)
    if rows:
        frame = numbered(_scan(file.path, dialect, schema, start).head(rows), start + 1)
        shortcut = Top(frame, lambda count: _first_rows(file, dialect, schema, start, min(count, rows)))
    else:
        frame, shortcut = _scan(write_tidy_copy(body).path, dialect, {ROW: pl.Int64(), **schema}, 0), None
    return Table(
        file.name,
        frame,
        headers,
        notes=notes + remarks.notes(),
        delimiter=dialect.delimiter,
        header_row=header_row or None,
        top=shortcut,
    )


def _has_row_names(width: int, rows: list[Texts], lines: list[str]) -> bool:
    """R's write.table puts a quoted name, which has no header, before each row."""
    rows = list(takewhile(filled, rows))
    return (
        bool(rows)
        and all(len(cells) == width + 1 and cells[-1] for cells in rows)
        and len({cells[0] for cells in rows}) == len(rows)
        and (lines[0].startswith('"') or [cells[0] for cells in rows[:2]] == ["1", "2"])
    )


def _first_rows(
    file: Opened, dialect: Dialect, schema: dict[str, pl.DataType], skip: int, count: int
) -> pl.LazyFrame:
    """Asked for a file's first rows, Polars would read hundreds of megabytes ahead."""
    with file.path.open("rb") as stream:
        lines = b"".join(islice(stream, skip + count))
    return numbered(_scan(lines, dialect, schema, skip).head(count), skip + 1)


def _scan(text: Path | bytes, dialect: Dialect, schema: dict[str, pl.DataType], skip: int) -> pl.LazyFrame:
    return pl.scan_csv(
        text,
        has_header=False,
        separator=dialect.delimiter,
        skip_lines=skip,
        schema=schema,
        glob=False,
        raise_if_empty=False,
    )

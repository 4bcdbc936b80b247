"""A sheet of an Excel or OpenDocument workbook."""

import re
import zipfile
from dataclasses import replace
from typing import Any

import polars as pl

from cohortrisk.cohort.files import merged
from cohortrisk.cohort.files.grid import EDGE_ROWS, Remarks, Row, find_header, trailing_notes
from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.sheets import Cell, Outlines, is_opendocument, outlines_of
from cohortrisk.cohort.files.table import ROW, Note, Table, check_width, name_columns, numbered
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError

_REMEDY = "If it has a password, remove that. Otherwise open it and save it again as .xlsx."
_XLS_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")
"""In an .xls file: the Date1904 record when it is set, and the start of the record that follows it."""
_MERGES_UNKNOWN = Note(
    "merged_cells_unknown",
    1,
    "The sheet's merged ranges could not be looked up, so any has its value in its first cell alone. "
    "Open the workbook and save it again as .xlsx.",
    doubt=True,
)


def read_workbook(file: Opened) -> Table:
    """A column of numbers keeps that type. Any other is text, as in a CSV file."""
    import fastexcel

    with file.reading("a workbook", _REMEDY):
        outlines = outlines_of(file.path)
        if is_opendocument(file.path):  # The library loads all its sheets at once.
            _refuse_strays(outlines, list(outlines), file)
        book = fastexcel.read_excel(file.path.read_bytes())
        sheet = _chosen_sheet(book, outlines, file)
        _refuse_strays(outlines, [sheet], file)
        name = file.name if len(book.sheet_names) == 1 else f"{file.name} (sheet '{sheet}')"
        texts, margin = _texts(book, sheet, name)
        ranges = merged.within(texts, outlines[sheet]().merged if sheet in outlines else [], margin)
        origin = _date_origin(file)
    notes = []
    if file.options.sheet is None and (passed := len(book.sheet_names) - 1):
        notes.append(Note("other_sheet", passed, "Sheets that are hidden or hold no table were skipped."))
    if sheet not in outlines:
        notes.append(_MERGES_UNKNOWN)
    table = _table(texts, ranges, margin, name, file.options)
    return replace(table, notes=[*notes, *table.notes], workbook_origin=origin)


def _table(texts: pl.DataFrame, ranges: pl.DataFrame, margin: int, name: str, options: FileOptions) -> Table:
    """The table among a sheet's cells, of which `ranges` are merged."""
    remarks = Remarks()
    # A title that was filled across its columns would pass for the header, so ranges are first filled down.
    grid = numbered(merged.filled(texts, ranges.with_columns(right="left")).lazy()).collect()
    top = _rows(grid.head(EDGE_ROWS + (options.header_row or 0)))
    header_row, names = find_header(top, options, name, remarks)
    names = [*names, *[""] * (texts.width - len(names))]
    headers = name_columns(names, name)

    def body_of(cells: pl.DataFrame) -> pl.DataFrame:
        absent = (pl.lit(None, pl.String).alias(f"+{i}") for i in range(len(names) - texts.width))
        body = numbered(cells.lazy().with_columns(absent)).collect().slice(header_row)
        body.columns = [ROW, *headers]
        return body

    body = body_of(grid.drop(ROW))
    # Margins are no part of the table: its first column is the first that has a name.
    named = [index for index, header in enumerate(names) if header.strip()] or [0]
    inner = body.select(ROW, pl.nth(range(named[0] + 1, named[-1] + 2)))
    trailing = trailing_notes(_rows(inner.tail(EDGE_ROWS)), _rows(inner.head(EDGE_ROWS)), inner.width - 1)
    across = ranges.filter(pl.col("left") <= named[0], pl.col("right") >= max(named[-1], named[0] + 1))
    columns, row = list(headers), pl.col(ROW)
    # A row that holds nothing but the lower part of merged cells is no further record.
    blank = body_of(texts).select(pl.all_horizontal(pl.col(columns).str.strip_chars().fill_null("") == ""))
    skipped = (
        pl.when(row.is_in(options.skip_rows))
        .then(pl.lit("skipped_row"))
        .when(blank.to_series())
        .then(pl.lit("blank_row"))
        .when(row.is_in([number for number, _ in trailing]) | row.is_in((across["top"] + 1).implode()))
        .then(pl.lit("note_row"))
        .when(pl.all_horizontal(pl.col(columns[index]) == names[index] for index in named))
        .then(pl.lit("repeated_header"))
    )
    reasons = body.select(ROW, check=skipped)
    counts = reasons.group_by("check").agg(row.min(), pl.len()).drop_nulls().sort(ROW)
    for check, first, count in counts.iter_rows():
        remarks.add(check, first, count)
    for number, cells in trailing:
        if number not in options.skip_rows:
            remarks.question(number, cells)
    data = body_of(merged.filled(texts, ranges)).filter(reasons["check"].is_null())
    notes = [*remarks.notes(), *merged.notes(texts, ranges, data[ROW] - 1, margin)]
    frame = pl.DataFrame([_typed(cells) for cells in data])
    return Table(name, frame.lazy(), headers, notes=notes, header_row=header_row or None)


def _stray(outlines: Outlines, sheet: str) -> Cell | None:
    return outlines[sheet]().stray() if sheet in outlines else None


def _refuse_strays(outlines: Outlines, sheets: list[str], file: Opened) -> None:
    for sheet in sheets:
        if stray := _stray(outlines, sheet):
            raise InputError(
                f"{file.name}, sheet '{sheet}': cell {stray.address} lies far outside the table, which makes "
                "the sheet too large to read. Delete that cell and any like it, or copy the table to a new "
                "workbook."
            )


def _chosen_sheet(book: Any, outlines: Outlines, file: Opened) -> str:
    """The sheet that the config names, or else the only visible one with more than a column of notes."""
    asked, names = file.options.sheet, list(book.sheet_names)
    if asked is not None and asked not in names and asked.isdecimal() and 0 < int(asked) <= len(names):
        return str(names[int(asked) - 1])
    if asked is None and len(names) > 1:
        too_large = [name for name in names if _stray(outlines, name)]
        sheets = [
            book.load_sheet(name, header_row=None, n_rows=1, dtypes="string")
            for name in names
            if name not in too_large
        ]
        sheets = [sheet for sheet in sheets if sheet.width and sheet.visible == "visible"]
        tables = [sheet.name for sheet in sheets if sheet.width > 1 and sheet.total_height > 1]
        names = [name for name in names if name in tables + too_large] or [sheet.name for sheet in sheets]
    return file.choose("sheet", asked, names, "sheets")


def _texts(book: Any, sheet: str, name: str) -> tuple[pl.DataFrame, int]:
    """Every cell as text, from row 1, and the number of empty columns that are left out before them.

    The library's own text rounds numbers and hides errors.
    """
    loaded = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    check_width(loaded.width, name)
    batch, errors = loaded.to_arrow_with_errors()
    texts = pl.DataFrame(batch)
    numbers = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="float").to_polars()
    failed: dict[int, list[int]] = {}
    for error in errors.errors if errors else []:
        if "Error(NA)" not in error.detail:
            failed.setdefault(error.position[1], []).append(error.position[0])
    columns = []
    for index, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        text = number.cast(pl.String).zip_with(rounded, text).alias(str(index))
        columns.append(text.scatter(failed[index], "#ERROR") if index in failed else text)
    return pl.DataFrame(columns), loaded.selected_columns[0].absolute_index


def _rows(grid: pl.DataFrame) -> list[Row]:
    return [(number, [cell or "" for cell in cells]) for number, *cells in grid.iter_rows()]


def _typed(cells: pl.Series) -> pl.Series:
    if cells.dtype != pl.String:
        return cells
    cells = cells.replace("", None)
    # 007 and 410.10 were typed as text, and the spelling may matter.
    if cells.str.contains(r"^-?(?:0|[1-9]\d{0,14})(?:\.\d*[1-9])?(?:e-\d+)?$").all():
        return cells.cast(pl.Float64)
    return cells.str.strip_suffix(" 00:00:00")


def _date_origin(file: Opened) -> str:
    if zipfile.is_zipfile(file.path):
        with zipfile.ZipFile(file.path) as archive:
            listed = "xl/workbook.xml" in archive.namelist()
            if listed and re.search(rb"""date1904=["'](1|true)""", archive.read("xl/workbook.xml")):
                return "excel1904"
    elif _XLS_1904 in file.path.read_bytes():
        return "excel1904"
    return "excel"

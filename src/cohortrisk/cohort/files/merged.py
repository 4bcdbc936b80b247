"""Merged cells: a range's value, which a workbook keeps in its first cell, is put in all its cells."""

from collections.abc import Sequence

import polars as pl

from cohortrisk.cohort.files.sheets.outline import Cell, Range
from cohortrisk.cohort.files.table import Note


def within(grid: pl.DataFrame, ranges: Sequence[Range], margin: int) -> pl.DataFrame:
    """The ranges that have a `value`, cut to a grid that starts `margin` columns into the sheet."""
    found = pl.DataFrame(ranges, dict.fromkeys(Range._fields, pl.Int64), orient="row")
    found = found.with_columns(
        pl.col("bottom").clip(upper_bound=grid.height - 1),
        pl.col("left") - margin,
        (pl.col("right") - margin).clip(upper_bound=grid.width - 1),
    )
    found = found.filter(pl.col("top") <= pl.col("bottom"), pl.col("left").is_between(0, "right"))
    valued = [
        some.with_columns(value=grid.to_series(left).gather(some["top"]))
        for (left,), some in found.partition_by("left", as_dict=True).items()
    ]
    none = found.clear().with_columns(value=pl.lit(None, pl.String))
    return pl.concat([none, *valued]).filter(pl.col("value") != "").sort("top", "left")


def filled(grid: pl.DataFrame, ranges: pl.DataFrame) -> pl.DataFrame:
    columns = grid.get_columns()
    for (column,), cells in _cells(ranges).partition_by("column", as_dict=True).items():
        columns[column] = columns[column].clone().scatter(cells["row"], cells["value"])
    return pl.DataFrame(columns)


def notes(grid: pl.DataFrame, ranges: pl.DataFrame, rows: pl.Series, margin: int) -> list[Note]:
    """What filling does to these `rows` of the grid, which are the data."""
    cells = _cells(ranges).filter(
        pl.col("row").is_in(rows.implode()),
        (pl.col("row") != pl.col("top")) | (pl.col("column") != pl.col("left")),
    )
    if cells.is_empty():
        return []
    hidden = pl.concat(
        some.filter(grid.to_series(column).gather(some["row"]).replace("", None) != some["value"])
        for (column,), some in cells.partition_by("column", as_dict=True).items()
    )

    def first(found: pl.DataFrame) -> str:
        row, column = found.select("row", "column").sort("row", "column").row(0)
        return Cell(row, column + margin).address

    message = f"Cells of merged ranges were given their range's value (the first is {first(cells)})."
    found = [Note("merged_cell", cells.height, message)]
    if hidden.height:
        message = (
            f"Cells of merged ranges hide values of their own (the first is {first(hidden)}), and the value "
            "that shows was used. If the hidden ones are right, unmerge the cells."
        )
        found.append(Note("merged_cell_hides_value", hidden.height, message, doubt=True))
    return found


def _cells(ranges: pl.DataFrame) -> pl.DataFrame:
    rows = ranges.with_columns(row=pl.int_ranges("top", pl.col("bottom") + 1)).explode("row")
    return rows.with_columns(column=pl.int_ranges("left", pl.col("right") + 1)).explode("column")

"""Cells as numbers."""

import polars as pl

from cohortrisk.cohort.values.cells import Cells, Parsed, parse
from cohortrisk.cohort.values.numerals import code_number
from cohortrisk.cohort.values.shortcuts import only_if

_REMEDY = (
    "Correct it, list it under `missing`, or give it a number under `values`, as in "
    '{column: NAME, missing: [ND], values: {"<5": 2.5}}. For 1,234 or 1.234, state the file\'s decimal '
    'mark: decimal: "." or decimal: ",". A row that is not data goes under skip_rows.'
)
_DATES = "The column holds dates. If these are times, set time.unit: dates."


def number(cells: Cells) -> Parsed:
    """Float64, always finite."""
    remedy = _DATES if cells.dtype == pl.Date else _REMEDY
    return parse(cells, finite, "a value is not a number", remedy, quick=_quick(cells))


def _quick(cells: Cells) -> pl.Expr | None:
    """Plain numbers that are not codes."""
    if cells.dtype != pl.String or cells.labels:
        return None
    codes = [found for code in (*cells.missing, *cells.values) if (found := code_number(code)) is not None]

    def usable(number: pl.Expr) -> pl.Expr:
        return number.is_finite() & ~number.is_in(codes) if codes else number.is_finite()

    return only_if(cells.raw, cells.marks.plain(cells.raw), usable)


def finite(cells: Cells) -> pl.Expr:
    value = cells.number
    return pl.when(value.is_finite()).then(value)

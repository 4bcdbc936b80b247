"""Cells as ids and codes, spelt alike whichever program wrote the file."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from cohortrisk.cohort.values.cells import Cells, Parsed, parse
from cohortrisk.expressions.code_sets import ROUNDED

_CODE = r"^[A-Za-z][\w-]*[0-9]$"
_PLAIN_CODE = r"^[A-Z]?[0-9][0-9.-]*$"
_SHORTENED_FROM = 1e11
"""R writes 100000 as 1e+05, exactly. Excel does the like from 12 digits up, and rounds."""


def identifier(cells: Cells) -> Parsed:
    """A string. 7, 007, 7.0 and ' 7' are all '7'; other text is kept, case included."""
    remedy = (
        "Export the file again with the ids as text. A rounded id, such as 1.23457E+11, cannot be restored."
    )
    raw = cells.raw
    numeric = cells.dtype == pl.String and cells.first.head(100).cast(pl.UInt64, strict=False).count()
    plain = (
        raw.cast(pl.UInt64, strict=False).is_not_null() & (raw >= "1") if numeric else raw.str.contains(_CODE)
    )
    quick = None if cells.missing or cells.values else pl.when(plain).then(raw)
    return parse(cells, _read, "an id has lost digits", remedy, quick=quick)


def _read(cells: Cells) -> pl.Expr:
    if cells.dtype == pl.Float64:
        single = any(cells.table.sample.schema[name] == pl.Float32 for name in cells.shown)
        return pl.when(cells.raw.abs() < 2 ** (24 if single else 53)).then(
            pl.when(cells.raw == cells.raw.floor())
            .then(cells.raw.cast(pl.Int64, strict=False).cast(pl.String))
            .otherwise(cells.text)
        )
    if cells.dtype != pl.String:
        return cells.text
    text = cells.text.str.strip_prefix("'")
    number = text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return (
        pl.when(text.str.contains(ROUNDED))
        .then(pl.when(number < _SHORTENED_FROM).then(number.cast(pl.Int64, strict=False).cast(pl.String)))
        .when(~cells.blank)
        .then(text.str.replace(r'^(?:=")?0*(\d+)(?:[.,]0{1,2}|[.,]0{4,})?"?$', "$1"))
    )


def code(cells: Cells) -> Parsed:
    """A clinical code as it is written. In 0212 and 410.10 the zeros count."""
    problem = "a code has lost digits"
    remedy = "Export the file again with the codes as text. One such as 1.23457E+15 cannot be restored."
    if cells.dtype != pl.String:
        return parse(cells, _read, problem, remedy)

    def read(cells: Cells) -> pl.Expr:
        return (
            pl.when(cells.text.str.contains(ROUNDED)).then(_read(cells)).when(~cells.blank).then(cells.text)
        )

    plain = pl.when(cells.raw.str.contains(_PLAIN_CODE)).then(cells.raw)
    return parse(cells, read, problem, remedy, quick=None if cells.missing else plain)


def identifiers(parts: Sequence[Cells]) -> Parsed:
    """The id of one column or several, as 'north/7'. It is missing if any part is."""
    reads = [identifier(cells) for cells in parts]
    if len(reads) == 1:
        return reads[0]
    escaped = (read.value.str.replace_all(r"([/\\])", r"\$1") for read in reads)
    bad = pl.any_horizontal(read.bad for read in reads)
    return replace(reads[0], value=pl.concat_str(escaped, separator="/"), bad=bad)


def padding(parts: Sequence[Cells]) -> pl.Expr:
    """The digits of an id that has leading zeros, else null: 07 and 007 in one file may be two people."""
    lengths = []
    for text in (cells.text for cells in parts):
        digits = pl.when(text.str.starts_with("0")).then(text.str.extract(r"^(0\d+)(?:\.0+)?$"))
        lengths.append(digits.str.len_bytes())
    total = pl.sum_horizontal(lengths).cast(pl.UInt16, wrap_numerical=True)
    return pl.when(pl.any_horizontal(one.is_not_null() for one in lengths)).then(total)

"""Cheap expressions for the text of every row of a large file."""

from collections.abc import Callable

import polars as pl

_MOST_COMPARED = 4
"""Up to so many texts, comparing a cell with each is quicker than hashing it."""


def only_if(text: pl.Expr, value: pl.Expr, test: Callable[[pl.Expr], pl.Expr]) -> pl.Expr:
    """The value of a text where it meets the test, else null."""
    # Polars shares a repeated test as a whole, parsing the text again for it, unless a `when` is inside.
    value = pl.when(text.is_not_null()).then(value)
    return pl.when(test(value)).then(value)


def is_among(cell: pl.Expr, listed: pl.Series) -> pl.Expr:
    """Whether a cell is one of the listed values. Never null."""
    listed = listed.drop_nulls()
    if listed.dtype == pl.String and 0 < len(listed) <= _MOST_COMPARED:
        return pl.any_horizontal(cell.eq_missing(pl.lit(one)) for one in listed)
    return cell.is_in(listed.implode()).fill_null(False)


def looked_up(text: pl.Expr, spellings: pl.Series, values: pl.Series) -> pl.Expr:
    """The value of each text that is one of the distinct `spellings`, else null."""
    if len(spellings) > _MOST_COMPARED:
        position = text.cast(pl.Enum(spellings), strict=False).to_physical()
        return position.map_batches(lambda found: values.gather(found), values.dtype, is_elementwise=True)
    found = pl.lit(None, values.dtype)
    for spelling, value in zip(spellings, values, strict=True):
        found = pl.when(text == pl.lit(spelling)).then(pl.lit(value, values.dtype)).otherwise(found)
    return pl.when(text.is_not_null()).then(found)

"""Emptying the rows of a result table."""

from collections.abc import Collection, Sequence
from typing import Any

import polars as pl

HIDDEN = "Hidden to protect a small count."


def is_small(count: pl.Expr, min_count: int) -> pl.Expr:
    return count.is_between(1, min_count - 1).fill_null(False)


def among(frame: pl.DataFrame, columns: Sequence[str], keys: Collection[tuple[Any, ...]]) -> pl.Expr:
    """Whether each row's values of these columns are one of the keys."""
    return pl.lit(pl.Series([key in keys for key in frame.select(columns).iter_rows()], dtype=pl.Boolean))


def blank(frame: pl.DataFrame, where: pl.Expr, keep: Collection[str] = ()) -> pl.DataFrame:
    """Empty every number, with a note, in the rows where the condition holds or is unknown.

    `keep` are the columns that do not come from people.
    """
    where = where.fill_null(True)
    numbers = [name for name, dtype in frame.schema.items() if dtype.is_numeric() and name not in keep]
    changes = [pl.when(~where).then(name).alias(name) for name in numbers]
    return frame.with_columns(*changes, *noted_as_hidden(where) if "note" in frame.columns else ())


def blank_columns(frame: pl.DataFrame, where: pl.Expr, columns: Sequence[str]) -> pl.DataFrame:
    """Empty only these columns in some rows."""
    return frame.with_columns(pl.when(~where).then(name).alias(name) for name in columns)


def noted_as_hidden(where: pl.Expr) -> list[pl.Expr]:
    """The columns of a table's note, which in these rows says that they are hidden."""
    where = where.fill_null(False)
    return [
        pl.when(where).then(pl.lit(HIDDEN)).otherwise("note").alias("note"),
        pl.when(~where).then("_note").alias("_note"),
        pl.when(where).then(True).otherwise("_hidden").alias("_hidden"),
    ]

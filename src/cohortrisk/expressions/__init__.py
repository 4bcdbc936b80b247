"""The one expression language, which docs/expressions.md describes. Nothing is evaluated as Python.

An expression is parsed into a `tree` (from its `tokens`), the `typer` gives every node a type, and `steps`
compiles that to Polars. The result is a `formula`. Its names stand for the columns of `frames` or, in
`cohort.values.sql`, for a file's cells. A `watch` holds a formula against the data, and raises doubts.
"""

from collections.abc import Collection, Iterable

import polars as pl

from cohortrisk.expressions.frames import Schema, over, scope_of
from cohortrisk.expressions.tree import parse
from cohortrisk.expressions.types import Kind


def columns(text: str, place: str) -> list[str]:
    """The columns that an expression reads, in order of first use."""
    return list(parse(text, place).names)


def texts_in(expressions: Iterable[str], place: str) -> frozenset[str]:
    """The texts that some expressions hold. Those that belong together pass them on as `spellings`."""
    return frozenset[str]().union(*(parse(text, place).texts for text in expressions))


def value(text: str, schema: Schema, place: str) -> pl.Expr:
    """An expression over these columns, of whatever kind it gives."""
    return over(text, scope_of(schema), place).expression()


def number(text: str, schema: Schema, place: str, spellings: Collection[str] = ()) -> pl.Expr:
    """A numeric expression over these columns. True and false become 1 and 0."""
    return over(text, scope_of(schema), place, Kind.NUMBER, spellings).expression()


def condition(text: str, schema: Schema, place: str) -> pl.Expr:
    """A true/false expression over these columns. It is null where a value that it needs is missing."""
    return over(text, scope_of(schema), place, Kind.FLAG).expression()

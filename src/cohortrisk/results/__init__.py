"""Result tables: what analyses write and the report reads.

Tables hold aggregates only. Rates are per person-year, risks are proportions and intervals are 95%.
Rows are in the order in which they should be shown. A table or column whose name starts with `_` carries
facts from an analysis to the report and to suppression, and is never published.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import polars as pl

from cohortrisk.analyses import ANALYSES
from cohortrisk.messages import Message, say
from cohortrisk.results.declaration import MESSAGES, ResultTable, Tables, is_internal

__all__ = ["Tables", "declarations", "declared", "published", "stack", "table", "total", "with_messages"]

SCHEMAS: dict[str, pl.Schema]
"""The published columns of each table. It is made when first read, from `declarations`."""


@cache
def declarations() -> dict[str, ResultTable]:
    """Every table by its name: those that analyses share, and then each analysis's own."""
    modules = [import_module(f"{__name__}.shared"), *(analysis.module("tables") for analysis in ANALYSES)]
    found: dict[str, ResultTable] = {}
    for declared in (one for module in modules for one in module.TABLES):
        if declared.name in found:
            raise ValueError(f"The table '{declared.name}' is declared twice. Give one another name.")
        found[declared.name] = declared
    return found


def declared(name: str) -> ResultTable:
    if name not in declarations():
        raise KeyError(f"The table '{name}' is not declared. Add it to TABLES in its analysis's tables.py.")
    return declarations()[name]


def __getattr__(name: str) -> dict[str, pl.Schema]:
    if name != "SCHEMAS":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return {name: frame.schema for name, frame in published({n: table(n) for n in declarations()}).items()}


def table(name: str | ResultTable, rows: pl.DataFrame | Sequence[Mapping[str, Any]] = ()) -> pl.DataFrame:
    """A result table from a frame or rows: columns in order, absent ones empty, NaN as empty.

    In rows, a `note` or a `message` may be a `Message`. A table that no run writes is given by its
    declaration, in place of its name.
    """
    declaration = declared(name) if isinstance(name, str) else name
    schema = declaration.schema
    given = rows.columns if isinstance(rows, pl.DataFrame) else {key for row in rows for key in row}
    if unknown := set(given) - set(schema):
        raise KeyError(f"The table '{declaration.name}' has no columns {sorted(unknown)}")
    if not isinstance(rows, pl.DataFrame):
        rows = pl.DataFrame(list(map(_with_texts, rows)), schema=schema, strict=False)
    absent = [pl.repeat(None, rows.height, eager=True).alias(c) for c in schema if c not in rows.columns]
    typed = rows.hstack(absent).select(pl.col(column).cast(dtype) for column, dtype in schema.items())
    return typed.with_columns(pl.col(pl.Float64).fill_nan(None))


def _with_texts(row: Mapping[str, Any]) -> Mapping[str, Any]:
    for column, parts in MESSAGES.items():
        if isinstance(message := row.get(column), Message):
            row = {**row, column: message.text, parts: message.to_json()}
    return row


def with_messages(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row of a table as it was given to `table`: each note and message is a `Message` again, or None."""
    restored = dict(row)
    for column, parts in MESSAGES.items():
        if parts in restored:
            stored, text = restored.pop(parts), restored[column]
            restored[column] = text and (Message.from_json(stored) if stored else say(text))
    return restored


def published(tables: Tables) -> Tables:
    """The tables and columns that users get."""
    return {
        name: frame.drop(column for column in frame.columns if is_internal(column))
        for name, frame in tables.items()
        if not is_internal(name)
    }


def stack(parts: Iterable[Tables]) -> Tables:
    """The tables of several analyses, one after another."""
    pieces: dict[str, list[pl.DataFrame]] = {}
    for part in parts:
        for name, frame in part.items():
            pieces.setdefault(name, []).append(frame)
    return {name: pl.concat(frames) for name, frames in pieces.items()}


def total(tables: Tables) -> Tables:
    """Stacked accounts of several partitions, added up: rows that differ only in their counts become one."""
    added = {}
    for name, frame in tables.items():
        counts = declared(name).count_columns
        others = [column for column in frame.columns if column not in counts]
        added[name] = table(name, frame.group_by(others, maintain_order=True).agg(pl.col(counts).sum()))
    if "checks" in added:
        # Which partition first reports a check is an accident, so their order cannot be kept.
        added["checks"] = added["checks"].sort("subject", "check", "message")
    return added

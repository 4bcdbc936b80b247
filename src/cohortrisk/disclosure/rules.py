"""Ready-made suppression rules. A table whose counts add up in other ways needs one of its own."""

from collections.abc import Sequence
from itertools import combinations

import polars as pl

from cohortrisk.disclosure.complement import CountCells, Key
from cohortrisk.disclosure.rows import among, blank, is_small
from cohortrisk.results import declared
from cohortrisk.results.declaration import Rule, Tables


def nothing_from_people(tables: Tables, min_count: int) -> Tables:
    """For a table that holds no number from the cohort."""
    for name in tables:
        if declared(name).counts:
            raise ValueError(f"The table '{name}' has counts, so it needs a rule that hides them.")
    return tables


def each_row(keep: Sequence[str] = ()) -> Rule:
    """For rows that add up to no published total.

    A row is hidden if a count is small, or the difference of two: 98 events in 100 people leave 2 without.
    `keep` are the numbers that do not come from people.
    """

    def rule(tables: Tables, min_count: int) -> Tables:
        return {name: blank(frame, _has_small(name, min_count), keep) for name, frame in tables.items()}

    return rule


def parts_of_totals(total: Sequence[str], keep: Sequence[str] = ()) -> Rule:
    """For rows that divide people, so that those which agree on the columns `total` add up to a known number.

    Rows are hidden as by `each_row`, with enough others that no hidden one follows from the total. The
    total itself must not be among the rows.
    """

    def rule(tables: Tables, min_count: int) -> Tables:
        return {
            name: blank(frame, small_parts(frame, total, declared(name).count_columns, min_count), keep)
            for name, frame in tables.items()
        }

    return rule


def small_parts(frame: pl.DataFrame, total: Sequence[str], counts: Sequence[str], min_count: int) -> pl.Expr:
    """Whether `parts_of_totals` hides each row."""
    numbered = frame.with_row_index("_row")
    hidden: set[Key] = set()
    for rows in numbered.drop_nulls(counts).partition_by(total):
        cells = CountCells(min_count)
        parts = [
            cells.add((row,), (*values, *(abs(a - b) for a, b in combinations(values, 2))))
            for row, *values in rows.select("_row", *counts).rows()
        ]
        cells.add_total(("total",), parts)
        hidden |= cells.hidden()
    incomplete = pl.any_horizontal(pl.col(counts).is_null()) & any_small(counts, min_count)
    return among(numbered, ["_row"], hidden) | incomplete


def _has_small(name: str, min_count: int) -> pl.Expr:
    if not declared(name).counts:
        raise ValueError(f"The table '{name}' declares no counts, so no row of it can be told to be small.")
    return any_small(declared(name).count_columns, min_count)


def any_small(columns: Sequence[str], min_count: int) -> pl.Expr:
    """Whether one of these counts is small, or the difference of two."""
    counts = [pl.col(column) for column in columns]
    differences = [(a - b).abs() for a, b in combinations(counts, 2)]
    return pl.any_horizontal(is_small(count, min_count) for count in [*counts, *differences])

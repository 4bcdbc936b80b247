"""Columns that say in which unit a frame holds a measure of `HELD_AS_STATED`.

The unit is the one category of the column's type. So it stays with the rows however they are filtered,
stacked or imputed, and it can be read from the schema alone, as expressions are.
"""

from collections.abc import Mapping

import polars as pl

_PREFIX = "_unit_of_"


def unit_columns(units: Mapping[str, str]) -> list[pl.Expr]:
    """An empty unit says that the config states none."""
    return [pl.lit(unit, pl.Enum([unit])).alias(_PREFIX + name) for name, unit in units.items()]


def is_unit_column(column: str) -> bool:
    return column.startswith(_PREFIX)


def units_in(schema: Mapping[str, pl.DataType]) -> dict[str, str]:
    """The reverse of `unit_columns`."""
    return {
        column.removeprefix(_PREFIX): dtype.categories[0]
        for column, dtype in schema.items()
        if is_unit_column(column) and isinstance(dtype, pl.Enum)
    }

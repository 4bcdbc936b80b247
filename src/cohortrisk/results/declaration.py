"""How a result table is declared: its columns, and its rule for small-cell suppression."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import polars as pl

Tables = dict[str, pl.DataFrame]
Rule = Callable[[Tables, int], Tables]
"""Is given `min_count` and every table that names this rule, and returns them all with small cells hidden."""

MESSAGES = {"note": "_note", "message": "_message", "_brief": "_brief_parts"}
"""The columns that hold a `Message`, each with the column that keeps its parts."""

_COUNTED = ("people", "events", "deaths", "cases", "count", "n", "at_risk")


def is_internal(name: str) -> bool:
    """Whether a table or column stays within a run."""
    return name.startswith("_")


@dataclass(frozen=True)
class ResultTable:
    """Each group of columns is a string of names. The table has them in the order of the groups."""

    name: str
    row: str
    """What one row is, for the manual."""
    _: KW_ONLY
    suppression: Rule
    labels: str = ""
    """Text that says what the row is about."""
    integers: str = ""
    """Whole numbers that count no people, such as the number of a risk group."""
    counts: str = ""
    """Of people, events or anything else of theirs. None that is below `min_count` is ever published."""
    numbers: str = ""
    notes: str = ""
    """Text that follows the numbers."""
    facts: Mapping[str, pl.DataType] = field(default_factory=dict)
    """Internal columns."""

    def __post_init__(self) -> None:
        if not callable(self.suppression):
            raise TypeError(
                f"The table '{self.name}' has no suppression rule. Give one from cohortrisk.disclosure.rules."
            )
        for column in f"{self.integers} {self.numbers}".split():
            if column in _COUNTED or column.rpartition("_")[2] in _COUNTED:
                raise TypeError(
                    f"In the table '{self.name}', '{column}' is a count. Declare it under `counts`."
                )

    @property
    def count_columns(self) -> list[str]:
        return self.counts.split()

    @cached_property
    def schema(self) -> pl.Schema:
        """With a `note` comes `_hidden`, which is true where suppression has emptied the row."""
        groups = (
            (self.labels, pl.String()),
            (self.integers, pl.Int64()),
            (self.counts, pl.Int64()),
            (self.numbers, pl.Float64()),
            (self.notes, pl.String()),
        )
        columns = {name: dtype for names, dtype in groups for name in names.split()} | dict(self.facts)
        columns |= {parts: pl.String() for column, parts in MESSAGES.items() if column in columns}
        if "note" in columns:
            columns["_hidden"] = pl.Boolean()
        return pl.Schema(columns)

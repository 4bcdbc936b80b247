"""Statistical disclosure control: hides small counts, and whatever would give them away.

It runs before any aggregate is written. docs/report.md gives the rules and their limits.
"""

import polars as pl

from cohortrisk.disclosure.messages import mask_messages
from cohortrisk.disclosure.rows import blank, is_small
from cohortrisk.results import Tables, declarations, declared, table


def suppress(tables: Tables, min_count: int) -> Tables:
    """The tables with no count from 1 to `min_count` - 1, each by its declared rule.

    A table that is not declared, or that its rule does not return, is an error.
    """
    hidden: Tables = {}
    for rule in dict.fromkeys(declared(name).suppression for name in tables):
        names = [name for name, one in declarations().items() if one.suppression == rule]
        found = rule({name: tables[name] if name in tables else table(name) for name in names}, min_count)
        if set(found) != set(names):
            raise ValueError(f"A suppression rule was given the tables {names}, and returned {list(found)}.")
        hidden |= found
    return {name: mask_messages(_without_small(name, hidden[name], min_count), min_count) for name in tables}


def _without_small(name: str, frame: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """The last guard: whatever the rule did, no declared count stays small."""
    small = [is_small(pl.col(column), min_count) for column in declared(name).count_columns]
    return blank(frame, pl.any_horizontal(small)) if small else frame

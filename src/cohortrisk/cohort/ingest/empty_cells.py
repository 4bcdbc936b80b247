"""Measures that have a value where their cells are empty, as `COALESCE(x, 0)` and `x IS NOT NULL` do.

Such a value also holds where a joined file has no row, and does not show that a visit took place.
"""

from collections.abc import Sequence

import polars as pl

from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.sources import ID, Role
from cohortrisk.cohort.values import Cells, Parsed
from cohortrisk.cohort.values.cells import NEVER
from cohortrisk.expressions.steps import ELSE_FOR_MISSING
from cohortrisk.measures import name_of

RECORDED = "_recorded "
"""Starts the key of a value that is true where such a measure's cells hold anything, and otherwise null."""


def value_when_empty(cells: Cells, read: Parsed) -> float | str | None:
    value: float | str | None = _empty_row(cells).select(read.value).item()
    return value


def provides_for_empty(cells: Cells) -> bool:
    """Whether an expression says what empty cells mean. An ELSE that merely catches them does not."""
    if not (cells.evaluation and cells.inputs):
        return False
    inputs = [_empty_row(cells).select(one.value).to_series() for one in cells.inputs]
    return not cells.evaluation.formula.trace(inputs, 1)[ELSE_FOR_MISSING].any()


def recorded(cells: Cells) -> pl.Expr:
    columns = cells.evaluation.cells.values() if cells.evaluation else [cells]
    return pl.when(pl.any_horizontal(NEVER, *(~one.blank for one in columns))).then(True)


def with_absent_rows(
    rows: pl.DataFrame, wanted: pl.DataFrame, on: Sequence[str], role: Role, log: ProblemLog
) -> pl.DataFrame:
    """A joined file's rows, and one of empty cells for each of the `wanted` people or exams that has none."""
    if not role.when_absent:
        return rows
    absent = wanted.select(*PLACE, *on).drop_nulls(on).join(rows, on=on, how="anti", maintain_order="left")
    for key, value in role.when_absent.items():
        message = (
            f"{'People' if role.place == 'people.join' else 'Exams'} with no row in {role.files()}, which "
            "got the value that the expression gives for empty cells. To keep them missing, start it with "
            "CASE WHEN id IS NULL THEN NULL, naming that file's id."
        )
        # Where the file has empty cells too, the expression may have been written for those alone.
        log.note("no_joined_row", name_of(key), absent, [ID], message)
        if rows[RECORDED + key].has_nulls():
            log.doubt("no_joined_row", name_of(key))
        absent = absent.with_columns(pl.lit(value, role.schema[key]).alias(key))
    return pl.concat([rows, absent], how="diagonal")


def _empty_row(cells: Cells) -> pl.DataFrame:
    return cells.table.sample.clear(1)

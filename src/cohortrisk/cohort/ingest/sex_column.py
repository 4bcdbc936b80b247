"""The name `sex` in an expression over a file whose column of sex is called otherwise."""

from collections.abc import Sequence

from cohortrisk.cohort.files import Table
from cohortrisk.config.columns import VISIT
from cohortrisk.expressions.tree import with_names_replaced
from cohortrisk.quoting import sql_identifier


def with_sex_column(text: str, column: str | None, tables: Sequence[Table], place: str) -> str:
    """`sex` stands for `column`, where no file has a column of that very name."""
    if column is None or VISIT in text or any(table.find("sex") or table.find(text) for table in tables):
        return text
    if not any(table.find(column) for table in tables):
        return text
    quoted = sql_identifier(column)
    return with_names_replaced(text, place, lambda name, written: quoted if name == "sex" else written)

"""The missing-value codes and units of a table's columns, which hold in every expression over them."""

from collections.abc import Sequence

from cohortrisk.cohort.files import Table
from cohortrisk.cohort.score_table.mapping import Input
from cohortrisk.cohort.values.column_types import ColumnFacts, Facts, gathered_facts
from cohortrisk.config.columns import MeasureColumn, Sex


def column_facts(table: Table, inputs: Sequence[Input]) -> Facts:
    return gathered_facts(table, ((one.given.column, _facts(one)) for one in inputs if one.given.column))


def _facts(one: Input) -> ColumnFacts:
    return ColumnFacts(
        missing=tuple(one.given.missing),
        unit=one.table_unit,
        measure=one.name if isinstance(one.given, MeasureColumn) else None,
        sex=one.given if isinstance(one.given, Sex) else None,
    )

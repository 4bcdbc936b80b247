"""What a mapping says of each column of a table, which holds in every expression that reads it."""

from collections.abc import Sequence
from dataclasses import replace

from cohortrisk.cohort.files import Table
from cohortrisk.cohort.profiles.mapping import Input
from cohortrisk.cohort.values.column_types import ColumnFacts
from cohortrisk.config.columns import MeasureColumn, Sex
from cohortrisk.errors import InputError


def column_facts(table: Table, inputs: Sequence[Input]) -> dict[str, ColumnFacts]:
    """A column that two inputs read in different units has none."""
    found: dict[str, ColumnFacts] = {}
    disputed = set()
    for one in inputs:
        try:
            name = table.find(one.given.column) if one.given.column else None
        except InputError:  # The input's own error says so.
            continue
        if name is None:
            continue
        facts = found.get(name, ColumnFacts())
        facts = replace(facts, missing=(*facts.missing, *one.given.missing))
        if isinstance(one.given, Sex):
            facts = replace(facts, sex=one.given)
        if unit := one.table_unit:
            if facts.unit and facts.unit != unit:
                disputed.add(name)
            facts = replace(
                facts, unit=unit, measure=one.name if isinstance(one.given, MeasureColumn) else None
            )
        found[name] = facts
    return found | {name: replace(found[name], unit=None, measure=None) for name in disputed}

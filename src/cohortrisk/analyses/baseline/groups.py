"""Subgroups of a baseline: one for each value of an expression."""

from dataclasses import dataclass

import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.bands import number_label
from cohortrisk.errors import InputError
from cohortrisk.stats.arrays import Flags


@dataclass(frozen=True)
class Group:
    """A row of the table `_groups`, with the mask of its members."""

    label: str
    members: Flags
    sex: str | None = None
    age_class: str | None = None
    by: str | None = None
    value: str | None = None
    site: str | None = None
    """Its name as a study, if it is one of the sites of `pool_by`."""


def groups_by(baseline: pl.DataFrame, text: str, place: str) -> list[Group]:
    """A group for each value of the expression, and lastly one for those who have none."""
    values = baseline.with_columns(_group=expressions.value(text, visible(baseline), place))["_group"]
    missing = Group(f"{text} is missing", values.is_null().to_numpy(), by=text, value="missing")
    if values.dtype == pl.Boolean:
        sides = ((text, True), (f"not ({text})", False))
        return [
            *(Group(label, values.eq_missing(side).to_numpy(), by=text) for label, side in sides),
            missing,
        ]
    levels = values.drop_nulls().unique().sort()
    if len(levels) > limits.CATEGORIES:
        raise InputError(
            f"{place}: '{text}' has over {limits.CATEGORIES} values, too many for groups. Use a "
            f"condition, as in '{text} >= 30'."
        )
    members: dict[str, Flags] = {}
    for level in levels:
        # Numbers that differ only by rounding share a label, and so a group.
        value = number_label(level) if values.dtype.is_numeric() else str(level)
        members[value] = members.get(value, False) | values.eq_missing(level).to_numpy()
    return [
        *(Group(f"{text} = {value}", mask, by=text, value=value) for value, mask in members.items()),
        missing,
    ]

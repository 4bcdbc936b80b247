"""Subgroups of a baseline: one for each value of an expression, or each category of a measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline.config_groups import Cut, Grouping, grouping_expression
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.needs import measures_of
from cohortrisk.bands import age_labels, category_labels, number_label
from cohortrisk.errors import InputError
from cohortrisk.measures import SEXES
from cohortrisk.stats.arrays import Flags
from cohortrisk.ties import DIGITS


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
    missing: bool = False
    """Whether these are the people who have no value of `by`. No test compares them with the others."""


def everyone(baseline: pl.DataFrame) -> Group:
    return Group("all", np.ones(baseline.height, dtype=bool))


def sexes(baseline: pl.DataFrame) -> list[Group]:
    return [Group(sex, (baseline["sex"] == sex).to_numpy(), sex=sex) for sex in SEXES]


def measures_in_groupings(by: Sequence[Grouping], place: str) -> tuple[str, ...]:
    """For `Needs.grouping`. `place` is that of the key `by`."""
    return measures_of(list(map(grouping_expression, by)), place)


def subgroups(baseline: pl.DataFrame, grouping: Grouping, place: str) -> list[Group]:
    """The groups of one entry of `by`, which hold everyone once. Any may be empty, but for the `missing`."""
    if grouping == "sex":
        return sexes(baseline)
    if isinstance(grouping, Cut):
        *known, missing = _categories(baseline, grouping, place)
    else:
        *known, missing = groups_by(baseline, grouping, place, can_cut=True)
    return [*known, missing] if missing.members.any() else known


def groups_by(baseline: pl.DataFrame, text: str, place: str, *, can_cut: bool = False) -> list[Group]:
    """A group for each value of the expression, and lastly one for those who have none."""
    values = baseline.with_columns(_group=expressions.value(text, visible(baseline), place))["_group"]
    missing = _missing(text, values)
    if values.dtype == pl.Boolean:
        sides = ((text, True), (f"not ({text})", False))
        return [
            *(Group(label, values.eq_missing(side).to_numpy(), by=text) for label, side in sides),
            missing,
        ]
    levels = values.drop_nulls().unique().sort()
    if len(levels) > limits.CATEGORIES:
        cut = ", or categories, as in {measure: NAME, breaks: [25, 30]}" if can_cut else ""
        raise InputError(
            f"{place}: '{text}' has over {limits.CATEGORIES} values, too many for groups. Use a "
            f"condition, as in '{text} >= 30'{cut}."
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


def _categories(baseline: pl.DataFrame, cut: Cut, place: str) -> list[Group]:
    number = expressions.number(grouping_expression(cut), visible(baseline), place)
    # Rounding keeps a value that is on a break, but for unit conversion, on that break.
    values = baseline.with_columns(_group=number.round(DIGITS))["_group"]
    position = np.searchsorted(cut.breaks, values.to_numpy(), side="right")
    name, missing = cut.measure, _missing(cut.measure, values)
    members = [(position == k) & ~missing.members for k in range(len(cut.breaks) + 1)]
    if name == "age" and not cut.unit:
        labels = zip(age_labels(cut.breaks), members, strict=True)
        return [*(Group(f"age {label}", mask, age_class=label) for label, mask in labels), missing]
    unit = f" {cut.unit}" if cut.unit else ""
    labels = zip((label + unit for label in category_labels(cut.breaks)), members, strict=True)
    return [*(Group(f"{name} {label}", mask, by=name, value=label) for label, mask in labels), missing]


def _missing(text: str, values: pl.Series) -> Group:
    return Group(f"{text} is missing", values.is_null().to_numpy(), by=text, value="missing", missing=True)

"""The groups of a validation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.bands import age_labels, number_label
from cohortrisk.errors import InputError
from cohortrisk.measures import SEXES
from cohortrisk.results import table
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


def groups_of(baseline: pl.DataFrame, validation: Validation, place: str) -> list[Group]:
    """Everyone, each sex, the age classes, and what `by` adds. Imputed values never decide a group."""
    sexes = [Group(sex, (baseline["sex"] == sex).to_numpy(), sex=sex) for sex in SEXES]
    groups = [Group("all", np.ones(baseline.height, dtype=bool)), *sexes]
    if bounds := validation.age_classes:
        position = np.searchsorted(bounds, baseline["age"].to_numpy(), side="right")
        ages = [
            Group(f"age {label}", position == k, age_class=label)
            for k, label in enumerate(age_labels(bounds))
        ]
        groups += ages
        if validation.sex_by_age:
            groups += [
                Group(f"{sex.label}, {age.label}", sex.members & age.members, sex.sex, age.age_class)
                for sex in sexes
                for age in ages
            ]
    for text, key in validation.groupings().items():
        *known, missing = groups_by(baseline, text, f"{place}.{key}")
        if key == "pool_by":
            known = [replace(group, site=group.value or group.label) for group in known]
        groups += [*known, missing]
    return groups


def groups_table(validation: str, groups: Iterable[Group]) -> pl.DataFrame:
    rows = [
        {
            "validation": validation,
            "group": one.label,
            "sex": one.sex,
            "age_class": one.age_class,
            "by": one.by,
            "value": one.value,
            "site": one.site,
        }
        for one in groups
    ]
    return table("_groups", rows)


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

"""The groups of a validation."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.groups import Group, everyone, groups_by, sexes
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.bands import age_labels
from cohortrisk.results import table


def groups_of(baseline: pl.DataFrame, validation: Validation, place: str) -> list[Group]:
    """Everyone, each sex, the age classes, and what `by` adds. Imputed values never decide a group."""
    by_sex = sexes(baseline)
    groups = [everyone(baseline), *by_sex]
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
                for sex in by_sex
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

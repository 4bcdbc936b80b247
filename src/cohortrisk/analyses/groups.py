"""The groups of a validation, each with its label and the mask of its members."""

import numpy as np
import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline_exams import visible
from cohortrisk.bands import age_labels, number_label
from cohortrisk.config.analyses import Validation
from cohortrisk.errors import InputError
from cohortrisk.validation.arrays import Flags

SEXES = ("female", "male")


def groups_of(baseline: pl.DataFrame, validation: Validation, place: str) -> dict[str, Flags]:
    """Everyone, each sex, the age classes, and what `by` adds. Imputed values never decide a group."""
    sexes = {sex: (baseline["sex"] == sex).to_numpy() for sex in SEXES}
    groups = {"all": np.ones(baseline.height, dtype=bool), **sexes}
    if bounds := validation.age_classes:
        age_class = np.searchsorted(bounds, baseline["age"].to_numpy(), side="right")
        ages = {f"age {label}": age_class == k for k, label in enumerate(age_labels(bounds))}
        groups |= ages
        if validation.sex_by_age:
            groups |= {f"{sex}, {label}": sexes[sex] & ages[label] for sex in sexes for label in ages}
    for text in validation.by:
        groups |= _by(baseline, text, f"{place}.by")
    return groups


def _by(baseline: pl.DataFrame, text: str, place: str) -> dict[str, Flags]:
    values = baseline.with_columns(_group=expressions.value(text, visible(baseline), place))["_group"]
    dtype = values.dtype
    if dtype == pl.Boolean:
        labels = {True: text, False: f"not ({text})"}
    else:
        levels = values.drop_nulls().unique().sort()
        if len(levels) > limits.CATEGORIES:
            raise InputError(
                f"{place}: '{text}' has over {limits.CATEGORIES} values, too many for groups. Use a "
                f"condition, as in '{text} >= 30'."
            )
        labels = {v: f"{text} = {number_label(v) if dtype.is_numeric() else v}" for v in levels}
    groups: dict[str, Flags] = {}
    for value, label in labels.items():
        # Numbers that differ only by rounding share a label, and so a group.
        groups[label] = groups.get(label, False) | values.eq_missing(value).to_numpy()
    return groups | {f"{text} is missing": values.is_null().to_numpy()}

"""Fitting an association: every adjustment set, in every group and imputation."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.exposure import Coding, fix_coding
from cohortrisk.analyses.association.follow_up import FollowUp, recorded_values
from cohortrisk.analyses.association.matrix import Array, Matrix, by_row, matrix_of
from cohortrisk.analyses.association.model import Model, model_of
from cohortrisk.analyses.association.needs import association_needs, imputable, place_of, terms_in_age
from cohortrisk.analyses.association.periods import EXPOSURE
from cohortrisk.analyses.association.person_time import PersonTime, fewest, person_time
from cohortrisk.analyses.association.ratios import Fits
from cohortrisk.analyses.baseline.cautions import about_extremes
from cohortrisk.analyses.baseline.config_groups import grouping_name
from cohortrisk.analyses.baseline.groups import Group, everyone, subgroups
from cohortrisk.analyses.baseline.missing_inputs import completed
from cohortrisk.analyses.baseline.terms import Term, TooFewValuesError, expand
from cohortrisk.messages import Message
from cohortrisk.results.cautions import Caution
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sampling import Design

_CENTRAL = (0.01, 0.99)
"""A spline's curve is given between these centiles."""


@dataclass
class InGroup:
    group: Group
    grouping: str | None
    """The entry of `by` that it comes from."""
    design: Design | None = None
    counts: list[list[PersonTime]] = field(default_factory=list)
    """By imputation: of the whole group, and then of each level."""
    extent: tuple[float, float] = (0, 0)
    models: dict[str, list[Model]] = field(default_factory=lambda: defaultdict(list))
    failures: dict[str, Message | None] = field(default_factory=dict)
    fewest: dict[str, int] = field(default_factory=dict)
    """By the name of each yes/no column."""

    def fits(self, adjustment: str) -> Fits:
        failure, df = self.failures.get(adjustment), self.design.df if self.design else math.inf
        return Fits([] if failure else self.models[adjustment], failure, df)


@dataclass(frozen=True)
class Estimates:
    coding: Coding
    sets: Mapping[str, Sequence[Term]]
    groups: list[InGroup]
    """Everyone is first."""
    cautions: list[Caution]


def estimate(follow_up: FollowUp, name: str, keys: Association) -> Estimates:
    """Raises NotEstimableError if there is nothing to fit. One model that fails says so in its `Fits`."""
    people, needs = follow_up.people, association_needs(name, keys)
    if people.is_empty():
        raise NotEstimableError("Nobody entered it. The participant flow shows why.")
    coding, sets = _fixed_terms(follow_up, name, keys)
    groups = [InGroup(everyone(people), None)]
    for one in keys.by:
        groups += [
            InGroup(group, grouping_name(one)) for group in subgroups(people, one, f"{needs.place}.by")
        ]
    cautions: list[Caution] = []
    for version in completed(people, keys, needs.place, imputable(needs)):
        matrix = matrix_of(follow_up, version, coding, sets, keys, needs.place)
        cautions = list(about_extremes(_amounts(matrix, coding, sets)))
        for group in groups:
            _fit_group(group, matrix.among(group.group.members), coding, sets, keys)
        del matrix
    return Estimates(coding, sets, groups, cautions)


def _fixed_terms(follow_up: FollowUp, name: str, keys: Association) -> tuple[Coding, dict[str, list[Term]]]:
    place, people, left_out = place_of(name), follow_up.people, terms_in_age(name, keys)
    recorded = recorded_values(follow_up, name, keys)
    weights = None
    if "survey_weight" in people:
        weights = pl.Series(by_row(follow_up, people["survey_weight"].to_numpy()))
    try:
        coding = fix_coding(keys.exposure, recorded[EXPOSURE], weights, f"{place}.exposure")
        sets = {
            adjustment: expand(
                [one for one in terms if one not in left_out], recorded, f"{place}.adjust.{adjustment}"
            )
            for adjustment, terms in keys.adjust.items()
        }
    except TooFewValuesError as error:
        raise NotEstimableError(error.reason) from None
    return coding, sets


def _amounts(matrix: Matrix, coding: Coding, sets: Mapping[str, Sequence[Term]]) -> dict[str, Array]:
    """The values in which an outlier matters."""
    terms = {term.text: matrix.columns[term.columns[0].expression] for own in sets.values() for term in own}
    return {k: x for k, x in (terms | {coding.name: matrix.exposure}).items() if x.dtype == np.float64}


def _fewest_by_column(matrix: Matrix, term: Term) -> dict[str, int]:
    """A level's coefficient rests on the reference level too."""
    flags = {column.name: matrix.columns[column.expression] for column in term.columns}
    if not len(matrix.data) or any(values.dtype != bool for values in flags.values()):
        return {}
    shared = fewest(matrix.data, reduce(np.logical_or, flags.values())) if len(flags) > 1 else None
    return {name: min(filter(None, (fewest(matrix.data, x), shared))) for name, x in flags.items()}


def _fit_group(
    group: InGroup, matrix: Matrix, coding: Coding, sets: Mapping[str, Sequence[Term]], keys: Association
) -> None:
    """Adds one imputation."""
    group.design = matrix.design
    group.counts.append(person_time(matrix, coding, keys.exposure.lag or 0))
    if coding.form == "spline" and len(matrix.data):
        low, high = np.quantile(matrix.exposure, _CENTRAL)
        group.extent = float(low), float(high)
    for term in {term for terms in sets.values() for term in terms}:
        for name, count in _fewest_by_column(matrix, term).items():
            group.fewest[name] = min(count, group.fewest.get(name, count))
    for adjustment, terms in sets.items():
        try:
            group.models[adjustment].append(model_of(matrix, coding, terms, keys, group.grouping is None))
        except NotEstimableError as error:
            group.failures[adjustment] = error.note

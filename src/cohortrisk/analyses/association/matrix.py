"""The arrays that an association's models are fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk import expressions
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.follow_up import FollowUp
from cohortrisk.analyses.association.people import AGE_ON_THE_CLOCK
from cohortrisk.analyses.association.periods import EXPOSURE, START
from cohortrisk.analyses.baseline.config_groups import Grouping
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.groups import subgroups
from cohortrisk.analyses.baseline.missing_inputs import not_computable
from cohortrisk.analyses.baseline.people import status_of
from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.analyses.baseline.terms import Term, column_values
from cohortrisk.stats.arrays import Flags, sums_before
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sampling import Design, sampling_design
from cohortrisk.stats.survival_data import Rows, SurvivalData

Array = NDArray[Any]


@dataclass(frozen=True)
class Matrix:
    data: SurvivalData
    exposure: Array
    """As `Coding.encode` gives it."""
    columns: Mapping[str, Array]
    """Of all the adjustment sets, by their expressions."""
    design: Design

    def among(self, members: Flags) -> Self:
        """The rows of these people."""
        if members.all():
            return self
        data, people, rows = self.data, None, members
        if data.people is not None:
            counts = np.diff(data.people)
            people, rows = sums_before(counts[members]), members.repeat(counts)
        start, stratum, weight = (
            None if x is None else x[rows] for x in (data.start, data.stratum, data.weight)
        )
        return replace(
            self,
            data=SurvivalData(data.stop[rows], data.status[rows], start, stratum, weight, people),
            exposure=self.exposure[rows],
            columns={key: values[rows] for key, values in self.columns.items()},
            design=self.design.take(np.flatnonzero(members)),
        )


def by_row(follow_up: FollowUp, values: Array) -> Array:
    """Each person's value at each of their rows."""
    return values if follow_up.edges is None else values.repeat(np.diff(follow_up.edges))


def matrix_of(
    follow_up: FollowUp,
    completed: pl.DataFrame,
    coding: Coding,
    sets: Mapping[str, Sequence[Term]],
    keys: Association,
    place: str,
) -> Matrix:
    """For the people as they are, or for one imputation of them. Raises NotEstimableError."""
    people, rows, columns = follow_up.people, _Filling(follow_up.rows), _Filling(follow_up.rows)
    for places, piece in follow_up.pieces(completed):
        rows.put("exposure", places, coding.encode(piece[EXPOSURE]))
        for name in (START, "stop", "event"):
            rows.put(name, places, piece[name].to_numpy())
        done: set[str] = set()
        for terms in sets.values():
            if new := [(term, one) for term in terms for one in term.columns if one.expression not in done]:
                values = column_values(piece, terms, f"{place}.adjust")
                for term, column in new:
                    columns.put(column.expression, places, _compact(values.pop(column.name), term))
                    done.add(column.expression)
    start, stop, status = rows.arrays[START], rows.arrays["stop"], rows.arrays["event"].astype(np.int8)
    if keys.on_age:
        age = by_row(follow_up, people[AGE_ON_THE_CLOCK].to_numpy())
        start, stop = _plus(start, age), _plus(stop, age)
    if keys.family == "fine_gray":
        status = status_of(people)
    given = design_of(people)
    weight = given.get("weight")
    data = SurvivalData(
        stop,
        status,
        start if keys.on_age or keys.updated else None,
        by_row(follow_up, _strata(people, keys.strata, f"{place}.strata")) if keys.strata else None,
        None if weight is None else by_row(follow_up, weight / weight.mean()),
        follow_up.edges,
    )
    units = (given.get(key) for key in ("stratum", "cluster", "sampled"))
    design = sampling_design(people.height, bool(given), *units)
    return Matrix(data, rows.arrays["exposure"], columns.arrays, design)


class _Filling:
    """Arrays that are filled a partition at a time."""

    def __init__(self, size: int) -> None:
        self._size, self.arrays = size, dict[str, Array]()

    def put(self, name: str, places: Rows, values: Array) -> None:
        if isinstance(places, slice):
            self.arrays[name] = values
            return
        whole = self.arrays.get(name)
        if whole is None:
            whole = np.empty(self._size, values.dtype)
        whole = whole.astype(np.result_type(whole, values), copy=False)
        whole[places] = values
        self.arrays[name] = whole


def _compact(values: Array, term: Term) -> Array:
    """Yes or no takes an eighth of the memory of a number."""
    if not np.isfinite(values).all():
        raise NotEstimableError(not_computable(term.text))
    flags = values == 1
    return flags if (flags == values).all() else values


def _plus(values: Array, others: Array) -> Array:
    return np.add(values, others, out=values if values.flags.writeable else None)


def _strata(people: pl.DataFrame, strata: Sequence[Grouping], place: str) -> Array:
    """A number for each combination of values at baseline. There may be any number of them."""
    parts = []
    for one in strata:
        if isinstance(one, str):
            parts.append(people.with_columns(_part=expressions.value(one, visible(people), place))["_part"])
        else:
            masks = [group.members for group in subgroups(people, one, place)]
            parts.append(pl.Series(np.argmax(masks, axis=0)))
    combined = pl.DataFrame({str(k): part for k, part in enumerate(parts)}).to_struct()
    return (combined.rank("dense") - 1).to_numpy()

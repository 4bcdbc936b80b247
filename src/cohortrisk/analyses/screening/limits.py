"""Doubts about the breaks that an analysis classifies by."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import polars as pl

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Limits
from cohortrisk.expressions.frames import type_of
from cohortrisk.expressions.types import Suspicion
from cohortrisk.expressions.unit_doubts import implausible_constant
from cohortrisk.measures import column_of


class LimitWatch:
    """`users_unit` is the unit that the config states for the measure."""

    def __init__(self, limits: Limits, users_unit: str | None) -> None:
        self.limits = limits
        self._type = replace(type_of(limits.measure, pl.Float64()), users_unit=users_unit)
        self._low, self._high = inf, -inf

    def add(self, cohort: Cohort) -> None:
        column = column_of(self.limits.measure)
        if self.limits.measure == "age":
            # People pass age limits later on, so only limits far below everybody's age are suspect.
            values = ((cohort.people["entry"] - cohort.people["birth"]) / 2).append(pl.Series([inf]))
        else:
            values = cohort.people.get_column(
                column, default=cohort.exams.get_column(column, default=pl.Series())
            )
        if values.dtype.is_numeric() and values.count():
            low, high = values.to_frame("value").select(low=pl.min("value"), high=pl.max("value")).row(0)
            self._low, self._high = min(self._low, low), max(self._high, high)

    def suspicions(self) -> Iterator[Suspicion]:
        values, unit = self.limits.values, self._type.unit
        if not self.limits.unit_stated and any(implausible_constant(one, self._type, True) for one in values):
            message = f"People, classified by limits read as {unit}. If they are not, state `unit`."
            yield Suspicion("implausible_threshold", message)
        elif self._low <= self._high and not any(self._low < one <= self._high for one in values):
            message = (
                f"People, whom the limits do not divide: each is beyond all values of {self.limits.measure}. "
                "Limits are values of the measure, and not quantiles or a number of groups."
            )
            yield Suspicion("implausible_threshold", message)

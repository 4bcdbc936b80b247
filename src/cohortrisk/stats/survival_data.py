"""Follow-up in the counting-process form: rows (start, stop], each with the status at its stop."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, run_numbers, run_totals

Rows = slice | Integers


@dataclass(frozen=True)
class SurvivalData:
    """Rows may be in any order. Times are in years, and those within `TIED` are the same."""

    stop: Floats
    status: NDArray[Any]
    """0 censored, 1 event, 2 death from another cause. Only Fine and Gray's model tells 2 from 0."""
    start: Floats | None = None
    """Below `stop`. With None, every row is at risk from the beginning."""
    stratum: NDArray[Any] | None = None
    """0, 1, ...: each has a baseline hazard of its own."""
    weight: Floats | None = None
    """Positive, and about 1 on average."""
    people: Integers | None = None
    """If a person may have several rows, or none: where each one's rows begin, and lastly their number."""

    def __len__(self) -> int:
        return len(self.stop)

    @property
    def size(self) -> int:
        """The number of people."""
        return len(self) if self.people is None else len(self.people) - 1

    def person(self) -> Integers:
        """Each row's person."""
        return np.arange(len(self)) if self.people is None else run_numbers(self.people)

    def weight_at(self, rows: Rows) -> Floats:
        return np.ones(len(self.stop[rows])) if self.weight is None else self.weight[rows]

    def stratum_at(self, rows: Rows) -> NDArray[Any] | None:
        return None if self.stratum is None else self.stratum[rows]

    def by_person(self, values: Floats) -> Floats:
        """The sum over each person's rows."""
        return values if self.people is None else run_totals(values, self.people)

    def every(self, step: int) -> Self:
        """A systematic sample of the rows."""
        columns = (self.start, self.stratum, self.weight)
        start, stratum, weight = (None if one is None else one[::step].copy() for one in columns)
        return type(self)(self.stop[::step].copy(), self.status[::step].copy(), start, stratum, weight)

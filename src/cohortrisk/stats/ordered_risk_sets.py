"""`RiskSets` for a validation's follow-up, which is in order of time.

A risk set is everyone from some position on. Those positions cut people into runs, and a sum over every set
is a running total of the runs' sums.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import (
    Floats,
    Integers,
    Number,
    blocks,
    bounded,
    run_totals,
    spread,
    sums_before,
    sums_from,
)
from cohortrisk.stats.survival_data import Rows
from cohortrisk.ties import TIED


class OrderedRiskSets:
    """One risk set a case, with Efron's ties and Fine and Gray's weights. Survivors are in every one."""

    def __init__(
        self, time: Floats, cases: Integers, deaths: Integers, weight: Floats, inverse_censoring: Floats
    ) -> None:
        """The arguments are those of a `FollowUp`."""
        self._cases, self._deaths, times = cases, deaths, time[cases]
        ties = bounded((times[1:] - TIED > times[:-1]).nonzero()[0] + 1, len(cases))
        self._first, self._tied = ties[:-1], ties[1:] - ties[:-1]
        starts = time.searchsorted(times[self._first] - TIED)
        self._runs = bounded(starts, len(weight))
        """The people of run k are in the sets of the first k times."""
        self._blocks = [(block, *_runs_in(block, starts)) for block in blocks(len(weight))]
        self.weight = self.tied_mean(weight[cases])
        self._fraction = None
        if len(starts) < len(cases):
            self._fraction = (np.arange(len(cases)) - self._per_case(self._first)) / self._per_case(
                self._tied
            )
        if len(deaths):
            self._death_runs = bounded(deaths.searchsorted(starts), len(deaths))
            self._inverse_at_death = inverse_censoring[deaths]
            self._inverse_at_time = inverse_censoring[cases[self._first]]

    def _per_time(self, per_case: Floats) -> Floats:
        return np.add.reduceat(per_case, self._first, axis=-1)

    def _per_case(self, per_time: NDArray[Number]) -> NDArray[Number]:
        return per_time.repeat(self._tied, axis=-1)

    def tied_mean(self, per_case: Floats) -> Floats:
        return self._per_case(self._per_time(per_case) / self._tied)

    def totals(self, values_at: Callable[[Rows], Floats], count: int) -> Floats:
        """For each case, the sums over its risk set of `count` rows of values."""
        of_runs = np.zeros((count, len(self._runs) - 1))
        for block, runs, starts in self._blocks:
            of_runs[:, runs] += np.add.reduceat(values_at(block), starts, axis=1)
        at_risk = sums_from(of_runs)[:, 1:-1]
        if len(deaths := self._deaths):
            lingering = run_totals(values_at(deaths) * self._inverse_at_death, self._death_runs)
            at_risk += sums_before(lingering)[:, 1:-1] / self._inverse_at_time
        if self._fraction is None:
            return at_risk
        gone = self._per_case(self._per_time(values_at(self._cases)))
        gone *= self._fraction
        return np.subtract(self._per_case(at_risk), gone, out=gone)

    def exposure(self, per_case: Floats) -> Floats:
        """For each person, the sum of the cases' values over the risk sets that they are in."""
        per_time = self._per_time(per_case)
        met = spread(sums_before(per_time), self._runs)
        if self._fraction is not None:
            met[self._cases] -= self._per_case(self._per_time(self._fraction * per_case))
        if len(deaths := self._deaths):
            later = spread(sums_from(per_time / self._inverse_at_time), self._death_runs)
            met[deaths] += self._inverse_at_death * later
        return met


def _runs_in(block: slice, starts: Integers) -> tuple[slice, Integers]:
    """The runs that reach into a block of people, and where in it each begins."""
    first, last = starts.searchsorted((block.start + 1, block.stop)).tolist()
    return slice(first, last + 1), np.concatenate(([0], starts[first:last] - block.start))

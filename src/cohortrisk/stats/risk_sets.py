"""Sums over the risk sets of a Cox or Fine-Gray regression.

The sets are numbered by stratum and then by time, so a row is in one unbroken run of them. A sum over every
set is then a running total of what enters and leaves, and the rows need no sorting.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, blocks, run_edges, run_totals, spread, sums_before, sums_from
from cohortrisk.stats.sample import COMPETING, EVENT
from cohortrisk.stats.survival_data import Rows, SurvivalData
from cohortrisk.ties import TIED

Ties = Literal["efron", "breslow"]
Side = Literal["left", "right"]
Positions = NDArray[np.uint32]


class RiskSets:
    """One risk set a case. With Efron's (1977) ties, the k-th of d tied cases sees 1 - k / d of each of them.

    Given `inverse_censoring`, which is 1 / G(stop-) by row, someone who died of another cause at s stays in
    the set of time t with weight G(t-) / G(s-) (Fine and Gray, 1999).
    """

    def __init__(
        self,
        data: SurvivalData,
        ties: Ties = "efron",
        inverse_censoring: Floats | None = None,
        case_status: int = EVENT,
    ) -> None:
        self.data = data
        cases = np.flatnonzero(data.status == case_status)
        times = np.unique(data.stop[cases])
        self._times = times[times - TIED > np.append(-np.inf, times[:-1])]
        self._keys = None
        if data.stratum is not None:
            self._keys = np.unique(self._key(data.stop[cases], data.stratum[cases], "right"))
        self.last = self.before(data.stop, data.stratum, "right")
        self.first = None
        """A row is in the sets from `first` up to, but not including, `last`."""
        if data.start is not None:
            self.first = self.before(data.start, data.stratum, "right")
        elif data.stratum is not None:
            self.first = self.opening(data.stratum)
        self.cases = cases[np.argsort(self.last[cases], kind="stable")]
        self._runs = run_edges(self.last[self.cases].astype(np.int64))
        self.size = len(self._runs) - 1
        self.tied = spread(np.diff(self._runs), self._runs)
        self.weight = self.tied_total(data.weight_at(self.cases)) / self.tied
        """The mean weight of the cases of each case's time."""
        self._fraction = None
        if ties == "efron" and self.size < len(cases):
            self._fraction = (np.arange(len(cases)) - spread(self._runs[:-1], self._runs)) / self.tied
        self.dead = cases[:0]
        if inverse_censoring is not None:
            self.dead = np.flatnonzero(data.status == COMPETING)
            self._lingers = self.last[self.dead], self.closing(data.stratum_at(self.dead), len(self.dead))
            self.inverse_at_death = inverse_censoring[self.dead]
            self.inverse_at_time = inverse_censoring[self.cases[self._runs[:-1]]]

    def _key(self, times: Floats, strata: NDArray[Any], side: Side) -> NDArray[np.int64]:
        return strata.astype(np.int64) * (len(self._times) + 1) + self._rank(times, side)

    def _rank(self, times: Floats, side: Side) -> Positions:
        return _search(self._times + (TIED if side == "left" else -TIED), times)

    def before(self, times: Floats, strata: NDArray[Any] | None, side: Side) -> Positions:
        """How many sets come before each time in its stratum. With 'right', a set of that time does."""
        if self._keys is None or strata is None:
            return self._rank(times, side)
        positions = np.empty(len(times), dtype=np.uint32)
        for block in blocks(len(times), 32):
            positions[block] = _search(self._keys, self._key(times[block], strata[block], side))
        return positions

    def opening(self, strata: NDArray[Any]) -> Positions:
        """The first set of each of these strata."""
        every = np.arange(int(strata.max(initial=0)) + 1)
        return self.before(np.full(len(every), -np.inf), every, "right").take(strata)

    def closing(self, strata: NDArray[Any] | None, count: int) -> Positions:
        """One past the last set of each of these `count` strata."""
        return self.before(np.full(count, np.inf), strata, "right")

    def per_time(self, per_case: Floats) -> Floats:
        return per_case if self.size == len(per_case) else run_totals(per_case, self._runs)

    def per_case(self, per_time: Floats) -> Floats:
        return per_time if self.size == len(self.cases) else spread(per_time, self._runs)

    def tied_total(self, per_case: Floats) -> Floats:
        """For each case, the sum of the values over the cases of that time."""
        return self.per_case(self.per_time(per_case))

    def total(self, values_at: Callable[[Rows], Floats]) -> Floats:
        """For each case, the sum of the rows' values over its risk set."""
        changes = np.zeros(self.size + 1)
        for block in blocks(len(self.data)):
            values = values_at(block)
            _add_at(changes, self.last[block], values)
            if self.first is not None:
                _add_at(changes, self.first[block], -values)
        at_risk = sums_from(changes)[1:-1]
        if len(self.dead):
            lingering = interval_totals(
                *self._lingers, values_at(self.dead) * self.inverse_at_death, self.size
            )
            at_risk = at_risk + lingering / self.inverse_at_time
        if self._fraction is None:
            return self.per_case(at_risk)
        gone: Floats = self._fraction * self.tied_total(values_at(self.cases))
        return self.per_case(at_risk) - gone

    def exposure(self, per_case: Floats) -> Floats:
        """For each row, the sum of the cases' values over the risk sets that it is in."""
        per_time = self.per_time(per_case)
        running, met = sums_before(per_time), np.empty(len(self.data))
        for block in blocks(len(met)):
            running.take(self.last[block], out=met[block], mode="clip")
            if self.first is not None:
                met[block] -= running.take(self.first[block], mode="clip")
        if self._fraction is not None:
            met[self.cases] -= self.tied_total(self._fraction * per_case)
        if len(self.dead):
            later, (since, until) = sums_from(per_time / self.inverse_at_time), self._lingers
            met[self.dead] += self.inverse_at_death * (later[since] - later[until])
        return met


def interval_totals(first: Positions, last: Positions, values: Floats, size: int) -> Floats:
    """For each k below `size`, the sum of the values whose first <= k < last."""
    changes = np.bincount(first, values, size + 1) - np.bincount(last, values, size + 1)
    return np.asarray(changes.cumsum()[:-1], dtype=np.float64)


def _search(ascending: NDArray[Any], values: NDArray[Any]) -> Positions:
    """How many are at or below each value. Polars is three times as fast as NumPy at this."""
    return pl.Series(ascending).search_sorted(pl.Series(values), "right").to_numpy()


def _add_at(sums: Floats, positions: Positions, values: Floats) -> None:
    """Where a whole block leaves together, a plain sum is much quicker."""
    if positions[0] == positions[-1] and positions.min() == positions.max():
        sums[positions[0]] += values.sum()
    else:
        np.add.at(sums, positions, values)

"""People's spells at risk, with delayed entry, and who is counted at each time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, sums_before
from cohortrisk.stats.ordering import stable_order
from cohortrisk.stats.sample import CENSORED, COMPETING
from cohortrisk.stats.sampling import Design, sampling_design


@dataclass(frozen=True)
class Spells:
    """One spell a person, (start, stop], in order of stop. Times that are meant to tie must be equal."""

    start: Floats | None
    """None if everyone is at risk from the outset."""
    stop: Floats
    status: NDArray[np.int8]
    weight: Floats
    design: Design

    def __len__(self) -> int:
        return len(self.stop)

    def take(self, rows: Integers) -> Self:
        """The people at these increasing positions, as a domain of the same design."""
        if len(rows) == len(self):
            return self
        start = None if self.start is None else self.start[rows]
        weight = self.weight[rows] if self.design.weighted else self.weight[: len(rows)]
        return type(self)(start, self.stop[rows], self.status[rows], weight, self.design.take(rows))

    def after(self, origin: float) -> Self:
        """Those whose spell goes on past this time."""
        return self.take(np.flatnonzero(self.stop > origin))

    def net(self) -> Self:
        """The same people with competing deaths as censorings."""
        return replace(self, status=np.where(self.status == COMPETING, np.int8(CENSORED), self.status))

    @cached_property
    def by_start(self) -> tuple[Integers, Floats]:
        """The order of the starts, and the starts in that order. Both are empty without delayed entry."""
        return stable_order(np.empty(0) if self.start is None else self.start)

    def at_risk(self, times: Floats, *, just_after: bool = False) -> Integers:
        """How many are at risk at each time, with those who leave then. Or else a moment later."""
        starts = self.by_start[1]
        to_come = len(starts) - starts.searchsorted(times, "right" if just_after else "left")
        return len(self) - self.stop.searchsorted(times, "right" if just_after else "left") - to_come

    def ended_by(self, times: Floats, status: int) -> Integers:
        """How many have left with this status, up to and including each time."""
        return np.asarray(self.stop[self.status == status].searchsorted(times, "right"))

    def fewest_at_risk(self, origin: float, times: Floats) -> Integers:
        """The smallest risk set from just after the origin up to each time. The origin precedes all stops."""
        if self.start is None:
            return self.at_risk(times)
        moments, left = self._after_each_exit(origin)
        return np.minimum.accumulate(left).take(moments.searchsorted(times) - 1, mode="clip")

    def unobserved(self, origin: float, times: Floats) -> Floats:
        """For how long nobody is at risk, between the origin and each time at which somebody is."""
        if self.start is None:
            return np.zeros(len(times))
        moments, left = self._after_each_exit(origin)
        opens = np.unique(moments[(left == 0) & (moments < self.stop.max(initial=origin))])
        starts = self.by_start[1]
        return sums_before(starts[starts.searchsorted(opens, "right")] - opens)[opens.searchsorted(times)]

    def _after_each_exit(self, origin: float) -> tuple[Floats, Integers]:
        """The origin and the stops, which are the only moments at which the risk set can reach a new low."""
        moments = np.append(origin, self.stop)
        return moments, self.at_risk(moments, just_after=True)


def in_order_of_stop(
    start: Floats | None,
    stop: Floats,
    status: NDArray[Any],
    weight: NDArray[Any] | None = None,
    stratum: NDArray[Any] | None = None,
    cluster: NDArray[Any] | None = None,
    sampled: NDArray[Any] | None = None,
) -> tuple[Integers, Spells]:
    """The rows in order of stop, and their spells. See `Sample` for the rest. A weight of 0 is left out."""
    weights = np.ones(len(stop)) if weight is None else np.asarray(weight, dtype=np.float64)
    counted, largest = weights > 0, weights.max(initial=0)
    design = sampling_design(len(stop), bool((weights[counted] < largest).any()), stratum, cluster, sampled)
    rows = stable_order(stop)[0]
    rows = rows[counted[rows]]
    weights = weights[rows] / largest if design.weighted else np.ones(len(rows))
    starts = None if start is None else start[rows]
    return rows, Spells(starts, stop[rows], status[rows].astype(np.int8), weights, design.take(rows))

"""One group's follow-up to the horizon: Kaplan-Meier, Aalen-Johansen and inverse probability of
censoring weights (IPCW).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.messages import Message, Sensitive, say
from cohortrisk.stats.arrays import (
    Flags,
    Floats,
    Integers,
    bounded,
    dot,
    run_edges,
    run_totals,
    spread,
    sums_before,
    sums_from,
)
from cohortrisk.stats.estimate import Estimate, NotEstimableError
from cohortrisk.stats.ordered_risk_sets import OrderedRiskSets
from cohortrisk.stats.sample import CENSORED, COMPETING, EVENT
from cohortrisk.stats.sampling import Design

_FEW_AT_HORIZON = 10


@dataclass(frozen=True)
class FollowUp:
    """People in order of time; at one time events come first, then other deaths, then censorings.

    The first `early` people leave by the horizon. The rest, the survivors, are known to be event-free at
    the horizon and form one block, for which no time or status is kept.
    """

    time: Floats
    """The early people's times. Like the horizon, they are rounded by the rule for near ties."""
    status: NDArray[np.int8]
    """The early people's status. Only crude risk has COMPETING."""
    weight: Floats
    design: Design
    timed: bool
    horizon: float
    of_followed: bool = False
    """Whether these people are a risk group of a larger one whose follow-up reaches the horizon."""

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, rows: Integers, of_followed: bool = False) -> Self:
        """The people at these increasing positions."""
        early = rows[: rows.searchsorted(self.early)]
        weight = self.weight[rows] if self.design.weighted else self.weight[: len(rows)]
        people = self.time[early], self.status[early], weight, self.design.take(rows)
        return type(self)(*people, self.timed, self.horizon, of_followed)

    def net(self) -> Self:
        """The same people for net (cause-specific) risk: competing deaths become censorings."""
        return replace(self, status=np.where(self.status == COMPETING, np.int8(CENSORED), self.status))

    @property
    def early(self) -> int:
        return len(self.time)

    @cached_property
    def total(self) -> float:
        return float(self.weight.sum())

    @cached_property
    def cases(self) -> Integers:
        """The positions of those with the event at or before the horizon."""
        return np.nonzero(self.status == EVENT)[0]

    @cached_property
    def deaths(self) -> Integers:
        """The positions of those with a competing death before the horizon."""
        return np.nonzero(self.status == COMPETING)[0]

    @cached_property
    def censored(self) -> Integers:
        """The positions of those whose state at the horizon is unknown."""
        return np.nonzero(self.status == CENSORED)[0]

    @cached_property
    def case_times(self) -> Integers:
        """The edges of the runs of `cases` who share a time."""
        return run_edges(self.time[self.cases])

    @property
    def reaches_horizon(self) -> bool:
        """Whether the risk at the horizon is known.

        With nobody followed that far, it is known if the last to leave was not censored and censoring took
        at most half. Otherwise the study merely ended, and one last event would make the risk 100%.
        """
        if len(self) > self.early:
            return True
        if not len(self) or self.status[-1] == CENSORED:
            return False
        return bool(self.of_followed or self.time[-1] == self.horizon or not self._mostly_censored)

    @property
    def _mostly_censored(self) -> bool:
        return bool(self.inverse_censoring[-1] > 2 + 1e-9)

    @property
    def note(self) -> Message | None:
        """A warning that the tail of the Kaplan-Meier curve is unreliable: few are at risk at the horizon."""
        left = len(self) - self.early
        if left >= _FEW_AT_HORIZON or not self._mostly_censored:
            return None
        count = Sensitive(str(left))
        return say("Few people are followed to the horizon event-free (", count, "), so this is unreliable.")

    def require_horizon(self) -> None:
        self.require_people()
        if not self.reaches_horizon:
            longest = Sensitive(f"{self.time[-1]:.6g}")
            raise NotEstimableError(
                say("Nobody is followed to the horizon (the longest is ", longest, "); choose a shorter one.")
            )

    def require_people(self) -> None:
        if not len(self):
            raise NotEstimableError("Nobody is in this group.")

    def require_events(self) -> None:
        self.require_people()
        if not len(self.cases):
            raise NotEstimableError("No events by the horizon.")

    def require_controls(self) -> None:
        """For a statistic that sets cases against controls at the horizon."""
        self.require_events()
        self.require_horizon()
        if not self.controls:
            raise NotEstimableError("No controls: nobody is event-free at the horizon.")

    @property
    def controls(self) -> int:
        """How many are known to be without the event at the horizon: survivors, and competing deaths."""
        return len(self) - len(self.cases) - len(self.censored)

    @property
    def too_few_of_either(self) -> str | None:
        """Why such a statistic has no standard error."""
        return "it needs two cases and two controls" if min(len(self.cases), self.controls) < 2 else None

    @cached_property
    def _censoring_times(self) -> Integers:
        return run_edges(self.time[self.censored])

    @cached_property
    def _censorings(self) -> tuple[Integers, Floats, Floats]:
        """The steps of the reverse Kaplan-Meier estimate, one for each distinct censoring time.

        Gives the edges that cut the early people after each such time, the weight censored at it, and the
        weight that is still at risk after it.
        """
        times = self._censoring_times
        edges = bounded(self.censored[times[1:] - 1] + 1, self.early)
        return edges, run_totals(self.weight[self.censored], times), self._totals_after(self.weight, edges)

    def _totals_after(self, values: Floats, edges: Integers) -> Floats:
        """The sum over the risk set that is left after each censoring time, from its `edges`."""
        return sums_from(run_totals(values[: self.early], edges))[1:-1] + float(values[self.early :].sum())

    @cached_property
    def inverse_censoring(self) -> Floats:
        """1 / G(t-) at each early person's time, and lastly at the horizon.

        G is the reverse Kaplan-Meier estimate of staying uncensored, in which events and deaths precede
        the censorings of their time (as in Gerds's prodlim). It is 0 only after the last person has left.
        """
        edges, lost, left = self._censorings
        inverse = np.ones(len(lost) + 1)
        inverse[1:] += lost / np.where(left > 0, left, np.inf)
        return spread(inverse.cumprod(), bounded(edges[1:-1], self.early + 1))

    @cached_property
    def known_weight(self) -> Floats:
        """The inverse probability of censoring weights: weight / G(t-), and 0 for the censored."""
        known: Floats = self.weight * self.inverse_censoring[-1]
        np.multiply(self.weight[: self.early], self.inverse_censoring[:-1], out=known[: self.early])
        known[self.censored] = 0
        return known

    @cached_property
    def risk_sets(self) -> OrderedRiskSets:
        """For a regression, which needs an event."""
        return OrderedRiskSets(self.time, self.cases, self.deaths, self.weight, self.inverse_censoring)

    @cached_property
    def is_case(self) -> Flags:
        flags = np.zeros(len(self), dtype=bool)
        flags[self.cases] = True
        return flags

    def add_censoring_influence(self, influence: Floats) -> Floats:
        """Adds, in place, the effect of estimating G to influence values that took `known_weight` as given.

        Person k adds w_k Σ_s Q(s) (dN_k(s) - Y_k(s) dΛ(s)) / Y(s+) over censoring times s, where Q(s) is the
        influence of everyone still followed after s. This is the exact derivative of the product limit.
        """
        if not len(self.censored):
            return influence
        edges, lost, left = self._censorings
        jump = self._totals_after(influence, edges) / np.where(left > 0, left, np.inf)
        drift = sums_before(jump * lost / (left + lost))
        change = spread(-drift, edges)
        change[self.censored] = spread(jump - drift[1:], self._censoring_times)
        change *= self.weight[: self.early]
        influence[: self.early] += change
        influence[self.early :] -= self.weight[self.early :] * drift[-1]
        return influence

    def mean(self, values: Floats) -> Estimate:
        """The weighted mean of values that are known for everyone."""
        self.require_people()
        mean = dot(self.weight, values) / self.total
        return Estimate(mean, self.design, lambda: (values - mean) * self.weight / self.total)

    def mean_known(self, values: Floats) -> Estimate:
        """The mean of values that are known only for the uncensored, by inverse probability weighting."""
        self.require_horizon()
        mean = dot(self.known_weight, values) / self.total

        def influence() -> Floats:
            direct = values - mean
            direct *= self.known_weight
            direct /= self.total
            return self.add_censoring_influence(direct)

        too_few = None if len(self.cases) else "no events by the horizon"
        return Estimate(mean, self.design, influence, self.note, too_few=too_few)

    def mean_among(self, members: Flags, values: Floats | Flags) -> Estimate:
        """The mean in some of the people, such as the cases, with the whole group's censoring weights."""
        self.require_horizon()
        weight = self.known_weight * members
        total = float(weight.sum())
        if total <= 0:
            raise NotEstimableError("None of these people has a known outcome at the horizon.")
        mean = float((weight * values).sum()) / total
        return Estimate(
            mean,
            self.design,
            lambda: self.add_censoring_influence((values - mean) * weight / total),
            self.note,
        )

    @cached_property
    def observed(self) -> Estimate:
        """1 - Kaplan-Meier at the horizon or, with competing deaths, the Aalen-Johansen estimate.

        Both equal the inverse-probability-weighted share of cases (Satten and Datta, 2001). In a simple
        sample without competing deaths the standard error is Greenwood's.
        """
        # Settled, because an estimate that referred back to this object would keep both from being freed.
        share = self.mean_known(self.is_case.astype(np.float64)).settled()
        if not self.controls:
            return replace(share, value=1.0, too_few="nobody is event-free at the horizon")
        return share

"""Sums over the risk sets of a Cox or Fine-Gray regression."""

import numpy as np

from cohortrisk.stats.arrays import Floats, bounded, run_totals, spread, sums_before, sums_from
from cohortrisk.stats.follow_up import FollowUp


class RiskSets:
    """One risk set a case. The k-th of d tied cases sees 1 - k / d of each of them (Efron, 1977).

    Someone who died of another cause at s stays in the set of time t with weight G(t-) / G(s-) (Fine and
    Gray, 1999).
    """

    def __init__(self, follow_up: FollowUp) -> None:
        self.follow_up = follow_up
        cases, self.times = follow_up.cases, follow_up.case_times
        opens = cases[self.times[:-1]]
        self.edges = bounded(opens, follow_up.early)
        self.tied = spread(self.times[1:] - self.times[:-1], self.times)
        self.fraction = (np.arange(len(cases)) - spread(self.times[:-1], self.times)) / self.tied
        self.weight = self.tied_total(follow_up.weight[cases]) / self.tied
        if len(dead := follow_up.deaths):
            self.dead_edges = dead.searchsorted(self.edges)
            self.inverse_at_death = follow_up.inverse_censoring[dead]
            self.inverse_at_time = follow_up.inverse_censoring[opens]

    def _per_time(self, per_case: Floats) -> Floats:
        return per_case if len(self.times) > len(per_case) else run_totals(per_case, self.times)

    def _per_case(self, per_time: Floats) -> Floats:
        return per_time if len(per_time) == self.times[-1] else spread(per_time, self.times)

    def tied_total(self, per_case: Floats) -> Floats:
        """For each case, the sum of the values over the cases of that time."""
        return self._per_case(self._per_time(per_case))

    def total(self, early: Floats, survivors: float) -> Floats:
        """For each case, the sum over its risk set, from the early people's values and the survivors' sum."""
        at_risk = sums_from(run_totals(early, self.edges))[1:-1] + survivors
        if len(dead := self.follow_up.deaths):
            gone = run_totals(early[dead] * self.inverse_at_death, self.dead_edges).cumsum()
            at_risk += gone[:-1] / self.inverse_at_time
        if len(at_risk) == self.times[-1]:
            return at_risk
        return self._per_case(at_risk) - self.fraction * self.tied_total(early[self.follow_up.cases])

    def exposure(self, per_case: Floats) -> tuple[Floats, float]:
        """The sum of the values over the risk sets that each early person is in, and that a survivor is."""
        per_time = self._per_time(per_case)
        running = sums_before(per_time)
        early = spread(running, self.edges)
        if len(per_time) < len(per_case):
            early[self.follow_up.cases] -= self.tied_total(self.fraction * per_case)
        if len(dead := self.follow_up.deaths):
            later = sums_from(per_time / self.inverse_at_time)
            early[dead] += self.inverse_at_death * spread(later, self.dead_edges)
        return early, float(running[-1])

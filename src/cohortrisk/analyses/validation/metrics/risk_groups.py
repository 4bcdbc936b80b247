"""Groups of predicted risk."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cohortrisk.analyses.validation.metrics.calibration import observed_cells
from cohortrisk.stats.arrays import Integers, dot, run_edges
from cohortrisk.stats.estimate import Estimate, Fields
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import Ranked

FEWEST_EVENTS = 5


@dataclass(frozen=True)
class RiskGroup:
    """The people from rank `start` up to `stop` in risk, which runs from `low` to `high`."""

    start: int
    stop: int
    low: float
    high: float
    follow_up: FollowUp
    mean_risk: float

    @property
    def observed(self) -> Estimate:
        return self.follow_up.observed

    @cached_property
    def simple_variance(self) -> float:
        """The observed risk's variance in a simple random sample of this size: Greenwood's."""
        people, influence = self.follow_up, self.observed.influence
        per_weight = influence / people.weight if people.design.weighted else influence
        return dot(influence, per_weight) * people.total / len(people)

    @property
    def testable(self) -> bool:
        people = self.follow_up
        return len(people.cases) >= FEWEST_EVENTS and people.reaches_horizon and self.observed.value < 1

    def cells(self) -> Fields:
        people, cells = len(self.follow_up), observed_cells(self.follow_up)
        observed = cells["observed_risk"]
        return cells | {
            "people": people,
            "events": len(self.follow_up.cases),
            "risk_low": self.low,
            "risk_high": self.high,
            "mean_risk": self.mean_risk,
            "expected": people * self.mean_risk,
            "observed": None if observed is None else people * observed,
        }


def risk_groups(ranked: Ranked, count: int = 10) -> list[RiskGroup]:
    """Groups cut at the quantiles of risk (type 7), closed on the right and the lowest also on the left.

    Equal cut points are merged and empty groups dropped, so tied risks stay together.
    """
    if not len(ranked.risk):
        return []
    cuts = ranked.quantiles(np.arange(count + 1), count)
    cuts = cuts[run_edges(cuts)[:-1]]
    cuts = np.repeat(cuts, 2) if len(cuts) == 1 else cuts
    edges: Integers = np.append(0, np.searchsorted(ranked.ascending, cuts[1:], side="right"))
    edges[-1] = len(ranked.risk)
    spans = zip(pairwise(edges.tolist()), pairwise(cuts.tolist()), strict=True)
    return [_group(ranked, *ranks, *risks) for ranks, risks in spans if ranks[0] < ranks[1]]


def _group(ranked: Ranked, start: int, stop: int, low: float, high: float) -> RiskGroup:
    rows = np.sort(ranked.order[start:stop])
    people = ranked.follow_up.take(rows, ranked.follow_up.reaches_horizon)
    return RiskGroup(start, stop, low, high, people, dot(people.weight, ranked.risk[rows]) / people.total)


def without_sparse(ranked: Ranked, groups: list[RiskGroup]) -> list[RiskGroup]:
    """From the lowest risk up, a group with under 5 events, or no variance at the horizon, joins the next.

    The last joins the one before.
    """
    merged = list(groups)
    while len(merged) > 1 and (weak := [k for k, group in enumerate(merged) if not group.testable]):
        at = min(weak[0], len(merged) - 2)
        lower, upper = merged[at : at + 2]
        merged[at : at + 2] = [_group(ranked, lower.start, upper.stop, lower.low, upper.high)]
    return merged

"""People with their risks, sorted once for every statistic and group."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.messages import Sensitive, say
from cohortrisk.stats.arrays import (
    Flags,
    Floats,
    Integers,
    bounded,
    dot,
    positions,
    quantiles,
    run_edges,
    run_numbers,
    totals,
)
from cohortrisk.stats.cloglog import cloglog
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ordering import canonical_order, stable_order
from cohortrisk.stats.sample import CENSORED, COMPETING, EVENT, Prediction, Sample, amounts
from cohortrisk.stats.sampling import sampling_design
from cohortrisk.ties import DIGITS


@dataclass(frozen=True)
class Ranked:
    """One model's risks for one group, in the order of its follow-up."""

    follow_up: FollowUp
    risk: Floats
    order: Integers
    """Positions from the lowest risk to the highest, and in order of time among equal risks."""
    ascending: Floats
    """The risks in that order."""

    def within(self, members: Flags, follow_up: FollowUp) -> Self:
        """The members of a group, whose follow-up is given, without sorting again."""
        if len(follow_up) == len(self.risk):
            return replace(self, follow_up=follow_up)
        rows, ranks = np.flatnonzero(members), np.flatnonzero(members[self.order])
        position = np.empty(len(members), dtype=np.int64)
        position[rows] = np.arange(len(rows))
        return type(self)(follow_up, self.risk[rows], position[self.order[ranks]], self.ascending[ranks])

    @cached_property
    def slots(self) -> Integers:
        """Edges that cut `ascending` at each distinct risk of a case: below it, at it, and so on.

        People of one slot compare alike with every case, so pairs with cases are counted slot by slot.
        """
        ranks = self.follow_up.is_case[self.order].nonzero()[0]
        risks = self.ascending[ranks]
        ranks = ranks[run_edges(risks)[:-1]]
        cuts = np.empty(2 * len(ranks), dtype=np.int64)
        ties = run_edges(self.ascending)
        if len(ties) > len(self.risk):
            cuts[::2], cuts[1::2] = ranks, ranks + 1
        else:
            run = run_numbers(ties)[ranks]
            cuts[::2], cuts[1::2] = ties[run], ties[run + 1]
        return bounded(cuts, len(self.risk))

    @cached_property
    def slot(self) -> Integers:
        slot = np.empty_like(self.order)
        slot[self.order] = run_numbers(self.slots)
        return slot

    def by_slot(self, weight: Floats, people: Integers | slice) -> Floats:
        """The total in each slot of the weights of these people."""
        return totals(self.slot[people], weight, len(self.slots) - 1)

    @cached_property
    def survivors_by_slot(self) -> Floats:
        survivors = slice(self.follow_up.early, None)
        return self.by_slot(self.follow_up.weight[survivors], survivors)

    def quantiles(self, parts: Integers, whole: int) -> Floats:
        return quantiles(self.ascending, self._positions, parts, whole)

    @cached_property
    def _positions(self) -> Floats | None:
        if not self.follow_up.design.weighted:
            return None
        return positions(self.ascending, self.follow_up.weight[self.order])

    @cached_property
    def log_hazard(self) -> Floats:
        """ln(-ln(1 - risk)), the log cumulative hazard."""
        self._require_inside("ln(-ln(1 - risk))")
        return cloglog(self.risk)

    def log_odds(self) -> Floats:
        self._require_inside("The logit")
        return np.log(self.risk / (1 - self.risk))

    def _require_inside(self, link: str) -> None:
        if len(self.risk) and not 0 < self.ascending[0] <= self.ascending[-1] < 1:
            outside = Sensitive(str(np.count_nonzero((self.risk <= 0) | (self.risk >= 1))))
            raise NotEstimableError(say(f"{link} is undefined for risks of 0, 1 or more (", outside, ")."))

    def require_variation(self) -> None:
        if self.ascending[-1] - self.ascending[0] <= 1e-9 * self.ascending[-1]:
            raise NotEstimableError("Everyone has the same predicted risk.")

    @cached_property
    def standardisation(self) -> tuple[float, float]:
        """The mean and standard deviation of `log_hazard`, to keep a regression on it well scaled."""
        centre = float(self.log_hazard.mean())
        gap = self.log_hazard - centre
        deviation = math.sqrt(dot(gap, gap) / len(gap))
        if deviation < 1e-9:
            raise NotEstimableError("Everyone has the same predicted risk.")
        return centre, deviation

    @cached_property
    def standardised(self) -> Floats:
        """`log_hazard` with a mean of 0 and a standard deviation of 1."""
        centre, deviation = self.standardisation
        return (self.log_hazard - centre) / deviation


def weight_below(by_slot: Floats) -> Floats:
    """Weighted midranks: for each slot, the weight of the lower ones plus half its own."""
    below = by_slot.cumsum()
    below -= by_slot / 2
    return below


def rank(sample: Sample, prediction: Prediction) -> Ranked:
    """One model's risks for a whole sample, ready for any estimator."""
    _, follow_up, (ranked,) = arrange(sample, [prediction])
    return ranked if prediction.crude else replace(ranked, follow_up=follow_up.net())


def arrange(
    sample: Sample, predictions: Sequence[Prediction], masks: Sequence[Flags] = ()
) -> tuple[Integers, FollowUp, list[Ranked]]:
    """The sample's rows in order of time, their crude follow-up, and each prediction in that order.

    People with the same time and status are ordered by everything else known of them, so every sum is
    taken in an order that does not depend on the rows'.
    """
    risks = [risk_of(prediction, len(sample)) for prediction in predictions]
    rows, follow_up = in_order_of_time(
        sample, lambda design: canonical_order(risks[0], [*risks[1:], *design, *masks])
    )
    ordered = (risk[rows] for risk in risks)
    return rows, follow_up, [Ranked(follow_up, risk, *stable_order(risk)) for risk in ordered]


def risk_of(prediction: Prediction, people: int) -> Floats:
    return amounts(f"the risk from {prediction.model}", prediction.risk, people)


def in_order_of_time(
    sample: Sample, among_ties: Callable[[list[NDArray[Any]]], Integers]
) -> tuple[Integers, FollowUp]:
    """The sample's rows in order of time, and their crude follow-up.

    `among_ties` gives the order that people of the same time and status keep, from the design's columns.
    """
    weight = (
        np.broadcast_to(1.0, len(sample)) if sample.weight is None else np.asarray(sample.weight, np.float64)
    )
    counted = weight > 0
    largest = weight.max(initial=0)
    design = sampling_design(
        len(sample),
        bool((counted & (weight < largest)).any()),
        sample.stratum,
        sample.cluster,
        sample.sampled,
    )
    rows = among_ties([weight] if design.unit is None else [weight, design.unit])
    rows = rows if counted.all() else rows[counted[rows]]
    time, status, horizon = _outcomes(sample)
    # Anyone who is event-free at the horizon, even if censored at it, is a survivor.
    is_early = ((time < horizon) | ((time == horizon) & (status == EVENT)))[rows]
    early = rows.compress(is_early)
    kinds = status[early]
    early = np.concatenate([early.compress(kinds == kind) for kind in (EVENT, COMPETING, CENSORED)])
    order, times = stable_order(time[early])
    early = early[order]
    rows = np.concatenate((early, rows.compress(~is_early)))
    weight = weight[rows] / largest if design.weighted else np.broadcast_to(1.0, len(rows))
    return rows, FollowUp(times, status[early], weight, design.take(rows), sample.timed, horizon)


def _outcomes(sample: Sample) -> tuple[Floats, NDArray[np.int8], float]:
    """Times, statuses and the horizon, with near ties made exact. A yes/no outcome falls at the horizon."""
    status, horizon = np.asarray(sample.status).astype(np.int8), float(np.round(sample.horizon, DIGITS))
    if not sample.timed:
        return np.full(len(sample), horizon), status, horizon
    time = np.minimum(np.asarray(sample.time, dtype=np.float64), 2 * sample.horizon)
    return time.round(DIGITS, out=time), status, horizon

"""Tests that groups have one curve: the log-rank test for net risk, and Gray's (1988) for crude risk.

Both sum each group's events less those expected from its share of the risk set. Gray's risk set keeps those
who have died. Without deaths it is the ordinary one, and so the two scores are the same.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats, Integers, blocks, dot, sums_from
from cohortrisk.stats.estimate import Fields, NotEstimableError
from cohortrisk.stats.joint_tests import adjusted_wald_p, quadratic_form
from cohortrisk.stats.kaplan_meier import RiskCurve, over, step_times
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.sampling import FEWEST_EVENTS, Design
from cohortrisk.stats.spells import Spells


@dataclass(frozen=True)
class _Curves:
    """The groups' curves at shared times. Each is made anew when needed, so that only one is in memory."""

    groups: Sequence[Spells]
    times: Floats
    crude: bool

    def __len__(self) -> int:
        return len(self.groups)

    def __iter__(self) -> Iterator[RiskCurve]:
        return (RiskCurve(group, self.times, self.crude) for group in self.groups)

    def shares(self, values: Callable[[RiskCurve], Floats]) -> tuple[Floats, Floats]:
        """A row for each group with its share of some values at each time, and their totals."""
        rows = np.empty((len(self), len(self.times)))
        for row, curve in zip(rows, self, strict=True):
            row[:] = values(curve)
        total = rows.sum(axis=0)
        rows *= over(1, total)
        return rows, total


def is_linearised(people: Spells, *, crude: bool) -> bool:
    """Whether the variance comes from influence values. Gray's own does not hold under delayed entry."""
    return not people.design.simple or (crude and people.start is not None)


def compare_curves(people: Spells, groups: Sequence[Integers], *, crude: bool) -> Fields:
    """chi2, df and p_value, for groups given by their positions.

    A group that is at risk at no event's time says nothing, and is left out as in R's survdiff.
    """
    people = people if crude else people.net()
    compared = people.take(np.sort(np.concatenate(groups)))
    times = step_times(compared)
    events = RiskCurve(compared, times, crude).events
    del compared
    if not events.any():
        raise NotEstimableError("There are no events.")
    groups = [rows for rows in groups if people.take(rows).at_risk(times[events > 0]).any()]
    if len(groups) < 2:
        raise NotEstimableError("Only one group is at risk when the events happen.")
    design, df = people.design.take(np.concatenate(groups)), len(groups) - 1
    if design.df < df:
        raise NotEstimableError("There are too few clusters for so many groups.")
    curves = _Curves([people.take(rows) for rows in groups], times, crude)
    shares, size = curves.shares(lambda curve: curve.at_risk * _inflation(curve))
    observed = (group.weight[group.status == EVENT].sum() for group in curves.groups)
    score = np.array([own - dot(share, events) for own, share in zip(observed, shares, strict=True)])[:-1]
    if is_linearised(people, crude=crude):
        covariance = _linearised(curves, shares[:-1], over(events, size), score, design)
    else:
        covariance = _grays(curves, events) if crude else _hypergeometric(shares[:-1], events, size)
    if (chi2 := quadratic_form(score, covariance)) is None:
        raise NotEstimableError("The groups are too seldom at risk together.")
    return {"chi2": chi2, "df": df, "p_value": adjusted_wald_p(chi2, df, design.df)}


def _inflation(curve: RiskCurve) -> Floats | float:
    """Gray's risk set over the ordinary one: those without the event, over those also alive."""
    return over(1 - curve.risk[:-1], curve.survival[:-1]) if curve.crude else 1.0


def _weighted_products(rows: Floats, weight: Floats) -> Floats:
    return np.asarray(np.einsum("it,jt->ij", rows * weight, rows))


def _hypergeometric(shares: Floats, events: Floats, size: Floats) -> Floats:
    spread = events * over(size - events, size - 1)
    return np.diag([dot(share, spread) for share in shares]) - _weighted_products(shares, spread)


def _grays(curves: _Curves, events: Floats) -> Floats:
    """Gray's covariance, with the corrections for ties of his package cmprsk."""
    shares, uncensored = curves.shares(lambda curve: over(curve.at_risk, curve.survival[:-1]))
    step = over(events, uncensored)
    spared = 1 - step.cumsum()
    hazard, covariance = over(step, spared + step), np.zeros((len(curves) - 1,) * 2)
    for k, curve in enumerate(curves):
        before, ratio = curve.survival[:-1], over(spared, curve.survival[1:])
        of_events = (1 - over(events - 1, uncensored * before - 1)) * over(before * step, curve.at_risk)
        tied_deaths = 1 - over(curve.deaths - 1, curve.at_risk - 1)
        of_deaths = tied_deaths * curve.deaths * over(before, curve.at_risk) ** 2
        own, carried = (np.arange(len(covariance)) == k)[:, None], np.zeros((len(covariance), 1))
        for block in reversed(blocks(len(events))):
            direct = (own - shares[:-1, block]) * (shares[k, block] * uncensored[block])
            sums = sums_from(direct * hazard[block]) + carried
            carried, later = sums[:, :1], sums[:, 1:]
            covariance += _weighted_products(direct + (1 - ratio[block]) * later, of_events[block])
            covariance += _weighted_products(ratio[block] * later, of_deaths[block])
    return covariance


def _linearised(curves: _Curves, shares: Floats, hazard: Floats, score: Floats, design: Design) -> Floats:
    """The design covariance of the scores, from each person's exact influence on them."""
    if any(np.count_nonzero(group.status == EVENT) < FEWEST_EVENTS for group in curves.groups):
        raise NotEstimableError(f"This test needs {FEWEST_EVENTS} events in every group.")
    edges = np.cumsum([0, *map(len, curves.groups)])
    influences = np.empty((len(score), edges[-1]))
    for own, curve in enumerate(curves):
        for k, share in enumerate(shares):
            influences[k, edges[own] : edges[own + 1]] = _influence(curve, (own == k) - share, hazard)
    covariance = design.covariances(influences)
    if design.weighted and design.unit is None:
        # Unlike those on an estimate, influences on a score do not add up to 0. Strata centre them anyway.
        covariance -= np.outer(score, score) / (design.sampled - 1)
    return covariance


def _influence(curve: RiskCurve, contrast: Floats, hazard: Floats) -> Floats:
    """Of one group's people, on the score to which each of their events adds `contrast`."""
    by_size = -contrast * hazard * _inflation(curve)
    by_event, by_death = contrast, np.zeros(len(hazard))
    if curve.crude:
        # Whoever leaves also changes the group's inflation at every later time.
        later = sums_from(-contrast * hazard * over(curve.at_risk, curve.survival[:-1]))[1:]
        by_death = later * over(1 - curve.risk[1:], curve.staying)
        by_event = contrast + by_death - later * over(curve.survival[:-1], curve.at_risk)
    # The score counts events and not their hazard, so with the hazard fixed it grows with the risk set.
    return curve.influence(by_event, by_death, by_size + contrast * over(curve.events, curve.at_risk))

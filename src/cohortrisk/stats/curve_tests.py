"""Tests that groups have one curve: the log-rank test for net risk, and Gray's (1988) for crude risk.

Both sum each group's events less those expected from its share of the risk set. Gray's risk set keeps those
who have died. Without deaths it is the ordinary one, and so the two scores are the same.
"""

from collections.abc import Sequence

import numpy as np

from cohortrisk.stats.arrays import Floats, Integers, sums_from
from cohortrisk.stats.estimate import Fields, NotEstimableError
from cohortrisk.stats.joint_tests import adjusted_wald_p, quadratic_form
from cohortrisk.stats.kaplan_meier import RiskCurve, over, step_times
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.spells import Spells

FEWEST_EVENTS = 5
"""In each group, for a variance by linearisation. With fewer it is far too small: with none, nearly 0."""


def is_linearised(people: Spells, *, crude: bool) -> bool:
    """Whether the variance comes from influence values. Gray's own does not hold under delayed entry."""
    return not people.design.simple or (crude and people.start is not None)


def compare_curves(people: Spells, groups: Sequence[Integers], *, crude: bool) -> Fields:
    """chi2, df and p_value, for groups given by their positions.

    A group that is at risk at no event's time says nothing, and is left out as in R's survdiff.
    """
    people = people if crude else people.net()
    times = step_times(people)
    curves = [RiskCurve(people.take(rows), times, crude) for rows in groups]
    events = sum((curve.events for curve in curves), np.zeros(len(times)))
    if not events.any():
        raise NotEstimableError("There are no events.")
    used = [k for k, curve in enumerate(curves) if curve.at_risk[events > 0].any()]
    curves = [curves[k] for k in used]
    if len(curves) < 2:
        raise NotEstimableError("Only one group is at risk when the events happen.")
    shares = np.array([curve.at_risk * _inflation(curve) for curve in curves])
    size = shares.sum(axis=0)
    shares = over(shares, size)
    score = (np.array([curve.events.sum() for curve in curves]) - (shares * events).sum(axis=1))[:-1]
    design = people.design.take(np.concatenate([groups[k] for k in used]))
    if is_linearised(people, crude=crude):
        covariance = _linearised(curves, shares, over(events, size), score, design)
    else:
        covariance = _grays(curves, events) if crude else _hypergeometric(shares, events, size)
    if design.df < len(score):
        raise NotEstimableError("There are too few clusters for so many groups.")
    if (chi2 := quadratic_form(score, covariance)) is None:
        raise NotEstimableError("The groups are too seldom at risk together.")
    return {"chi2": chi2, "df": len(score), "p_value": adjusted_wald_p(chi2, len(score), design.df)}


def _inflation(curve: RiskCurve) -> Floats | float:
    """Gray's risk set over the ordinary one: those without the event, over those also alive."""
    return over(1 - curve.risk[:-1], curve.survival[:-1]) if curve.crude else 1.0


def _weighted_products(rows: Floats, weight: Floats) -> Floats:
    return np.asarray(np.einsum("it,jt->ij", rows * weight, rows))


def _hypergeometric(shares: Floats, events: Floats, size: Floats) -> Floats:
    spread, shares = events * over(size - events, size - 1), shares[:-1]
    return np.asarray(np.diag((shares * spread).sum(axis=1)) - _weighted_products(shares, spread))


def _grays(curves: Sequence[RiskCurve], events: Floats) -> Floats:
    """Gray's equation 2.10, with the corrections for ties of his package cmprsk."""
    uncensored = np.array([over(curve.at_risk, curve.survival[:-1]) for curve in curves])
    total = uncensored.sum(axis=0)
    step = over(events, total)
    spared = 1 - step.cumsum()
    hazard, covariance = over(step, spared + step), np.zeros((len(curves) - 1,) * 2)
    for k, curve in enumerate(curves):
        direct = -uncensored[:-1] * over(uncensored[k], total)
        direct[k : k + 1] += uncensored[k]
        later = sums_from(direct * hazard)[:, 1:]
        before, ratio = curve.survival[:-1], over(spared, curve.survival[1:])
        tied_events = 1 - over(events - 1, total * before - 1)
        of_events = tied_events * over(before * step, curve.at_risk)
        covariance += _weighted_products(direct + (1 - ratio) * later, of_events)
        tied_deaths = 1 - over(curve.deaths - 1, curve.at_risk - 1)
        of_deaths = tied_deaths * curve.deaths * over(before, curve.at_risk) ** 2
        covariance += _weighted_products(ratio * later, of_deaths)
    return covariance


def _linearised(
    curves: Sequence[RiskCurve], shares: Floats, hazard: Floats, score: Floats, design: Design
) -> Floats:
    """The design covariance of the scores, from each person's exact influence on them."""
    if any(np.count_nonzero(curve.people.status == EVENT) < FEWEST_EVENTS for curve in curves):
        raise NotEstimableError(f"This test needs {FEWEST_EVENTS} events in every group.")
    influences = [
        np.concatenate([_influence(curve, (own == k) - share, hazard) for own, curve in enumerate(curves)])
        for k, share in enumerate(shares[:-1])
    ]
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
    # An event is also one of the risk set, so `influence` takes off a hazard that the score does not hold.
    return curve.influence(by_event, by_death, by_size + contrast * over(curve.events, curve.at_risk))

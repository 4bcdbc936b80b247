"""Harrell's and Uno's concordance, on follow-up truncated at the horizon."""

import numpy as np

from cohortrisk.analyses.validation.metrics.pairs import count_pairs
from cohortrisk.stats.arrays import Floats, Integers, bounded, dot
from cohortrisk.stats.estimate import Estimate, NotEstimableError
from cohortrisk.stats.ranked import Ranked, weight_below
from cohortrisk.stats.sample import CENSORED


def harrell_c(ranked: Ranked) -> Estimate:
    """Of the pairs in which one person is seen to have the event first, the share where their risk is higher.

    Tied risks count a half. Two events at one time are not compared; a person censored at an event's time
    outlasts it. For crude risk, someone who died of another cause outlasts every event (Wolbers and others,
    2009). The standard error is the infinitesimal jackknife's, as in Therneau's `concordance`.
    """
    return concordances(ranked, (0,))[0]


def uno_c(ranked: Ranked) -> Estimate:
    """Harrell's C with each pair weighted by 1 / G(t-)² at its event (Uno and others, 2011).

    A pair of an event at t and an earlier competing death at s has 1 / (G(t-) G(s-)) (Wolbers and others,
    2014). The standard error takes G as known.
    """
    return concordances(ranked, (1,))[0]


def concordances(ranked: Ranked, powers: tuple[int, ...] = (0, 1)) -> list[Estimate]:
    """Concordance with each person's 1 / G raised to each power, in one pass: Harrell's is 0, Uno's 1."""
    follow_up = ranked.follow_up
    follow_up.require_events()
    if not follow_up.timed:
        raise NotEstimableError("Needs event times. For a yes/no outcome the auc is the concordance.")
    early, cases = follow_up.early, follow_up.cases
    weight = follow_up.weight[None, :early]
    inverse = np.array([follow_up.inverse_censoring[:-1] ** power for power in powers])
    case = weight * inverse * follow_up.is_case[:early]
    first = case * inverse
    order = ranked.order.compress(ranked.order < early)
    after_each_time = cases[follow_up.case_times[1:] - 1] + 1
    concordant, comparable = count_pairs(bounded(after_each_time, early), ranked.risk, order, first, weight)
    if len(follow_up.deaths):
        discordant, pairs = _with_earlier_deaths(ranked, order, case, weight * inverse)
        concordant += pairs - discordant
        comparable += pairs
    return [_ratio(ranked, *rows) for rows in zip(first[:, cases], concordant, comparable, strict=True)]


def _with_earlier_deaths(
    ranked: Ranked, order: Integers, case: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    """The pairs of a competing death and a later event: those where the death's risk is higher, and all."""
    follow_up = ranked.follow_up
    dead = np.zeros_like(weight)
    dead[:, follow_up.deaths] = weight[:, follow_up.deaths]
    edges = bounded(follow_up.cases[follow_up.case_times[:-1]], follow_up.early)
    # Each level now holds a time's cases and then the deaths up to the next, which are not paired with them.
    involved = order.compress(follow_up.status[order] != CENSORED)
    return count_pairs(edges, ranked.risk, involved, dead, case)


def _ratio(ranked: Ranked, case: Floats, concordant: Floats, comparable: Floats) -> Estimate:
    """C from the pairs among the early people and those of a case, of the given weight, with a survivor."""
    follow_up, early, cases = ranked.follow_up, ranked.follow_up.early, ranked.follow_up.cases
    survivors, case_total = float(ranked.survivors_by_slot.sum()), float(case.sum())
    pairs = float(comparable.sum()) / 2 + case_total * survivors
    if pairs <= 0:
        raise NotEstimableError("No comparable pairs: nobody outlasts an event.")
    survivors_below = weight_below(ranked.survivors_by_slot).take(ranked.slot[cases])
    value = min(max((float(concordant.sum()) / 2 + dot(case, survivors_below)) / pairs, 0.0), 1.0)

    def influence() -> Floats:
        cases_above = case_total - weight_below(ranked.by_slot(case, cases))
        excess = (cases_above - value * case_total).take(ranked.slot)
        excess *= follow_up.weight
        excess[:early] = concordant - value * comparable
        excess[cases] += case * (survivors_below - value * survivors)
        excess /= pairs
        return excess

    return Estimate(
        value,
        follow_up.design,
        influence,
        note=None if follow_up.reaches_horizon else "Covers follow-up that ends before the horizon.",
        too_few="it needs two events" if len(cases) < 2 else None,
    )

"""The area under the ROC curve at the horizon, and the curve."""

import math

import numpy as np

from cohortrisk.stats.arrays import Floats, dot, sums_before
from cohortrisk.stats.estimate import Estimate
from cohortrisk.stats.ranked import Ranked, weight_below

_FALSE_POSITIVE_RATES = np.arange(201) / 200


def auc(ranked: Ranked) -> Estimate:
    """The chance that a case has a higher risk than a control, ties counting a half.

    Cases have the event by the horizon. Controls are event-free at it or, for crude risk, died of
    something else. Each is weighted by 1 / G(t-) (Blanche, Dartigues and Jacqmin-Gadda, 2013). The
    standard error allows for estimating G, and without censoring is DeLong's (1988).
    """
    follow_up = ranked.follow_up
    (case, case_total), (control, control_total) = _shares(ranked)
    controls_below = weight_below(control)
    area = min(dot(case, controls_below), 1.0)
    cases, controls = len(follow_up.cases), follow_up.controls

    def influence() -> Floats:
        of_cases = (controls_below - area) / case_total
        of_controls = (1 - area - weight_below(case)) / control_total
        if follow_up.design.simple:
            of_cases *= math.sqrt(cases / max(cases - 1, 1))
            of_controls *= math.sqrt(controls / max(controls - 1, 1))
        direct = of_controls.take(ranked.slot)
        direct[follow_up.cases] = of_cases.take(ranked.slot[follow_up.cases])
        direct *= follow_up.known_weight
        return follow_up.add_censoring_influence(direct)

    return Estimate(area, follow_up.design, influence, follow_up.note, too_few=follow_up.too_few_of_either)


def roc_curve(ranked: Ranked) -> dict[str, Floats]:
    """The origin, then sensitivity at 201 false-positive rates. Tied risks give a straight line."""
    true, false = (sums_before(share[::-1]) for share, _ in _shares(ranked))
    # Rounded, so that a rate that falls on a vertical step always reads its top.
    sensitivity = np.interp(_FALSE_POSITIVE_RATES, (false / false[-1]).round(12), true / true[-1])
    return {
        "false_positive_rate": np.append(0, _FALSE_POSITIVE_RATES),
        "true_positive_rate": np.append(0, sensitivity),
    }


def _shares(ranked: Ranked) -> list[tuple[Floats, float]]:
    """For cases and then controls, each slot's share of their weight, and that weight."""
    follow_up = ranked.follow_up
    follow_up.require_controls()
    known, cases, deaths = follow_up.known_weight, follow_up.cases, follow_up.deaths
    control = ranked.survivors_by_slot * follow_up.inverse_censoring[-1]
    if len(deaths):
        control += ranked.by_slot(known[deaths], deaths)
    sums = ((weight, float(weight.sum())) for weight in (ranked.by_slot(known[cases], cases), control))
    return [(weight / total, total) for weight, total in sums]

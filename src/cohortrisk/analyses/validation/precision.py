"""How wide a validation's intervals will be, from its outcomes alone."""

import math

import numpy as np

from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.wald import LOG, LOGIT, Interval

ASSUMED_AUC = 0.75


def expected_intervals(follow_up: FollowUp) -> tuple[Interval, Interval]:
    """The 95% intervals around an AUC of `ASSUMED_AUC`, and around an O/E of 1. Raises NotEstimableError.

    The AUC's variance is Newcombe's (Stat Med 2006;25:559), with Kish's effective numbers of cases and
    controls under their censoring and survey weights. That of O/E is the observed risk's own.
    """
    follow_up.require_controls()
    observed, weight = follow_up.observed, follow_up.known_weight
    if follow_up.too_few_of_either or observed.se is None:
        raise NotEstimableError("There are too few events, controls or clusters for an interval.")
    cases, controls = (_effective_number(weight[who]) for who in (follow_up.is_case, ~follow_up.is_case))
    auc, mean = ASSUMED_AUC, (cases + controls) / 2
    variance = (
        auc * (1 - auc) * (1 + (mean - 1) * ((1 - auc) / (2 - auc) + auc / (1 + auc))) / (cases * controls)
    )
    df = follow_up.design.df
    return LOGIT.interval(auc, math.sqrt(variance), df), LOG.interval(1, observed.se / observed.value, df)


def _effective_number(weight: Floats) -> float:
    return float(np.sum(weight)) ** 2 / dot(weight, weight)

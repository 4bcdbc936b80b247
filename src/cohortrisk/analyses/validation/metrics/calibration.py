"""Calibration in the large, and calibration slopes."""

import math
from dataclasses import replace

import numpy as np

from cohortrisk.messages import Sensitive, say, sentences
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import ROUNDING, Estimate, Fields, NotEstimableError, or_reason
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.horizon_regression import fit_cox
from cohortrisk.stats.logistic import logistic_coefficient
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import CLOGLOG, LOGIT


def mean_risk(ranked: Ranked) -> Estimate:
    """The expected risk: the weighted mean of the predicted risks."""
    above = np.count_nonzero(ranked.risk > 1)
    note = say("Risks above 1 (", Sensitive(str(above)), ") are used as given.") if above else None
    return replace(ranked.follow_up.mean(ranked.risk), note=note)


def observed_cells(people: FollowUp) -> Fields:
    """The observed risk in a part of a group, such as a decile, with its interval."""
    cells = or_reason(lambda: people.observed.cells(CLOGLOG))
    if "se" in cells:
        cells["_cloglog_se"] = cells.pop("se") * CLOGLOG.slope(cells["estimate"])
    return {"observed_risk": cells.pop("estimate", None)} | cells


def observed_expected(ranked: Ranked, observed: Estimate) -> Estimate:
    """The O/E ratio (calibration in the large): observed risk over mean predicted risk.

    The standard error allows for the sampling of both.
    """
    expected = mean_risk(ranked)
    if expected.value < ROUNDING:
        raise NotEstimableError("The mean predicted risk is 0, to within rounding.")
    ratio = observed.value / expected.value

    def influence() -> Floats:
        return (observed.find_influence() - ratio * expected.find_influence()) / expected.value

    note = sentences(observed.note, expected.note)
    return Estimate(ratio, observed.design, influence, note, too_few=observed.too_few)


def calibration_slope(ranked: Ranked) -> Estimate:
    """The Cox coefficient of ln(-ln(1 - risk)) on follow-up truncated at the horizon, with Efron's ties.

    With competing deaths it is the Fine-Gray coefficient, and for a yes/no outcome that of a binomial
    regression with the same link. The standard error is the likelihood's own, but a sandwich for a survey
    or with competing deaths.
    """
    follow_up = ranked.follow_up
    follow_up.require_events()
    _, spread = ranked.standardisation
    fit = fit_cox(follow_up, [ranked.standardised], np.array([spread]))
    likelihood_holds = follow_up.design.simple and not len(follow_up.deaths)
    note = None if follow_up.reaches_horizon else "Covers follow-up that ends before the horizon."
    return Estimate(
        float(fit.parameters[1]) / spread,
        follow_up.design,
        lambda: fit.influences[1] / spread,
        note if follow_up.timed else "From a binomial regression with the complementary log-log link.",
        model_se=math.sqrt(fit.model_covariance[0, 0]) / spread if likelihood_holds else None,
        too_few="it needs two events" if len(follow_up.cases) < 2 else None,
    )


def logistic_slope(ranked: Ranked) -> Estimate:
    """The coefficient of logit(risk) in a logistic regression of the outcome at the horizon (Cox, 1958)."""
    follow_up = ranked.follow_up
    follow_up.require_controls()
    ranked.require_variation()
    centred = ranked.log_odds()
    centred -= centred.mean()
    start = np.array([LOGIT.to(follow_up.observed.value), 1.0])
    return logistic_coefficient(follow_up, centred, start)


def logistic_intercept(ranked: Ranked) -> Estimate:
    """The intercept of that regression with the slope held at 1. Above 0, the model predicts too little."""
    follow_up = ranked.follow_up
    follow_up.require_controls()
    offset = ranked.log_odds()
    start = LOGIT.to(follow_up.observed.value) - LOGIT.to(mean_risk(ranked).value)
    return logistic_coefficient(follow_up, offset, np.array([start]))

"""Calibration in the large, and the calibration slope."""

import math

import numpy as np

from cohortrisk.messages import Sensitive, say, sentences
from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.cox import fit_cox
from cohortrisk.stats.estimate import ROUNDING, Estimate, NotEstimableError
from cohortrisk.stats.ranked import Ranked


def mean_risk(ranked: Ranked) -> Estimate:
    """The expected risk: the weighted mean of the predicted risks."""
    follow_up = ranked.follow_up
    follow_up.require_people()
    mean = dot(follow_up.weight, ranked.risk) / follow_up.total
    above = np.count_nonzero(ranked.risk > 1)
    return Estimate(
        mean,
        follow_up.design,
        lambda: (ranked.risk - mean) * follow_up.weight / follow_up.total,
        note=say("Risks above 1 (", Sensitive(str(above)), ") are used as given.") if above else None,
    )


def observed_expected(ranked: Ranked) -> Estimate:
    """The O/E ratio (calibration in the large): observed risk over mean predicted risk.

    The standard error allows for the sampling of both.
    """
    observed, expected = ranked.follow_up.observed, mean_risk(ranked)
    if expected.value < ROUNDING:
        raise NotEstimableError("The mean predicted risk is 0, to within rounding.")
    ratio = observed.value / expected.value

    def influence() -> Floats:
        return (observed.influence - ratio * expected.influence) / expected.value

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
    centre, spread = ranked.standardisation
    fit = fit_cox(follow_up, [(ranked.log_hazard - centre) / spread], np.array([spread]))
    likelihood_holds = follow_up.design.simple and not len(follow_up.deaths)
    note = None if follow_up.reaches_horizon else "Covers follow-up that ends before the horizon."
    return Estimate(
        float(fit.parameters[1]) / spread,
        follow_up.design,
        lambda: fit.slope_influences[0] / spread,
        note if follow_up.timed else "From a binomial regression with the complementary log-log link.",
        model_se=math.sqrt(fit.model_covariance[0, 0]) / spread if likelihood_holds else None,
        too_few="it needs two events" if len(follow_up.cases) < 2 else None,
    )

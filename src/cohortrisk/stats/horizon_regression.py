"""Proportional-hazards regression of a validation's outcome on a column or two, up to its horizon.

It is Cox's, Fine and Gray's, or binomial for a yes/no outcome. All three fit
ln(-ln(1 - risk at the horizon)) = intercept + coefficients · columns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.horizon_likelihood import HorizonLikelihood
from cohortrisk.stats.newton import Point, inverted, linear_combination, maximise, moments
from cohortrisk.stats.regression import LARGEST_LOG_HAZARD


@dataclass(frozen=True)
class CoxFit:
    """A fitted Cox, Fine-Gray or binomial regression."""

    parameters: Floats
    """The intercept, then the coefficients."""
    model_covariance: Floats
    """The coefficients' inverse information, which holds for a simple sample without competing deaths."""
    find_influences: Callable[[], list[Floats]]

    @cached_property
    def influences(self) -> list[Floats]:
        """Each person's, on each parameter."""
        return self.find_influences()


def fit_cox(follow_up: FollowUp, columns: list[Floats], start: Floats) -> CoxFit:
    """Cox regression on follow-up to the horizon, with Efron's (1977) handling of ties.

    With competing deaths it is Fine and Gray's (1999) regression, and for a yes/no outcome a binomial one. It
    takes Newton steps with step halving from `start`, on columns that must be centred. Raises
    NotEstimableError if the likelihood has no maximum.
    """
    follow_up.require_events()
    if follow_up.timed:
        return _fit_times(follow_up, columns, start)
    if len(follow_up.cases) == len(follow_up):
        raise NotEstimableError("No controls: nobody is event-free at the horizon.")
    share = follow_up.weight[follow_up.cases].sum() / follow_up.total
    start, columns = np.append(np.log(-np.log1p(-share)), start), [np.ones(len(follow_up)), *columns]
    return maximise(lambda b: _binomial_likelihood(follow_up, columns, b), start, len(follow_up.cases))


def _log_hazard(coefficients: Floats, columns: list[Floats]) -> Floats | None:
    combined = linear_combination(coefficients, columns)
    return combined if max(combined.max(), -combined.min()) < LARGEST_LOG_HAZARD else None


def _fit_times(follow_up: FollowUp, columns: list[Floats], start: Floats) -> CoxFit:
    def evaluate(coefficients: Floats) -> Point[CoxFit] | None:
        try:
            likelihood = HorizonLikelihood(coefficients, follow_up, columns)
        except OverflowError:
            return None

        def finish(step: Floats) -> CoxFit:
            parameters = np.append(likelihood.log_cumulative_hazard(step), coefficients + step)
            return CoxFit(parameters, inverted(likelihood.information), likelihood.influences)

        return Point(likelihood.log_likelihood, likelihood.score, likelihood.information, finish)

    return maximise(evaluate, start, len(follow_up.cases))


def _binomial_likelihood(
    follow_up: FollowUp, columns: list[Floats], coefficients: Floats
) -> Point[CoxFit] | None:
    """With the complementary log-log link. Steps use the observed information, errors the expected."""
    weight, cases = follow_up.weight, follow_up.cases
    if (log_hazard := _log_hazard(coefficients, columns)) is None:
        return None
    hazard = np.exp(log_hazard)
    of_cases = hazard[cases]
    risk = -np.expm1(-of_cases)
    ratio = of_cases * np.exp(-of_cases) / risk
    slope, curvature = -hazard, hazard.copy()
    slope[cases] = np.log(risk)
    log_likelihood = dot(weight, slope)
    slope[cases], curvature[cases] = ratio, ratio * (of_cases + ratio - 1)
    slope *= weight

    def finish(step: Floats) -> CoxFit:
        expected = weight * hazard * (hazard * np.exp(-hazard) / -np.expm1(-hazard))
        inverse = inverted(moments(expected, columns)[2])
        return CoxFit(
            coefficients + step,
            inverse[1:, 1:],
            lambda: [slope * linear_combination(row, columns) for row in inverse],
        )

    score = np.array([dot(slope, column) for column in columns])
    return Point(log_likelihood, score, moments(weight * curvature, columns)[2], finish)

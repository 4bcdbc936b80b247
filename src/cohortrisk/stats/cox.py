"""Proportional-hazards regression on a column or two: Cox, Fine-Gray, or binomial for a yes/no outcome.

All three fit ln(-ln(1 - risk at the horizon)) = intercept + coefficients · columns.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.lazy import lazy
from cohortrisk.stats.newton import Point, inverted, linear_combination, maximise, moments
from cohortrisk.stats.risk_sets import RiskSets

_LARGEST_LOG_HAZARD = 300


@dataclass(frozen=True)
class CoxFit:
    """A fitted Cox, Fine-Gray or binomial regression."""

    parameters: Floats
    """The intercept, then the coefficients."""
    model_covariance: Floats
    """The coefficients' inverse information, which holds for a simple sample without competing deaths."""
    find_slope_influences: Callable[[], list[Floats]]
    find_intercept_influence: Callable[[list[Floats]], Floats]

    @lazy
    def slope_influences(self) -> list[Floats]:
        return self.find_slope_influences()

    @property
    def influences(self) -> list[Floats]:
        return [self.find_intercept_influence(self.slope_influences), *self.slope_influences]


def fit_cox(follow_up: FollowUp, columns: list[Floats], start: Floats) -> CoxFit:
    """Cox regression on follow-up to the horizon, with Efron's (1977) handling of ties.

    With competing deaths it is Fine and Gray's (1999) regression, and for a yes/no outcome a binomial one. It
    takes Newton steps with step halving from `start`, on columns that must be centred. Raises
    NotEstimableError if the likelihood has no maximum.
    """
    follow_up.require_events()
    if follow_up.timed:
        sets = RiskSets(follow_up)
        return maximise(lambda b: _partial_likelihood(sets, columns, b), start, len(follow_up.cases))
    if len(follow_up.cases) == len(follow_up):
        raise NotEstimableError("No controls: nobody is event-free at the horizon.")
    share = follow_up.weight[follow_up.cases].sum() / follow_up.total
    start, columns = np.append(np.log(-np.log1p(-share)), start), [np.ones(len(follow_up)), *columns]
    return maximise(lambda b: _binomial_likelihood(follow_up, columns, b), start, len(follow_up.cases))


def _log_hazard(coefficients: Floats, columns: list[Floats]) -> Floats | None:
    combined = linear_combination(coefficients, columns)
    return combined if max(combined.max(), -combined.min()) < _LARGEST_LOG_HAZARD else None


def _partial_likelihood(sets: RiskSets, columns: list[Floats], coefficients: Floats) -> Point[CoxFit] | None:
    """Cox's partial likelihood.

    Survivors are in every risk set, so only their sums are needed: of hazard, times x, and times x x'.
    """
    follow_up, size = sets.follow_up, len(columns)
    weight, cases, early = follow_up.weight, follow_up.cases, follow_up.early
    hazard = np.empty(len(follow_up))
    for block in blocks(len(hazard)):
        if (log_hazard := _log_hazard(coefficients, [x[block] for x in columns])) is None:
            return None
        np.multiply(np.exp(log_hazard, out=log_hazard), weight[block], out=hazard[block])
    leaving, staying = [x[:early] for x in columns], [x[early:] for x in columns]
    zeroth, first, second = moments(hazard[early:], staying)
    at_risk = sets.total(hazard[:early], zeroth)
    means = [sets.total(hazard[:early] * leaving[k], first[k]) / at_risk for k in range(size)]
    jump = sets.weight / at_risk
    exposure, baseline = sets.exposure(jump)
    case_weight, of_cases = weight[cases], [x[cases] for x in columns]
    observed = np.array([dot(case_weight, x) for x in of_cases])
    _, expected, between = moments(sets.weight, means)
    information = moments(hazard[:early] * exposure, leaving)[2] + baseline * second - between
    drift = np.array([dot(jump, mean) for mean in means])

    def slope_influences() -> list[Floats]:
        """Score residuals times the inverse information."""
        influences = []
        for row in inverted(information):
            residual, mean = linear_combination(row, columns), linear_combination(row, means)
            own = case_weight * (residual[cases] - sets.tied_total(mean) / sets.tied)
            met, met_by_survivors = sets.exposure(jump * mean)
            residual[:early] *= -exposure
            residual[:early] += met
            residual[early:] *= -baseline
            residual[early:] += met_by_survivors
            residual *= hazard
            residual[cases] += own
            influences.append(residual)
        return influences

    def intercept_influence(slopes: list[Floats]) -> Floats:
        influence = linear_combination(-drift, slopes)
        met, met_by_survivors = sets.exposure(jump / at_risk)
        influence[:early] -= hazard[:early] * met
        influence[early:] -= hazard[early:] * met_by_survivors
        influence[cases] += case_weight * sets.tied_total(1 / at_risk) / sets.tied
        influence /= baseline
        return influence

    def finish(step: Floats) -> CoxFit:
        parameters = np.append(np.log(baseline) - dot(drift, step) / baseline, coefficients + step)
        return CoxFit(parameters, inverted(information), slope_influences, intercept_influence)

    log_likelihood = dot(coefficients, observed) - dot(sets.weight, np.log(at_risk))
    return Point(log_likelihood, observed - expected, information, finish)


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
            lambda: [slope * linear_combination(row, columns) for row in inverse[1:]],
            lambda _: slope * linear_combination(inverse[0], columns),
        )

    score = np.array([dot(slope, column) for column in columns])
    return Point(log_likelihood, score, moments(weight * curvature, columns)[2], finish)

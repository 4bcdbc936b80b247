"""Cox's and Fine and Gray's regression, with start-stop rows, strata and weights."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.censoring_weights import CensoringWeights
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.newton import Point
from cohortrisk.stats.partial_likelihood import PartialLikelihood
from cohortrisk.stats.regression import Covariates, Regression, fit_regression
from cohortrisk.stats.risk_sets import RiskSets
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.survival_data import SurvivalData
from cohortrisk.ties import SLIVER

CoxRegression = Regression[PartialLikelihood]
_EVENTS_FOR_A_START = 4_000
"""A large fit starts from that of a sample with about this many events, which halves its steps."""


def cox_regression(
    data: SurvivalData, columns: Sequence[NDArray[Any]], competing: bool = False
) -> CoxRegression:
    """As R's coxph, with Efron's ties. With `competing`, as cmprsk::crr: Fine-Gray, with Breslow's ties.

    There must be a column. Of collinear ones, the last is left out. Sandwich errors, which weights and
    Fine-Gray need, are a design's `covariances` of the `influences`. Raises NotEstimableError.
    """
    events = int(np.count_nonzero(data.status == EVENT))
    if not events:
        raise NotEstimableError("No events.")
    start = None
    if (step := events // _EVENTS_FOR_A_START) >= 4:
        with suppress(NotEstimableError):
            sample = cox_regression(data.every(step), [x[::step].copy() for x in columns], competing)
            start = None if sample.infinite else sample.estimates
    censoring = CensoringWeights(data) if competing else None
    sets = RiskSets(data, "breslow", censoring.inverse) if censoring else RiskSets(data)
    covariates = Covariates.centred(columns)

    def evaluate(coefficients: Floats) -> Point[tuple[PartialLikelihood, Floats]] | None:
        likelihood = PartialLikelihood.at(coefficients, sets, covariates, censoring)
        return likelihood.point() if likelihood else None

    return fit_regression(evaluate, covariates.spans(), events, start)


def log_cumulative_hazard(fit: CoxRegression, time: float) -> float:
    """ln(-ln(1 - risk)) by that time with every column at 0, as by R's survfit.coxph or predict.crr.

    The model must have no strata. Raises NotEstimableError if there is no event by then.
    """
    sets = fit.likelihood.sets
    if sets.data.stop[sets.cases[0]] > time + SLIVER:
        raise NotEstimableError("No events by the horizon.")
    return fit.likelihood.log_cumulative_hazard(time + SLIVER, fit.last_step)


def log_cumulative_hazard_influence(fit: CoxRegression, time: float) -> Floats:
    """Each person's influence on `log_cumulative_hazard`, the coefficients' share included."""
    return fit.likelihood.log_cumulative_hazard_influence(time + SLIVER, fit.influences)

"""The Cox and Fine-Gray families of refits: ln(-ln(1 - risk by t)) = ln H0(t) + b.x."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Self

import numpy as np

from cohortrisk.analyses.refit.fitter import LogRatio, Outcomes, curve_times
from cohortrisk.bands import number_label
from cohortrisk.models.refitted import cox_keys, cox_stratum
from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.cloglog import inverse_cloglog
from cohortrisk.stats.cox import (
    CoxRegression,
    cox_regression,
    log_cumulative_hazard,
    log_cumulative_hazard_influence,
)
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.survival_data import SurvivalData
from cohortrisk.stats.threads import one_thread
from cohortrisk.stats.weibull.failure import FitError, separation
from cohortrisk.stats.weibull.matrix import is_constant
from cohortrisk.ties import SLIVER
from cohortrisk.wording import years


def baseline_name(horizon: float) -> str:
    """No expression can be written so, and so no term."""
    return f"ln H0({number_label(horizon)})"


@dataclass(frozen=True)
class CoxRefit:
    estimates: dict[str, float]
    """The terms, and then ln H0 at each horizon, where every term is 0."""
    covariance: Floats
    terms: list[str]
    horizons: Sequence[float]
    log_baseline: dict[float, float]
    """ln H0 at the horizons and at the times of the curves."""
    mean_location: float
    log_likelihood: float
    constant: dict[str, float | None]
    aliased: dict[str, list[str]]
    sandwich: bool
    engine: str = "newton"
    theta1_chi2: None = None

    @property
    def parameters(self) -> int:
        return len(self.terms)

    def location(self, terms: Mapping[str, Floats], people: int) -> Floats:
        return sum((self.estimates[name] * terms[name] for name in self.terms), np.zeros(people))

    def risk(self, location: Floats, time: float) -> Floats:
        return inverse_cloglog(self.log_baseline[time] + location)

    def log_ratios(self, term: str) -> dict[str, LogRatio]:
        k = self.terms.index(term)
        return {"hazard_ratio": LogRatio(self.estimates[term], math.sqrt(self.covariance[k, k]))}

    def pooled(self, fits: Sequence[Self], estimates: dict[str, float], covariance: Floats) -> Self:
        return replace(
            self,
            estimates=estimates,
            covariance=covariance,
            log_baseline={time: fmean(fit.log_baseline[time] for fit in fits) for time in self.log_baseline},
            mean_location=fmean(fit.mean_location for fit in fits),
            log_likelihood=fmean(fit.log_likelihood for fit in fits),
        )

    def file_keys(self, expressions: Mapping[str, str], longest: float) -> dict[str, Any]:
        terms, strata = {expressions[name]: self.estimates[name] for name in self.terms}, {}
        for position, horizon in enumerate(self.horizons, start=len(terms)):
            own = [position, *range(len(terms))]
            covariance = self.covariance[np.ix_(own, own)]
            strata[horizon] = cox_stratum(terms, self.log_baseline[horizon], self.mean_location, covariance)
        return cox_keys(strata)


@dataclass(frozen=True)
class CoxFitter:
    horizons: Sequence[float]
    competing: bool

    def fit(self, terms: Mapping[str, Floats], outcomes: Outcomes, design: Design | None) -> CoxRefit:
        with one_thread():
            regression = self._regression(terms, outcomes)
            fit = self._refit(regression, terms, curve_times(outcomes.time))
            if not (self.competing or design or outcomes.weight is not None):
                return replace(fit, covariance=_model_covariance(regression, self.horizons))
            influences = [regression.influences[k] for k in regression.kept]
            influences += [log_cumulative_hazard_influence(regression, time) for time in self.horizons]
            covariance = (design or Design(len(outcomes.time))).covariances(influences)
        return replace(fit, covariance=covariance, sandwich=True)

    def fit_for_risks(self, terms: Mapping[str, Floats], outcomes: Outcomes) -> CoxRefit:
        with one_thread():
            return self._refit(self._regression(terms, outcomes), terms, ())

    def _regression(self, terms: Mapping[str, Floats], outcomes: Outcomes) -> CoxRegression:
        time, is_event, weight = outcomes.time, outcomes.status == EVENT, outcomes.weight
        varying = sum(not is_constant(values) for values in terms.values())
        if np.count_nonzero(is_event) <= varying:
            raise FitError(
                f"Too few events to estimate {varying} parameters. Use fewer terms or more people."
            )
        if time[is_event].min() > self.horizons[0] + SLIVER:
            raise FitError(f"There is no event within {years(self.horizons[0])}. Choose longer horizons.")
        data = SurvivalData(time, outcomes.status, weight=None if weight is None else weight / weight.mean())
        try:
            regression = cox_regression(data, list(terms.values()) or [np.zeros(len(time))], self.competing)
        except NotEstimableError as error:
            raise FitError(f"{error} Use fewer terms, and look for extreme values.") from None
        if regression.infinite:
            raise separation(list(terms)[k] for k in regression.infinite)
        return regression

    def _refit(
        self, regression: CoxRegression, terms: Mapping[str, Floats], times: Sequence[float]
    ) -> CoxRefit:
        """With no covariance yet."""
        names, kept = list(terms), regression.kept
        log_baseline = {time: _log_baseline(regression, time) for time in (*self.horizons, *times)}
        estimates = {names[k]: float(regression.estimates[k]) for k in kept}
        constant = [name for k, name in enumerate(names) if k in regression.constant]
        return CoxRefit(
            estimates | {baseline_name(time): log_baseline[time] for time in self.horizons},
            np.empty((0, 0)),
            list(estimates),
            self.horizons,
            log_baseline,
            dot(regression.estimates, regression.likelihood.covariates.centre),
            regression.log_likelihood,
            {name: float(terms[name][0]) if is_constant(terms[name]) else None for name in constant},
            {names[k]: [names[j] for j in earlier] for k, earlier in regression.aliased.items()},
            sandwich=False,
        )


def _log_baseline(regression: CoxRegression, time: float) -> float:
    try:
        return log_cumulative_hazard(regression, time)
    except NotEstimableError:  # It is before the first event.
        return -math.inf


def _model_covariance(regression: CoxRegression, horizons: Sequence[float]) -> Floats:
    """Of the coefficients and then ln H0 at each horizon, as in R's survfit.coxph (Tsiatis, 1981).

    H0 varies with the coefficients, and by the Poisson variance of its own steps.
    """
    likelihood, kept = regression.likelihood, regression.kept
    steps = [likelihood.steps_by(horizon + SLIVER) for horizon in horizons]
    shares = [one / one.sum() for one in steps]
    slopes = [
        [-dot(share, likelihood.means[k]) - likelihood.covariates.centre[k] for k in kept] for share in shares
    ]
    jacobian = np.vstack([np.eye(len(kept)), slopes])
    covariance = jacobian @ regression.model_covariance[np.ix_(kept, kept)] @ jacobian.T
    covariance[len(kept) :, len(kept) :] += [[dot(one, other) for one in shares] for other in shares]
    return np.asarray(covariance)

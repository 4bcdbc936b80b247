"""Fitting a Weibull model to arrays: mu = intercept + b.x and ln sigma = theta0 + theta1 mu."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cohortrisk.errors import InputError
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cloglog import inverse_cloglog
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.threads import one_thread
from cohortrisk.stats.weibull.distribution import weibull_cloglog, weibull_scale
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.stats.weibull.likelihood import scores
from cohortrisk.stats.weibull.matrix import DesignMatrix, is_constant, whitened_matrix
from cohortrisk.stats.weibull.newton import maximise

ScaleForm = Literal["constant", "linked"]
Engine = Literal["auto", "lifelines", "newton"]

LIFELINES_ROWS = 10_000
"""`auto` uses lifelines up to this many rows, unless it fails."""
PARAMETERS = ("intercept", "theta0", "theta1")


@dataclass(frozen=True)
class WeibullFit:
    """A fitted Weibull accelerated failure time model."""

    estimates: dict[str, float]
    """intercept, the terms, theta0 and, for a linked scale, theta1; uncentred."""
    covariance: Floats
    log_likelihood: float
    constant: dict[str, float]
    """Terms left out because they do not vary, with their value."""
    aliased: dict[str, list[str]]
    """Terms left out because they are collinear with earlier ones, which are listed."""
    engine: str
    sandwich: bool
    theta1_chi2: float | None = None
    """The test of theta1 = 0, on one degree of freedom: likelihood ratio or, with a sandwich, Wald."""
    fitter: Any = None
    """The lifelines fitter. Its terms are centred, and its weights have a mean of 1."""

    @property
    def terms(self) -> list[str]:
        return [name for name in self.estimates if name not in PARAMETERS]

    def location(self, terms: Mapping[str, Floats], people: int) -> Floats:
        """Each person's mu."""
        mu = np.full(people, self.estimates["intercept"])
        for name in self.terms:
            mu += self.estimates[name] * terms[name]
        return mu

    def risk(self, mu: Floats, time: float) -> Floats:
        """Each person's risk of the event by this time."""
        return inverse_cloglog(weibull_cloglog(time, mu, self._sigma(mu)))

    @np.errstate(over="ignore")
    def _sigma(self, mu: Floats) -> Floats:
        """One value for everybody, unless the scale is linked to the location."""
        theta1 = self.estimates.get("theta1")
        return weibull_scale(mu if theta1 else np.zeros(1), self.estimates["theta0"], theta1)


def fit_weibull(
    terms: Mapping[str, ArrayLike],
    time: ArrayLike,
    event: ArrayLike,
    scale: ScaleForm = "constant",
    engine: Engine = "auto",
    weight: ArrayLike | None = None,
    design: Design | None = None,
) -> WeibullFit:
    """The maximum-likelihood fit to right-censored times. Raises FitError if the data allow none.

    With weights or a sampling `design` the covariance is a sandwich (Binder, Int Stat Rev 1983;51:279).
    """
    times, events = np.asarray(time, np.float64), np.asarray(event, np.float64)
    weights = None if weight is None else np.asarray(weight, np.float64)
    columns = {name: np.asarray(values, np.float64) for name, values in terms.items()}
    _check(columns, times, events, weights)
    constant = {name: float(x[0]) for name, x in columns.items() if len(x) and is_constant(x)}
    columns = {name: values for name, values in columns.items() if name not in constant}
    linked = scale == "linked"
    _refuse_too_little(int(events.sum()), len(columns), linked)
    mean_weight = 1.0 if weights is None else float(weights.mean())
    weights = None if weights is None else weights / mean_weight
    sandwich = weight is not None or design is not None

    with one_thread():
        matrix = whitened_matrix(columns, times, events, weights)
        columns = {name: columns[name] for name in matrix.terms}
        maxima = maximise(matrix, linked)
        best, fitter = maxima[-1], None
        unwhiten = np.eye(len(best.parameters))
        unwhiten[1 : len(columns) + 1, 1 : len(columns) + 1] = matrix.whitening.T
        centred, bread = unwhiten @ best.parameters, unwhiten @ np.linalg.inv(best.information)
        covariance, log_likelihood = bread @ unwhiten.T, best.log_likelihood
        if engine == "lifelines" or (engine == "auto" and len(times) <= LIFELINES_ROWS):
            from cohortrisk.stats.weibull.lifelines_engine import fit_with_lifelines

            shifted = {name: columns[name] - mean for name, mean in zip(columns, matrix.centre, strict=True)}
            with suppress(FitError) if engine == "auto" else nullcontext():
                fitter, centred, covariance = fit_with_lifelines(
                    shifted, times, events, weights, centred, covariance.diagonal()
                )
                log_likelihood = float(fitter.log_likelihood_)
        if sandwich:
            filling = _score_covariance(scores(matrix.blocks, best.parameters), design)
            covariance = bread @ filling @ bread.T
        estimates, covariance = _uncentre(matrix, centred, covariance)

    chi2 = None
    if linked:
        ratio = max(0.0, 2 * (best.log_likelihood - maxima[0].log_likelihood))
        chi2 = float(estimates["theta1"] ** 2 / covariance[-1, -1]) if sandwich else ratio
    log_likelihood *= mean_weight
    engine = "newton" if fitter is None else "lifelines"
    return WeibullFit(
        estimates, covariance, log_likelihood, constant, matrix.aliased, engine, sandwich, chi2, fitter
    )


def _score_covariance(blocks: Iterable[Floats], design: Design | None) -> Floats:
    """From blocks of scores, with a column for each row of the data. Independent rows need no copy."""
    if design is None:
        return np.asarray(sum(block @ block.T for block in blocks))
    return design.covariances(np.hstack(list(blocks)))


def _check(terms: Mapping[str, Floats], time: Floats, event: Floats, weight: Floats | None) -> None:
    for name, values in [*terms.items(), ("time", time), ("event", event), ("weight", weight)]:
        if values is not None and (values.shape != (len(time),) or not np.isfinite(values).all()):
            raise InputError(f"'{name}' needs one finite value for each person. Leave out those who lack it.")
        if name.lower() in PARAMETERS:
            raise InputError(f"A term cannot be called '{name}', which is a parameter. Write it as ({name}).")
    if (time <= 0).any() or (weight is not None and (weight <= 0).any()):
        raise InputError("Times and weights must be above 0. Leave out people with no follow-up or weight.")
    if ((event != 0) & (event != 1)).any():
        raise InputError("'event' must be 0 or 1. Count other ends of follow-up as 0.")


def _refuse_too_little(events: int, terms: int, linked: bool) -> None:
    parameters = terms + 2 + linked
    if events <= parameters:
        raise FitError(f"Too few events to estimate {parameters} parameters. Use fewer terms or more people.")
    if linked and not terms:
        raise FitError("A linked scale needs a term that varies. Add one, or use 'scale: constant'.")


def _uncentre(matrix: DesignMatrix, centred: Floats, covariance: Floats) -> tuple[dict[str, float], Floats]:
    """intercept = a - b.centre and theta0 = c - theta1 a, with their covariance by the delta method."""
    count = len(matrix.terms)
    values, jacobian = centred.copy(), np.eye(len(centred))
    values[0] -= centred[1 : count + 1] @ matrix.centre
    jacobian[0, 1 : count + 1] = -matrix.centre
    if len(centred) == count + 3:
        values[-2] -= centred[-1] * centred[0]
        jacobian[-2, 0], jacobian[-2, -1] = -centred[-1], -centred[0]
    covariance = jacobian @ covariance @ jacobian.T
    names = ["intercept", *matrix.terms, "theta0", "theta1"]
    return dict(zip(names, map(float, values), strict=False)), (covariance + covariance.T) / 2

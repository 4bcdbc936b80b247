"""The same two models as lifelines fitters, started from the Newton solution."""

import warnings
from collections.abc import Mapping
from typing import Any

import autograd.numpy as anp
import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter
from lifelines.exceptions import ConvergenceError
from lifelines.fitters import ParametricRegressionFitter

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.weibull.failure import FitError

AGREEMENT = 0.01
"""The most that the engines may differ: in standard errors, and as a share of a variance."""
_UNCONFIRMED = "lifelines did not confirm the maximum of the likelihood. Use 'engine: newton'."
_INTERCEPT = "Intercept"
_COLUMNS = {"duration_col": "time:", "event_col": "event:", "weights_col": "weight:"}
"""No term can have these names."""


class LinkedWeibullFitter(ParametricRegressionFitter):  # type: ignore[misc]
    """Anderson's model: ln sigma = theta0 + theta1 (mu - the intercept of mu), for centred terms.

    This is not lifelines' `ancillary=`, which gives the scale a coefficient of its own for each term.
    """

    _fitted_parameter_names = ["mu_", "theta0_", "theta1_"]

    def _standardised(self, params: Any, time: Any, terms: Any) -> tuple[Any, Any]:
        mu = anp.dot(terms["mu_"], params["mu_"])
        log_sigma = params["theta0_"][0] + params["theta1_"][0] * (mu - params["mu_"][-1])
        return (anp.log(anp.clip(time, 1e-100, np.inf)) - mu) / anp.exp(log_sigma), log_sigma

    def _cumulative_hazard(self, params: Any, T: Any, Xs: Any) -> Any:
        return anp.exp(self._standardised(params, T, Xs)[0])

    def _log_hazard(self, params: Any, T: Any, Xs: Any) -> Any:
        u, log_sigma = self._standardised(params, T, Xs)
        return u - log_sigma - anp.log(T)


def fit_with_lifelines(
    centred: Mapping[str, Floats],
    time: Floats,
    event: Floats,
    weight: Floats | None,
    start: Floats,
    variances: Floats,
) -> tuple[Any, Floats, Floats]:
    """The fitter, and its parameters and their covariance in the order of `start`: a, terms, c[, theta1].

    Where the likelihood is awkward, lifelines can leave the maximum or lose digits of the covariance, so
    a result that differs from `start` and its `variances` is a FitError.
    """
    names, linked = list(centred), len(start) == len(centred) + 3
    frame = pd.DataFrame(
        {**centred, "time:": time, "event:": event, "weight:": 1.0 if weight is None else weight}
    )
    # lifelines takes its initial point on the scale of terms divided by their standard deviation, and it
    # leaves a term as it is if that is under 1e-8.
    spread = {name: sd if (sd := frame[name].std()) >= 1e-8 else 1.0 for name in names}
    slopes = {name: value * spread[name] for name, value in zip(names, start[1:], strict=False)}
    signs = np.ones(len(start))
    if linked:
        fitter, location = LinkedWeibullFitter(), "mu_"
        scale = [("theta0_", _INTERCEPT), ("theta1_", _INTERCEPT)]
        frame[_INTERCEPT] = 1.0
        options: dict[str, Any] = {
            "regressors": {"mu_": [*names, _INTERCEPT], "theta0_": [_INTERCEPT], "theta1_": [_INTERCEPT]},
            "initial_point": np.array([*slopes.values(), start[0], *start[-2:]]),
        }
    else:
        fitter, location, scale = WeibullAFTFitter(), "lambda_", [("rho_", _INTERCEPT)]
        signs[-1] = -1  # ln rho = -ln sigma
        options = {
            "initial_point": np.array([*(slopes[name] for name in sorted(names)), start[0], -start[-1]])
        }
    with warnings.catch_warnings():
        # Its warnings of low variance, separation and fractional weights are all dealt with by the caller.
        warnings.simplefilter("ignore")
        try:
            fitter.fit(frame, **_COLUMNS, **options)
        except ConvergenceError:
            raise FitError(_UNCONFIRMED) from None
    order = [(location, _INTERCEPT), *((location, name) for name in names), *scale]
    covariance = fitter.variance_matrix_.loc[order, order].to_numpy() * np.outer(signs, signs)
    parameters = fitter.params_.loc[order].to_numpy() * signs
    gaps = np.append((parameters - start) / np.sqrt(variances), covariance.diagonal() / variances - 1)
    if not (np.abs(gaps) < AGREEMENT).all():
        raise FitError(_UNCONFIRMED)
    return fitter, parameters, covariance

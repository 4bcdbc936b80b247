"""From a stratum's linear predictor to u = ln(-ln(1 - risk)), the log cumulative hazard, with derivatives.

    weibull   u = (ln t - LP) / sigma,  ln sigma = theta0 + theta1 * LP   (Anderson et al. 1991)
    cox       u = ln H0 + LP - mean_lp,  H0 = -ln(baseline_survival)
    logistic  u = ln ln(1 + exp(LP))

Working with u keeps the digits of risks close to 0 and to 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cohortrisk.models.coefficients import Coefficients, Family
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cloglog import recalibrated_cloglog
from cohortrisk.stats.weibull.distribution import weibull_cloglog, weibull_scale


@dataclass(frozen=True)
class LogHazard:
    u: Floats
    slope: Floats | float
    """du/dLP."""
    others: Mapping[str, Floats] = field(default_factory=dict)
    """The derivative of u by each parameter that is not in the linear predictor."""


def log_hazard(
    family: Family, stratum: Coefficients, lp: Floats, horizon: float, baseline: Floats | None
) -> LogHazard:
    """`baseline` holds the values of the stratum's `cumulative_hazard`, if it has one."""
    if family == "weibull":
        sigma = weibull_scale(lp, stratum.theta0, stratum.theta1)
        u = weibull_cloglog(horizon, lp, sigma)
        raw = LogHazard(u, -1 / sigma - (stratum.theta1 or 0) * u, {"theta0": -u, "theta1": -u * lp})
    elif family == "cox":
        hazard = -np.log(stratum.baseline_survival or np.nan) if baseline is None else baseline
        raw = LogHazard(np.log(hazard) + lp - (stratum.mean_lp or 0), 1.0)
    else:
        total = np.logaddexp(0, lp)
        raw = LogHazard(np.log(total), np.exp(lp - total) / total)
    if (step := stratum.recalibration) is None:
        return raw
    others = {name: step.slope * derivative for name, derivative in raw.others.items()}
    return LogHazard(recalibrated_cloglog(raw.u, step.intercept, step.slope), step.slope * raw.slope, others)

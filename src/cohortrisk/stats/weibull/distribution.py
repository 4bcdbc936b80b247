"""The Weibull accelerated failure time model, in the form of Anderson et al. (Am Heart J 1991;121:293).

ln T = mu + sigma ln Exp(1),  ln sigma = theta0 + theta1 mu
risk by t = 1 - exp(-exp((ln t - mu) / sigma))
"""

import math

import numpy as np

from cohortrisk.stats.arrays import Floats


def weibull_scale(mu: Floats, theta0: float | None, theta1: float | None) -> Floats:
    """Each person's sigma. A parameter that the model lacks is 0."""
    return np.asarray(np.exp((theta0 or 0) + (theta1 or 0) * mu))


def weibull_cloglog(time: float, mu: Floats, sigma: Floats) -> Floats:
    """u = (ln time - mu) / sigma, the log cumulative hazard, whose `inverse_cloglog` is the risk."""
    return (math.log(time) - mu) / sigma

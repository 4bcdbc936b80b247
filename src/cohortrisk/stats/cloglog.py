"""The complementary log-log link: between a risk and u = ln(-ln(1 - risk)), its log cumulative hazard."""

import numpy as np

from cohortrisk.stats.arrays import Floats

_LARGEST = 700.0
"""A larger u overflows exp, and has a risk of 1 all the same."""


def cloglog(risk: Floats) -> Floats:
    """ln(-ln(1 - risk)): infinite at 0 and 1, and NaN beyond them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(-np.log1p(-risk))


def inverse_cloglog(u: Floats) -> Floats:
    """The risk, 1 - exp(-exp(u))."""
    return -np.expm1(-np.exp(np.minimum(u, _LARGEST)))


def density(u: Floats) -> Floats:
    """The derivative of the risk by u."""
    bounded = np.minimum(u, _LARGEST)
    return np.asarray(np.exp(bounded - np.exp(bounded)))


def recalibrated_cloglog(u: Floats, intercept: float, slope: float) -> Floats:
    """A recalibration is a straight line on this scale."""
    return intercept + slope * u

"""Garwood's (1936) exact 95% limits for the mean of a Poisson count."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from cohortrisk.stats.arrays import Floats


def poisson_limits(events: NDArray[Any]) -> tuple[Floats, Floats]:
    return np.where(events > 0, gammaincinv(np.maximum(events, 1), 0.025), 0), gammaincinv(events + 1, 0.975)

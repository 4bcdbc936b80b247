"""Conditional Poisson regression: each stratum has a rate of its own, which is profiled out.

The estimates and standard errors are those of a GLM with a term for each stratum. With a hundred strata it
is many times quicker than that GLM.
"""

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.threads import one_thread

_RIDGE = 1e-7
"""Added to the information. A redundant or separated term then has a huge variance, and harms no other."""
_TOLERANCE = 1e-8
_MOST_STEPS = 500


def conditional_poisson(
    design: Floats, events: Floats, years: Floats, strata: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Log rate ratios and their standard errors, which are infinite if Newton's method does not converge.

    Rows are sorted by stratum, and every stratum has an event.
    """
    _, starts, stratum = np.unique(strata, return_index=True, return_inverse=True)
    totals = np.add.reduceat(events, starts)[stratum]
    estimates, converged = np.zeros(design.shape[1]), False
    with one_thread():
        for _ in range(_MOST_STEPS):
            linear = design @ estimates
            weight = years * np.exp(linear - np.maximum.reduceat(linear, starts)[stratum])
            share = weight / np.add.reduceat(weight, starts)[stratum]
            centred = design - np.add.reduceat(design * share[:, None], starts)[stratum]
            information = centred.T @ (centred * (totals * share)[:, None])
            covariance = np.linalg.inv(information + _RIDGE * np.eye(len(estimates)))
            if converged:
                return estimates, np.sqrt(np.diag(covariance))
            score = centred.T @ events
            step = covariance @ score
            converged = bool(score @ step < _TOLERANCE)
            # Damped so that the likelihood always rises, however far the step would move the log rates.
            reach = np.ptp(design @ step)
            estimates += step * (np.log1p(reach) / reach if reach else 1)
    return estimates, np.full(len(estimates), np.inf)

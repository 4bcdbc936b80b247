"""Random-effects meta-analysis: REML, with the Hartung-Knapp interval and a prediction interval.

It gives what R's `metafor::rma(method = "REML", test = "knha")` and its `predict` give.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.wald import LINEAR, Interval, chi_square_p

_GRID = 200
"""Values of tau2 at which the likelihood is searched for peaks."""


@dataclass(frozen=True)
class RandomEffects:
    """All on the scale of the estimates that were given. Intervals are 95%."""

    estimate: float
    se: float
    """Hartung and Knapp's. Both intervals use Student's t with one degree of freedom fewer than studies."""
    interval: Interval
    prediction: Interval
    """For the true value in a new study."""
    tau2: float
    """The variance of the true values between studies."""
    i2: float
    """tau2 as a percentage of itself plus the typical variance within a study."""
    q: float
    """Cochran's Q."""
    q_p_value: float
    common: float
    """The common-effect (fixed-effect) estimate."""
    common_interval: Interval
    weights: Floats
    """Each study's share of the estimate, in the order given."""
    peaks: int
    """How many local maxima the restricted likelihood has. `tau2` is at the highest."""

    @property
    def narrower_than_common(self) -> bool:
        """Whether studies that agree by chance have made the interval shorter than their sizes allow."""
        return self.interval[1] - self.interval[0] < self.common_interval[1] - self.common_interval[0]


def random_effects(estimates: ArrayLike, variances: ArrayLike) -> RandomEffects:
    """From each study's estimate and its sampling variance. Raises NotEstimableError for fewer than two."""
    y, v = np.asarray(estimates, dtype=float), np.asarray(variances, dtype=float)
    if y.ndim != 1 or y.shape != v.shape or not np.all(np.isfinite(y) & np.isfinite(v) & (v > 0)):
        raise ValueError("Each study needs a finite estimate and a positive, finite variance.")
    if len(y) < 2:
        raise NotEstimableError("Pooling needs two studies or more.")
    order = np.lexsort((y, v))  # So that the order of the studies changes no digit.
    origin, df = float(y[order[0]]), len(y) - 1
    y, v = y[order] - origin, v[order]
    peaks = _peaks(y, v)
    tau2 = max(peaks, key=lambda peak: _log_likelihood(peak, y, v))
    weights, precision = 1 / (v + tau2), 1 / v
    mean, spread = _mean_and_spread(y, weights)
    common, q = _mean_and_spread(y, precision)
    se = math.sqrt(spread / df / weights.sum())
    return RandomEffects(
        estimate=origin + mean,
        se=se,
        interval=LINEAR.interval(origin + mean, se, df),
        prediction=LINEAR.interval(origin + mean, math.sqrt(se**2 + tau2), df),
        tau2=tau2,
        i2=100 * tau2 / (tau2 + df / float(_trace(precision))),
        q=q,
        q_p_value=chi_square_p(q, df),
        common=origin + common,
        common_interval=LINEAR.interval(origin + common, 1 / math.sqrt(precision.sum()), math.inf),
        weights=(weights / weights.sum())[np.argsort(order)],
        peaks=len(peaks),
    )


def _mean_and_spread(y: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted mean, and the weighted sum of squares about it."""
    mean = (weights * y).sum() / weights.sum()
    return float(mean), float((weights * (y - mean) ** 2).sum())


def _trace(weights: Floats) -> Floats:
    """sum(w) - sum(w^2) / sum(w), as a sum over pairs, which loses no digits when one weight dominates."""
    pairs = (weights[..., 1:] * weights.cumsum(-1)[..., :-1]).sum(-1)
    return np.asarray(2 * pairs / weights.sum(-1))


def _log_likelihood(tau2: float, y: Floats, v: Floats) -> float:
    """The restricted log likelihood, less a constant."""
    weights = 1 / (v + tau2)
    return float(np.log(weights).sum() - np.log(weights.sum()) - _mean_and_spread(y, weights)[1]) / 2


def _score(tau2: ArrayLike, y: Floats, v: Floats) -> Floats:
    """Twice the slope of the restricted log likelihood, at each tau2."""
    weights = 1 / np.add.outer(tau2, v)
    mean = (weights * y).sum(-1, keepdims=True) / weights.sum(-1, keepdims=True)
    return np.asarray(((weights * (y - mean)) ** 2).sum(-1) - _trace(weights))


def _peaks(y: Floats, v: Floats) -> list[float]:
    """Every local maximum of the likelihood. Fisher scoring can miss the highest, or fail to converge.

    The slope is negative once tau2 exceeds both the largest variance and twice that of the estimates.
    """
    from scipy.optimize import brentq

    grid = np.append(0, np.geomspace(v.min() / 100, 2 * max(v.max(), 2 * y.var(ddof=1)), _GRID))
    rising = _score(grid, y, v) > 0
    inside = [
        float(brentq(_score, grid[k], grid[k + 1], args=(y, v), xtol=v.min() * 1e-14))
        for k in np.flatnonzero(rising[:-1] & ~rising[1:])
    ]
    return inside if rising[0] else [0.0, *inside]

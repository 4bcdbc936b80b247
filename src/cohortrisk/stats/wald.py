"""Wald intervals and tests, on a scale where the estimate is nearly normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

Interval = tuple[float, float]
LARGEST_LOG_RATIO = math.log(1e6)
"""A hazard or time ratio with a limit beyond this is too extreme to publish."""


@dataclass(frozen=True)
class Scale:
    """The link on which a Wald interval is symmetric: increasing between `low` and `high`."""

    to: Callable[[float], float]
    back: Callable[[float], float]
    slope: Callable[[float], float]
    low: float = -math.inf
    high: float = math.inf

    def holds(self, value: float) -> bool:
        return self.low < value < self.high

    def interval(self, value: float, se: float, df: float = math.inf) -> Interval:
        """The 95% interval, by the delta method."""
        centre, half = self.to(value), critical_value(df) * se * self.slope(value)
        return self.back(centre - half), self.back(centre + half)


def _exp(value: float) -> float:
    return math.exp(min(value, 700))


LINEAR = Scale(float, float, lambda _: 1)
LOG = Scale(math.log, _exp, lambda v: 1 / v, 0)
LOG_OF_REST = Scale(lambda v: -math.log1p(-v), lambda x: 1 - _exp(-x), lambda v: 1 / (1 - v), high=1)
LOGIT = Scale(lambda v: math.log(v / (1 - v)), lambda x: 1 / (1 + _exp(-x)), lambda v: 1 / v / (1 - v), 0, 1)
CLOGLOG = Scale(
    lambda v: math.log(-math.log1p(-v)),
    lambda x: -math.expm1(-_exp(x)),
    lambda v: -1 / (1 - v) / math.log1p(-v),
    0,
    1,
)


@cache
def critical_value(df: float) -> float:
    """The 97.5th centile of Student's t."""
    if df == math.inf:
        return NormalDist().inv_cdf(0.975)
    from scipy.special import stdtrit

    return float(stdtrit(df, 0.975))


def two_sided_p(statistic: float, df: float) -> float:
    """The P value of a Wald statistic, by Student's t or, with infinite `df`, the normal distribution."""
    if df == math.inf:
        return math.erfc(abs(statistic) / math.sqrt(2))
    from scipy.special import stdtr

    return float(2 * stdtr(df, -abs(statistic)))


def chi_square_p(statistic: float, df: int) -> float:
    """The chi-square P value, as the finite sum that whole degrees of freedom allow. It spares SciPy."""
    half = statistic / 2
    if half <= 0:
        return 1.0
    powers = (df / 2 - k for k in range(1, df // 2 + 1))
    tail = math.fsum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(tail + df % 2 * math.erfc(math.sqrt(half)), 1.0)

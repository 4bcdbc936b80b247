"""Wald tests of several coefficients at once, in a simple sample, a survey or over imputations."""

import math
from collections.abc import Sequence

import numpy as np

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.wald import chi_square_p


def quadratic_form(values: Floats, covariance: Floats) -> float | None:
    """v' C⁻¹ v, or None if there are no values or the covariance is singular."""
    if not len(values) or not (covariance.diagonal() > 0).all():
        return None
    spread = np.sqrt(covariance.diagonal())
    sizes, axes = np.linalg.eigh(covariance / np.outer(spread, spread))
    return float((((values / spread) @ axes) ** 2 / sizes).sum()) if sizes[0] > 1e-12 else None


def adjusted_wald_p(statistic: float, size: int, df: float) -> float | None:
    """By chi-square or, with a design's `df`, by Korn and Graubard's (1990) F. None with too few clusters."""
    if df == math.inf:
        return chi_square_p(statistic, size)
    if df < size:
        return None
    from scipy.special import fdtrc

    return float(fdtrc(size, df - size + 1, statistic * (df - size + 1) / (df * size)))


def wald_test(
    estimates: Sequence[Floats], covariances: Sequence[Floats], df: float
) -> tuple[float, float | None] | None:
    """The statistic and P value that all are 0, from each imputation's estimates. `df` is the design's.

    Several imputations are pooled by the D1 rule of Li, Raghunathan and Rubin (1991). One coefficient gets
    the P value of Rubin's rules.
    """
    count, size = len(estimates), len(estimates[0])
    mean, within = np.mean(estimates, axis=0), np.mean(covariances, axis=0)
    if (statistic := quadratic_form(mean, within)) is None:
        return None
    between = sum(quadratic_form(one - mean, within) or 0 for one in estimates) / max(count - 1, 1)
    increase = (1 + 1 / count) * between / size
    if increase < 1e-9:
        return statistic, adjusted_wald_p(statistic, size, df)
    statistic /= 1 + increase
    if df < size:
        return statistic, None
    from scipy.special import fdtrc

    total = size * (count - 1)
    if size > 1 and total > 4:
        imputed = 4 + (total - 4) * (1 + (1 - 2 / total) / increase) ** 2
    else:
        imputed = total * (1 + 1 / size) * (1 + 1 / increase) ** 2 / 2
    if df == math.inf:
        return statistic, float(fdtrc(size, imputed, statistic / size))
    complete = df - size + 1
    observed = (complete + 1) / (complete + 3) * complete / (1 + increase)
    return statistic, float(fdtrc(size, 1 / (1 / imputed + 1 / observed), statistic * complete / df / size))

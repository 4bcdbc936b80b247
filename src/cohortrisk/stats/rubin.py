"""Rubin's rules: combining the results of multiple imputation."""

import math
from statistics import fmean, variance


def rubin(values: list[float], errors: list[float], df: float = math.inf) -> tuple[float, float, float]:
    """The mean, its standard error and degrees of freedom (Rubin, 1987; Barnard and Rubin, 1999).

    The variance is the mean within imputations plus (1 + 1 / m) times that between. `df` is the complete
    data's.
    """
    if len(values) == 1:
        return values[0], errors[0], df
    between = (1 + 1 / len(values)) * variance(values)
    total = fmean(error**2 for error in errors) + between
    missing = between / total if total else 0.0
    if missing < 1e-9:
        return fmean(values), math.sqrt(total), df
    observed = df if df == math.inf else (df + 1) / (df + 3) * df * (1 - missing)
    return fmean(values), math.sqrt(total), 1 / (missing**2 / (len(values) - 1) + 1 / max(observed, 1e-9))


def pooled_chi_square_p(statistics: list[float], df: float) -> float:
    """The D2 rule of Li, Meng, Raghunathan and Rubin (1991), which needs only the statistics."""
    from scipy.special import chdtrc, fdtrc

    m = len(statistics)
    ratio = (1 + 1 / m) * variance([math.sqrt(statistic) for statistic in statistics])
    if ratio < 1e-6:
        return float(chdtrc(df, fmean(statistics)))
    d2 = (fmean(statistics) / df - (m + 1) / (m - 1) * ratio) / (1 + ratio)
    return float(fdtrc(df, df ** (-3 / m) * (m - 1) * (1 + 1 / ratio) ** 2, max(d2, 0)))

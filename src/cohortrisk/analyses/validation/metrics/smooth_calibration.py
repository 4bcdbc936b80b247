"""The smooth calibration curve and its distance from the diagonal (Austin and others, 2020)."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot, positions, quantiles
from cohortrisk.stats.cloglog import cloglog, density, inverse_cloglog
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError
from cohortrisk.stats.horizon_regression import CoxFit, fit_cox
from cohortrisk.stats.newton import linear_combination
from cohortrisk.stats.ordering import stable_order
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import critical_value

FEWEST_EVENTS = 10
_CHI_SQUARE_3 = 7.814727903251179  # the 95th centile on three degrees of freedom


@dataclass(frozen=True)
class _Spline:
    """A restricted cubic spline of ln(-ln(1 - risk)) with three knots, as two columns of about unit size."""

    knots: Floats
    centre: float
    spread: float

    def columns(self, log_hazard: Floats) -> list[Floats]:
        return [(log_hazard - self.centre) / self.spread, self.bend(log_hazard)]

    def bend(self, log_hazard: Floats) -> Floats:
        low, middle, high = self.knots
        bend = np.zeros(len(log_hazard))
        for block in blocks(len(bend)):
            for knot, factor in ((low, high - middle), (middle, low - high), (high, middle - low)):
                past = np.maximum(log_hazard[block] - knot, 0)
                bend[block] += (
                    past * past * past * (factor / (high - middle) / (high - low) ** 2 / self.spread)
                )
        return bend


@dataclass(frozen=True)
class SmoothCalibration:
    """A flexible calibration curve, with the integrated calibration index (ICI), E50 and E90."""

    ranked: Ranked
    spline: _Spline
    fit: CoxFit
    smoothed: Floats
    """Each person's observed risk, as the curve gives it."""
    gradient: Floats
    """Of the mean of `smoothed`, by the fit's parameters."""

    @cached_property
    def distances(self) -> dict[str, float]:
        """The mean (ici), median (e50) and 90th centile (e90) of |curve - risk| over people."""
        follow_up, gap = self.ranked.follow_up, self.smoothed - self.ranked.risk
        np.abs(gap, out=gap)
        mean = dot(gap, follow_up.weight) / follow_up.total
        position = None
        if follow_up.design.weighted:
            order, gap = stable_order(gap)
            position = positions(gap, follow_up.weight[order])
        else:
            gap.sort()
        median, upper = quantiles(gap, position, np.array([5, 9]), 10)
        return {"ici": mean, "e50": float(median), "e90": float(upper)}

    @cached_property
    def _covariance(self) -> Floats | None:
        design = self.ranked.follow_up.design
        return design.covariances(self.fit.influences) if design.df >= 3 else None

    def observed(self) -> Estimate:
        """The mean of the curve: an observed risk that lets censoring depend on predicted risk."""
        follow_up = self.ranked.follow_up
        mean = follow_up.mean(self.smoothed)
        return Estimate(
            mean.value,
            follow_up.design,
            lambda: linear_combination(self.gradient, self.fit.influences) + mean.find_influence(),
            follow_up.note,
        )

    def _basis(self, risk: Floats) -> Floats:
        return np.column_stack([np.ones(len(risk)), *self.spline.columns(cloglog(risk))])

    def curve(self) -> dict[str, Floats]:
        """100 points from the 1st to the 99th centile of risk, with a pointwise 95% band."""
        low, high = self.ranked.quantiles(np.array([1, 99]), 100)
        risk = np.linspace(low, high, 100)
        basis = self._basis(risk)
        fitted = np.einsum("ij,j->i", basis, self.fit.parameters)
        curve = {"risk": risk, "observed_risk": inverse_cloglog(fitted)}
        if self._covariance is None:
            return curve
        variance = np.maximum(np.einsum("ij,jk,ik->i", basis, self._covariance, basis), 0)
        df, se = self.ranked.follow_up.design.df, np.sqrt(variance)
        half = critical_value(df) * se
        band = {"ci_low": inverse_cloglog(fitted - half), "ci_high": inverse_cloglog(fitted + half)}
        return curve | band | {"_cloglog_se": se, "_interval_df": np.full(len(risk), df)}

    def cells(self) -> dict[str, Fields]:
        """Each distance ± 1.96 standard deviations of it over draws of the curve's three parameters.

        Noise alone makes a distance positive, so the interval starts at 0 unless a Wald test rejects the
        diagonal.
        """
        design = self.ranked.follow_up.design
        if self._covariance is None:
            note = "No interval: too few clusters."
            return {name: {"estimate": value, "note": note} for name, value in self.distances.items()}
        sizes, axes = np.linalg.eigh(self._covariance)
        roots = np.sqrt(np.maximum(sizes, 1e-30))
        drawn = self.fit.parameters + np.einsum("dk,kj->dj", _draws(), axes * roots @ axes.T)
        risk = self.ranked.quantiles(np.arange(1, 200, 2), 200)
        gaps = np.sort(np.abs(inverse_cloglog(np.einsum("dj,ij->di", drawn, self._basis(risk))) - risk))
        errors = (gaps.mean(axis=1), gaps[:, 49:51].mean(axis=1), gaps[:, 89:91].mean(axis=1))
        diagonal = np.array([self.spline.centre, self.spline.spread, 0])
        wald = (((self.fit.parameters - diagonal) @ axes / roots) ** 2).sum()
        cells = {}
        for (name, value), spread in zip(self.distances.items(), errors, strict=True):
            se = float(spread.std())
            half = critical_value(design.df) * se
            low = max(value - half, 0.0) if wald > _CHI_SQUARE_3 else 0.0
            high = min(value + half, 1.0)
            cells[name] = {
                "estimate": value,
                "se": se,
                "ci_low": low,
                "ci_high": high,
                "note": design.note,
                "_interval_df": design.df,
            }
        return cells


def smooth_calibration(ranked: Ranked, slope: float = 1) -> SmoothCalibration:
    """The regression of `calibration_slope` on a spline with knots at the 10th, 50th and 90th centiles.

    The search starts from `slope`.
    """
    follow_up = ranked.follow_up
    follow_up.require_events()
    follow_up.require_horizon()
    centre, spread = ranked.standardisation
    if len(follow_up.cases) < FEWEST_EVENTS:
        raise NotEstimableError(f"A smooth curve needs at least {FEWEST_EVENTS} events.")
    spline = _Spline(cloglog(ranked.quantiles(np.array([1, 5, 9]), 10)), centre, spread)
    low, high = ranked.ascending[[0, -1]]
    only_two = ranked.ascending.searchsorted(low, side="right") == ranked.ascending.searchsorted(high)
    if only_two or np.diff(spline.knots).min() < 1e-6 * spread:
        raise NotEstimableError("Too few distinct risks for a smooth curve.")
    columns = [ranked.standardised, spline.bend(ranked.log_hazard)]
    fit = fit_cox(follow_up, columns, np.array([spread * slope, 0]))
    intercept, linear, bend = fit.parameters
    smoothed, gradient = np.empty(len(follow_up)), np.zeros(3)
    for block in blocks(len(follow_up)):
        fitted = intercept + linear * columns[0][block] + bend * columns[1][block]
        smoothed[block] = inverse_cloglog(fitted)
        change = follow_up.weight[block] * density(fitted) / follow_up.total
        gradient += [change.sum(), dot(change, columns[0][block]), dot(change, columns[1][block])]
    return SmoothCalibration(ranked, spline, fit, smoothed, gradient)


@cache
def _draws() -> Floats:
    """200 fixed normal points in three dimensions, with mean 0 and unit covariance."""
    half = np.random.default_rng(0).standard_normal((100, 3))
    half = half @ np.linalg.inv(np.linalg.cholesky(half.T @ half / 100)).T
    return np.concatenate((half, -half))

"""Updating a model for a cohort: ln(-ln(1 - new risk)) = intercept + slope × ln(-ln(1 - risk))."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.metrics.calibration import calibration_slope
from cohortrisk.analyses.validation.metrics.smooth_calibration import smooth_calibration
from cohortrisk.messages import Message, sentences
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.cloglog import cloglog, density, inverse_cloglog, recalibrated_cloglog
from cohortrisk.stats.estimate import Estimate, NotEstimableError
from cohortrisk.stats.ranked import Ranked, rank
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.wald import CLOGLOG

Method = Literal["in_the_large", "slope"]


@dataclass(frozen=True)
class Recalibration:
    """An updated intercept and slope. If they cannot be estimated they are None, and `note` says why."""

    method: Method
    people: int
    events: int
    intercept: float | None = None
    intercept_se: float | None = None
    slope: float | None = None
    slope_se: float | None = None
    note: Message | None = None

    def apply(self, risk: Floats) -> Floats:
        """The recalibrated risks. A risk of 0 or 1 goes to its limit."""
        if self.intercept is None or self.slope is None:
            raise NotEstimableError(self.note)
        return _updated(risk, self.intercept, self.slope)


def _updated(risk: Floats, intercept: float, slope: float) -> Floats:
    inside = np.clip(risk, np.finfo(np.float64).tiny, 1 - np.finfo(np.float64).epsneg)
    updated = inverse_cloglog(recalibrated_cloglog(cloglog(inside), intercept, slope))
    return np.where((risk <= 0) | (risk >= 1), (risk >= 1) == (slope > 0), updated)


def recalibrate(sample: Sample, prediction: Prediction, method: Method) -> Recalibration:
    """The slope is 1 (`in_the_large`) or the calibration slope. The intercept makes mean risk the observed.

    So it inherits the handling of censoring, competing deaths and weights from those two statistics.
    """
    if method not in ("in_the_large", "slope"):
        raise ValueError(f"The method '{method}' is neither 'in_the_large' nor 'slope'")
    ranked = rank(sample, prediction)
    counts = len(ranked.follow_up), len(ranked.follow_up.cases)
    try:
        intercept, slope = _estimates(ranked, method)
    except NotEstimableError as reason:
        return Recalibration(method, *counts, note=reason.note)
    note = sentences(intercept.note, intercept.design.note)
    if slope is None:
        return Recalibration(method, *counts, intercept.value, intercept.se, 1.0, None, note)
    backwards = "The slope is not positive: the model ranks people backwards." if slope.value <= 0 else None
    note = sentences(slope.note, backwards, note)
    return Recalibration(method, *counts, intercept.value, intercept.se, slope.value, slope.se, note)


def recalibrated_risk(ranked: Ranked, method: Method, risk: Floats) -> Floats:
    """These risks under the recalibration on `ranked`, without its errors. Raises NotEstimableError."""
    intercept, slope = _estimates(ranked, method)
    return _updated(risk, intercept.value, 1.0 if slope is None else slope.value)


def recalibration_table(name: str, recalibrations: Mapping[str, Sequence[Recalibration]]) -> pl.DataFrame:
    """The `recalibrations` table, from each model's recalibrations."""
    pairs = ((model, one) for model, several in recalibrations.items() for one in several)
    return table("recalibrations", [{"validation": name, "model": model} | vars(one) for model, one in pairs])


def _estimates(ranked: Ranked, method: Method) -> tuple[Estimate, Estimate | None]:
    slope = calibration_slope(ranked) if method == "slope" else None
    return _intercept(ranked, slope), slope


def _intercept(ranked: Ranked, slope: Estimate | None) -> Estimate:
    follow_up = ranked.follow_up
    follow_up.require_controls()
    observed = _observed_given_risk(ranked)
    share = follow_up.weight / follow_up.total
    offset = ranked.log_hazard * (1 if slope is None else slope.value)
    intercept = _match_mean(offset, share, observed.value)

    def influence() -> Floats:
        risk = inverse_cloglog(intercept + offset)
        gradient = share * density(intercept + offset)
        gap = observed.influence - share * (risk - observed.value)
        if slope is not None:
            gap -= dot(gradient, ranked.log_hazard) * slope.influence
        return gap / float(gradient.sum())

    return Estimate(intercept, follow_up.design, influence, observed.note)


def _observed_given_risk(ranked: Ranked) -> Estimate:
    """The mean of the smooth calibration curve, if anyone is censored.

    Kaplan-Meier is too low if people at higher risk are censored sooner, as they are by other deaths.
    """
    follow_up = ranked.follow_up
    if not len(follow_up.censored):
        return follow_up.observed
    try:
        return smooth_calibration(ranked).observed()
    except NotEstimableError:
        note = "There is no smooth curve, so the intercept assumes that censoring is unrelated to risk."
        return replace(follow_up.observed, note=note)


def _match_mean(offset: Floats, share: Floats, target: float) -> float:
    """The intercept at which mean risk is the target: Newton's method, bisecting if it leaves the bracket."""
    low, high = CLOGLOG.to(target) - float(offset.max()), CLOGLOG.to(target) - float(offset.min())
    intercept = CLOGLOG.to(target) - dot(share, offset)
    for _ in range(200):
        excess = dot(share, inverse_cloglog(intercept + offset)) - target
        if abs(excess) < 1e-12 * target:
            break
        low, high = (low, intercept) if excess > 0 else (intercept, high)
        newton = intercept - excess / max(dot(share, density(intercept + offset)), 1e-300)
        intercept = newton if low < newton < high else (low + high) / 2
    return intercept

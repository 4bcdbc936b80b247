"""The Kaplan-Meier curve of risk, with pointwise intervals."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from cohortrisk.stats.estimate import Fields, or_reason
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import arrange
from cohortrisk.stats.sample import EVENT, Sample
from cohortrisk.stats.wald import CLOGLOG
from cohortrisk.ties import DIGITS

_SCHEMA = {"time": pl.Float64, "at_risk": pl.Int64} | dict.fromkeys(
    ("observed_risk", "ci_low", "ci_high"), pl.Float64
)


def kaplan_meier_curve(
    time: NDArray[Any],
    event: NDArray[Any],
    at: ArrayLike,
    weight: NDArray[Any] | None = None,
    stratum: NDArray[Any] | None = None,
    cluster: NDArray[Any] | None = None,
    sampled: NDArray[Any] | None = None,
) -> pl.DataFrame:
    """1 - Kaplan-Meier at each time of `at`, with a log-log interval; empty past the end of follow-up.

    `at_risk` counts those followed up to that time. The variance is Greenwood's, or the design's.
    """
    times = np.asarray(at, dtype=np.float64)
    last = float(times.max(initial=0)) or 1.0
    _, everyone, _ = arrange(Sample(time, event, last, weight, stratum, cluster, sampled=sampled), [])
    follow_up = everyone.net()
    points = (_point(follow_up, time) for time in times.round(DIGITS))
    return pl.DataFrame([{"time": t} | point for t, point in zip(times, points, strict=True)], _SCHEMA)


def _point(follow_up: FollowUp, time: float) -> Fields:
    """The observed risk at an earlier horizon, at which everyone who outlasts it is a survivor."""
    before, through = int(follow_up.time.searchsorted(time)), int(follow_up.time.searchsorted(time, "right"))
    early = before + np.count_nonzero(follow_up.status[before:through] == EVENT)
    times, status = follow_up.time[:early], follow_up.status[:early]
    shortened = replace(follow_up, time=times, status=status, of_followed=before < len(follow_up))
    cells = or_reason(lambda: shortened.observed.cells(CLOGLOG))
    limits = {end: cells.get(end) for end in ("ci_low", "ci_high")}
    return {"at_risk": len(follow_up) - before, "observed_risk": cells.get("estimate")} | limits

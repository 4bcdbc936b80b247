"""Net benefit over thresholds of risk, and the distribution of risk."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, run_edges, run_numbers, totals
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.sample import CENSORED, COMPETING, EVENT

_BINS = np.arange(201) / 200
THRESHOLDS = _BINS[1:101]
_MOST_STEPS = 4096


def decision_curve(ranked: Ranked) -> dict[str, Floats]:
    """P (F - (1 - F) p / (1 - p)) for treating those whose risk is at least p (Vickers and others, 2008).

    P is their share of everyone and F their own Kaplan-Meier or Aalen-Johansen risk. It is NaN where none
    of them is followed to the horizon.
    """
    everyone = ranked.follow_up.observed.value
    first_treated = np.searchsorted(ranked.ascending, THRESHOLDS)
    sizes = np.diff(first_treated, prepend=0, append=len(ranked.risk))
    band = np.empty(len(ranked.risk), dtype=np.uint8)
    band[ranked.order] = np.repeat(np.arange(len(sizes), dtype=np.uint8), sizes)
    share, risk = _treated(ranked.follow_up, band)
    odds = THRESHOLDS / (1 - THRESHOLDS)
    return {
        "threshold": THRESHOLDS,
        "net_benefit": share * (risk - (1 - risk) * odds) + 0.0,
        "treat_all": everyone - (1 - everyone) * odds,
    }


def _treated(follow_up: FollowUp, band: NDArray[np.uint8]) -> tuple[Floats, Floats]:
    """The share who are treated at each threshold, and their Aalen-Johansen risk.

    It is `FollowUp.observed` for a hundred nested groups at once, from one table of risk band by time.
    """
    early, bands = follow_up.early, len(THRESHOLDS) + 1
    step = _steps(follow_up)
    steps = int(step.max(initial=0)) + 1
    cell = (band[:early].astype(np.int64) * 3 + follow_up.status) * steps + step
    leaving = _above(totals(cell, follow_up.weight[:early], bands * 3 * steps).reshape(bands, 3, steps))
    survivors = _above(totals(band[early:], follow_up.weight[early:], bands))
    at_risk = np.cumsum(leaving.sum(axis=1)[:, ::-1], axis=1)[:, ::-1] + survivors[:, None]
    divisor = np.where(at_risk > 0, at_risk, 1)
    free = np.cumprod(1 - (leaving[:, EVENT] + leaving[:, COMPETING]) / divisor, axis=1)
    hazard = leaving[:, EVENT] / divisor
    risk = hazard[:, 0] + (free[:, :-1] * hazard[:, 1:]).sum(axis=1)
    unknown = (survivors == 0) & (at_risk[:, 0] > 0) & (free[:, -1] > 0)
    return at_risk[:, 0] / follow_up.total, np.where(unknown, np.nan, risk)


def _above(by_band: Floats) -> Floats:
    """The sums over the bands above each, in place. NumPy's cumsum is slow down the first axis."""
    for band in range(len(by_band) - 2, 0, -1):
        by_band[band] += by_band[band + 1]
    return by_band[1:]


def _steps(follow_up: FollowUp) -> Integers:
    """Runs of events and deaths, each with the censorings that follow it, which is all the order needed.

    Past 4096 runs, neighbours are joined. That moves a net benefit by less than 0.0001.
    """
    censored = follow_up.status == CENSORED
    step = (run_numbers(run_edges(censored.astype(np.int64))) + censored[:1].sum()) // 2
    steps = int(step.max(initial=0)) + 1
    return np.asarray(step if steps <= _MOST_STEPS else step * _MOST_STEPS // steps)


def risk_distribution(ranked: Ranked) -> dict[str, NDArray[Any]]:
    """People in bins [low, high) of width 0.005, up to the highest risk. The last takes any risk above."""
    ranked.follow_up.require_people()
    people = np.diff(np.searchsorted(ranked.ascending, _BINS[:-1]), append=len(ranked.risk))
    used = np.flatnonzero(people)[-1] + 1
    return {"people": people[:used], "risk_low": _BINS[:used], "risk_high": _BINS[1 : used + 1]}

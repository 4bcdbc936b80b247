"""Whether the model fits: observed beside mean fitted risk, in quarters of fitted risk."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.analyses.refit.config import FAMILIES, Refit
from cohortrisk.analyses.refit.fitter import Fit, Outcomes, curve_times
from cohortrisk.disclosure.curves import far_apart, kept_points
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats, quantiles
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.kaplan_meier import RiskCurve
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.spells import in_order_of_stop
from cohortrisk.stats.wald import CLOGLOG
from cohortrisk.ties import DIGITS, SLIVER

GROUPS = 4


def refit_curves(
    name: str,
    refit: Refit,
    fit: Fit,
    people: pl.DataFrame,
    terms: Mapping[str, Floats],
    min_count: int | None,
) -> pl.DataFrame:
    """Groups are cut at the quartiles of risk by the first horizon, or else halfway through follow-up.

    Tied risks stay together.
    """
    outcomes, design = Outcomes.of(people), design_of(people)
    time, location = outcomes.time, fit.location(terms, people.height)
    crude = FAMILIES[refit.family].risk_type == "crude"
    risk = fit.risk(location, refit.horizons[0] if refit.horizons else time.max() / 2)
    group = np.searchsorted(quantiles(np.sort(risk), None, np.arange(1, GROUPS), GROUPS), risk)
    points, grid = [], np.array(curve_times(time))
    if min_count and refit.horizons:
        grid = _safe_times(grid, refit.horizons, np.sort(time[outcomes.status == EVENT]), min_count)
    for number, label in enumerate(np.flatnonzero(np.bincount(group)), start=1):
        rows = np.flatnonzero(group == label)
        own = {column: values[rows] for column, values in design.items()}
        _, members = in_order_of_stop(None, time[rows], outcomes.status[rows], **own)
        observed, locations = RiskCurve.of(members, crude=crude), location[rows]
        for at in grid[grid <= time[rows].max()]:
            fitted = np.average(fit.risk(locations, at), weights=own.get("weight")) if at else 0
            point = {"refit": name, "risk_group": number, "time": float(at), "fitted_risk": float(fitted)}
            points.append(point | _observed(observed, round(at, DIGITS)))
    return table("refit_curves", points)


def _safe_times(grid: Floats, horizons: Sequence[float], events: Floats, min_count: int) -> Floats:
    """A baseline hazard steps at everyone's events, so few must never lie between two times that show it."""
    on_grid, shown = (events.searchsorted(np.add(at, SLIVER)) for at in (grid, [*horizons, np.inf]))
    clear = [k for k, count in enumerate(on_grid) if all(far_apart([count], [n], min_count) for n in shown)]
    return np.asarray(grid[clear][kept_points(on_grid[clear, None].tolist(), min_count, to_the_end=False)])


def _observed(curve: RiskCurve, time: float) -> Fields:
    cells, at_risk = curve.estimate(time).cells(CLOGLOG), curve.people.at_risk(np.array([time]))
    limits = {end: cells.get(end) for end in ("ci_low", "ci_high")}
    return {"at_risk": int(at_risk[0]), "observed_risk": cells["estimate"]} | limits

"""Whether the Weibull form fits: Kaplan-Meier beside mean fitted risk, in quarters of fitted risk."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.bands import round_steps
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.kaplan_meier import kaplan_meier_curve
from cohortrisk.stats.weibull.fit import WeibullFit

GROUPS = 4
MOST_TIMES = 25


def refit_curves(
    name: str, fit: WeibullFit, people: pl.DataFrame, terms: Mapping[str, Floats]
) -> pl.DataFrame:
    """Groups are cut at the quartiles of risk halfway through follow-up. Tied risks stay together."""
    time, event, design = people["time"].to_numpy(), people["event"].to_numpy(), design_of(people)
    mu = fit.location(terms, len(time))
    risk = fit.risk(mu, time.max() / 2)
    group = np.searchsorted(np.quantile(risk, np.arange(1, GROUPS) / GROUPS), risk)
    curves, grid = [], np.array(round_steps(0, time.max(), MOST_TIMES))
    for number, label in enumerate(np.flatnonzero(np.bincount(group)), start=1):
        rows = np.flatnonzero(group == label)
        own = {column: values[rows] for column, values in design.items()}
        times = grid[grid <= time[rows].max()]
        fitted = [0.0, *fit.mean_risks(mu[rows], times[1:], own.get("weight"))]
        curve = kaplan_meier_curve(time[rows], event[rows], times, **own)
        curves.append(
            curve.with_columns(refit=pl.lit(name), risk_group=number, fitted_risk=pl.Series(fitted))
        )
    return table("refit_curves", pl.concat(curves))

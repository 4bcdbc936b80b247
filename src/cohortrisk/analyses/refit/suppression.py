"""Suppression in the tables of refits."""

import polars as pl

from cohortrisk.disclosure.curves import each_curve, kept_points
from cohortrisk.disclosure.rows import blank
from cohortrisk.disclosure.rules import any_small
from cohortrisk.results import Tables


def hide_refits(tables: Tables, min_count: int) -> Tables:
    """A refit with few people, events or people without an event is hidden whole."""
    small = any_small(["people", "events"], min_count)
    hidden = pl.col("refit").is_in(tables["fits"].filter(small)["refit"].to_list())
    curves = tables["refit_curves"].filter(~hidden)
    return {
        "fits": blank(tables["fits"], hidden, keep=["extends_horizon"]),
        "coefficients": blank(tables["coefficients"], hidden, keep=["published"]),
        "refit_curves": each_curve(curves, ["refit", "risk_group"], lambda _, one: _coarse(one, min_count)),
    }


def _coarse(curve: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """An observed curve with enough events, and enough people leaving, between its points."""
    curve = curve.filter(pl.col("at_risk") >= min_count, pl.col("observed_risk") < 1)
    risk = pl.col("observed_risk")
    fewest_events = (risk.diff().fill_null(0) * pl.col("at_risk") / (1 - risk)).cum_sum()
    return curve[kept_points(curve.select(fewest_events, "at_risk").rows(), min_count, to_the_end=False)]

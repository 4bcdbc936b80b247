"""A validation's curves, made coarse enough that they show no small count and no person's risk."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl

from cohortrisk.bands import round_steps
from cohortrisk.disclosure.curves import each_curve, kept_points
from cohortrisk.results import Tables, table

_CURVE = ["validation", "model", "group"]


def coarsen_curves(tables: Tables, statistics: pl.DataFrame, min_count: int) -> Tables:
    """`statistics` is the `validation` table, which has each curve's people and events."""
    counted = statistics.drop_nulls(["people", "events"]).select(*_CURVE, "people", "events")
    sizes = {row[:3]: row[3:] for row in counted.iter_rows()}
    bins = tables["risk_distribution"].partition_by(_CURVE, as_dict=True)
    keep = partial(kept_points, min_count=min_count)

    def roc(key: Any, curve: pl.DataFrame) -> pl.DataFrame:
        people, events = sizes[key]
        counts = pl.col("true_positive_rate") * events, pl.col("false_positive_rate") * (people - events)
        return curve[keep(curve.select(counts).rows())]

    def distribution(_: Any, curve: pl.DataFrame) -> pl.DataFrame:
        edges = keep([(0,), *((count,) for count in curve["people"].cum_sum())])
        merged = pl.Series("merged", edges).search_sorted(pl.int_range(curve.height, eager=True), "right")
        columns = pl.col(_CURVE).first(), pl.sum("people"), pl.min("risk_low"), pl.max("risk_high")
        return curve.group_by(merged, maintain_order=True).agg(*columns).select(curve.columns)

    def decisions(key: Any, curve: pl.DataFrame) -> pl.DataFrame:
        curve = curve.drop_nulls("net_benefit")
        if key not in bins:
            return curve.clear()
        people, events = sizes[key]
        treated = [(events, people - events), *_treated(curve, bins[key], people, events), (0, 0)]
        return curve[[k - 1 for k in keep(treated)[1:-1]]]

    rules = {
        "roc_curves": roc,
        "risk_distribution": distribution,
        "decision_curves": decisions,
        "calibration_curves": _on_round_risks,
    }
    return {name: each_curve(tables[name], _CURVE, rule) for name, rule in rules.items()}


def _on_round_risks(_: Any, curve: pl.DataFrame) -> pl.DataFrame:
    """A smooth curve ends at the 1st and 99th centiles, which may be two people's risks.

    It is read again, by linear interpolation, at round risks inside its range.
    """
    risk = curve["risk"].to_numpy()
    grid = round_steps(risk[0], risk[-1], len(risk))
    values = {
        name: pl.Series(np.interp(grid, risk, curve[name].to_numpy()), nan_to_null=True)
        for name in ("observed_risk", "ci_low", "ci_high")
    }
    points = curve.select(_CURVE).head(1).join(pl.DataFrame({"risk": grid, **values}), how="cross")
    return table("calibration_curves", points)


def _treated(curve: pl.DataFrame, bins: pl.DataFrame, people: int, events: int) -> list[tuple[float, float]]:
    """The people with and without the event above each threshold, from net benefit and their number."""
    sizes, found = bins.select("risk_low", "people").rows(), []
    for threshold, benefit, treat_all in curve.select("threshold", "net_benefit", "treat_all").iter_rows():
        above = sum(size for low, size in sizes if low >= threshold - 1e-9)
        true_positives = benefit * (1 - threshold) + above / people * threshold
        everyone = treat_all * (1 - threshold) + threshold
        cases = events * true_positives / everyone if everyone > 0 else 0
        found.append((cases, above - cases))
    return found

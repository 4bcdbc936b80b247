"""Validation tables from several imputations, combined by Rubin's rules."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, mode

import polars as pl

from cohortrisk.analyses.validation.metrics.metric import Unscaled
from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.messages import sentences
from cohortrisk.results import Tables, table, with_messages
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.rubin import pooled_chi_square_p, rubin
from cohortrisk.stats.wald import CLOGLOG, LINEAR, LOGIT, Scale, critical_value, two_sided_p

_PLACE = ("validation", "model", "group")
_INTERVAL = ("ci_low", "ci_high")


def combine_imputations(imputations: Sequence[Tables]) -> Tables:
    """One set of tables from those of each imputation. A table with no rule for pooling is an error.

    If any imputation lacks a statistic it is empty, and if any lacks a curve it is left out.
    """
    pooled = dict(imputations[0])
    for name in imputations[0]:
        if name not in _RULES:
            raise KeyError(f"The table '{name}' has no rule for pooling imputations. Add one to _RULES.")
        frames = [tables[name] for tables in imputations]
        if not all(frame.equals(frames[0]) for frame in frames[1:]):
            pooled[name] = _pool_table(name, frames)
    return pooled


def _pool_table(name: str, frames: list[pl.DataFrame]) -> pl.DataFrame:
    keys, rule = _RULES[name]
    if name == "risk_distribution":
        return _mean_counts(frames)
    matched: dict[tuple[object, ...], list[list[Fields]]] = {}
    for frame in frames:
        for key, block in frame.rows_by_key(keys, named=True, include_key=True).items():
            matched.setdefault(key, []).append(list(map(with_messages, block)))
    complete = (_alike(blocks) for blocks in matched.values() if len(blocks) == len(frames))
    return table(name, [_row(list(rows), rule) for blocks in complete for rows in zip(*blocks, strict=True)])


def _alike(blocks: list[list[Fields]]) -> list[list[Fields]]:
    """Tied risks can give imputations different numbers of risk groups. The commonest number is pooled."""
    size = mode(len(block) for block in blocks)
    alike = [block for block in blocks if len(block) == size]
    if len(alike) == len(blocks):
        return blocks
    note = f"From the {len(alike)} of {len(blocks)} imputations with {size} risk groups."
    return [[row | {"note": sentences(row["note"], note)} for row in block] for block in alike]


def _row(rows: list[Fields], rule: Callable[[list[Fields]], Fields]) -> Fields:
    """Numbers are averaged, and counts rounded, unless the rule gives something better."""
    pooled = dict(rows[0])
    if rows.count(pooled) == len(rows):
        return pooled
    for column in pooled:
        values = [row[column] for row in rows]
        if column == "note":
            pooled[column] = sentences(*values)
        elif None in values:
            pooled[column] = None
        elif not isinstance(values[0], str) and len(set(values)) > 1:
            pooled[column] = round(fmean(values)) if isinstance(values[0], int) else fmean(values)
    better = rule(rows)
    if "note" in better:
        better["note"] = sentences(pooled["note"], better["note"])
    return pooled | better


def _on_scale(rows: list[Fields], column: str, scale: Scale) -> tuple[Fields, float | None]:
    """The pooled value, standard error and interval, and their degrees of freedom."""
    if any(row[column] is None for row in rows):
        partly = any(row[column] is not None for row in rows)
        return ({"note": "Not estimable in every imputation."} if partly else {}), None
    if not all(row["ci_low"] is not None and scale.holds(row[column]) for row in rows):
        return dict.fromkeys(_INTERVAL), None
    values = [scale.to(row[column]) for row in rows]
    errors = [row["se"] * scale.slope(row[column]) for row in rows]
    mean, se, df = rubin(values, errors, rows[0]["_interval_df"])
    value = scale.back(mean)
    se /= scale.slope(value)
    return {column: value, "se": se} | dict(zip(_INTERVAL, scale.interval(value, se, df), strict=True)), df


def _metric(rows: list[Fields]) -> Fields:
    scale = metric_named(rows[0]["metric"]).scale
    if scale is Unscaled.CHI_SQUARE and all(row["estimate"] is not None for row in rows):
        p_value = pooled_chi_square_p([row["estimate"] for row in rows], fmean(row["df"] for row in rows))
        return {"p_value": p_value, "note": "The mean over imputations, with p by the D2 rule."}
    cells, df = _on_scale(rows, "estimate", scale if isinstance(scale, Scale) else LINEAR)
    if scale is Unscaled.DISTANCE and df is not None:
        compatible_with_0 = any(row["ci_low"] == 0 for row in rows)
        cells["ci_low"] = 0.0 if compatible_with_0 else max(cells["ci_low"], 0.0)
    return cells


def _proportion(rows: list[Fields]) -> Fields:
    """A share of 0 or 1 has no logit. If any imputation has one, the interval spans those of them all."""
    cells, df = _on_scale(rows, "estimate", LOGIT)
    if df is not None or any(row["ci_low"] is None for row in rows):
        return cells
    low, high = min(row["ci_low"] for row in rows), max(row["ci_high"] for row in rows)
    return {"ci_low": low, "ci_high": high, "note": "The interval spans those of all the imputations."}


def _difference(rows: list[Fields]) -> Fields:
    cells, df = _on_scale(rows, "difference", LINEAR)
    return cells if df is None else cells | {"p_value": two_sided_p(cells["difference"] / cells["se"], df)}


def _observed_risk(rows: list[Fields]) -> Fields:
    """The mean risk, with Rubin's interval on the complementary log-log scale.

    In a survey, each standard error is first widened by t / z for the design's degrees of freedom.
    """
    columns = ("ci_low", "observed_risk", "ci_high")
    if not all(row[column] is not None and CLOGLOG.holds(row[column]) for row in rows for column in columns):
        unexplained = "note" in rows[0] and all(row["ci_low"] is not None for row in rows)
        reason = {"note": "No interval: in some imputations it reaches 0 or 1."} if unexplained else {}
        return dict.fromkeys(_INTERVAL) | reason
    z = critical_value(math.inf)
    errors = [row["_cloglog_se"] * critical_value(row["_interval_df"]) / z for row in rows]
    _, se, df = rubin([CLOGLOG.to(row["observed_risk"]) for row in rows], errors)
    mean = fmean(row["observed_risk"] for row in rows)
    return dict(zip(_INTERVAL, CLOGLOG.interval(mean, se / CLOGLOG.slope(mean), df), strict=True))


def _recalibration(rows: list[Fields]) -> Fields:
    return {
        f"{name}_se": rubin([row[name] for row in rows], [row[f"{name}_se"] for row in rows])[1]
        for name in ("intercept", "slope")
        if all(row[f"{name}_se"] is not None for row in rows)
    }


def _mean_counts(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """The mean count in each bin, rounded so that the counts still add up to the number of people."""
    counts = (
        pl.concat(frames)
        .with_row_index()
        .with_columns(pl.col("index").min().over(_PLACE))
        .group_by("index", *_PLACE, "risk_low", "risk_high")
        .agg(pl.col("people").sum())
        .sort("index", "risk_low")
    )
    running = (pl.col("people").cum_sum() / len(frames)).round()
    people = (running - running.shift(fill_value=0)).over("index")
    return table("risk_distribution", counts.with_columns(people).drop("index"))


_RULES: dict[str, tuple[tuple[str, ...], Callable[[list[Fields]], Fields]]] = {
    "validation": ((*_PLACE, "metric"), _metric),
    "model_differences": ((*_PLACE, "reference", "metric"), _difference),
    "thresholds": ((*_PLACE, "threshold", "metric"), _proportion),
    "reclassification": ((*_PLACE, "reference", "reference_class", "model_class"), _observed_risk),
    "risk_groups": (_PLACE, _observed_risk),
    "calibration_curves": (_PLACE, _observed_risk),
    "roc_curves": (_PLACE, lambda _: {}),
    "decision_curves": (_PLACE, lambda _: {}),
    "risk_distribution": (_PLACE, lambda _: {}),
    "recalibrations": (("validation", "model", "method"), _recalibration),
}

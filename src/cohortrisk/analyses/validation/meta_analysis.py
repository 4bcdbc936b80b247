"""The table `pooled`: a meta-analysis of validation statistics across sites or cohorts.

`studies` has a row for each study and statistic: the columns of the `validation` table, and `study`. Rows
are pooled if they agree on validation, model, group and metric, and on `risk_type` and `horizon` where the
frame has them. So when the studies are groups of one cohort, `group` must be set to `all` first. Other
metrics than POOLED_METRICS are passed over. An optional column `left_out` gives a reason not to use a row.

A pooled row would give away a hidden study in it. So under `report.min_count` the table is made again, from
the rows that suppression has left.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from cohortrisk.analyses.validation.metrics.records import METRICS, metric_named
from cohortrisk.disclosure.rows import blank
from cohortrisk.messages import sentences
from cohortrisk.results import declared, table
from cohortrisk.results.declaration import ResultTable, Tables
from cohortrisk.stats.estimate import Fields, NotEstimableError
from cohortrisk.stats.meta_analysis import RandomEffects, random_effects
from cohortrisk.stats.wald import LINEAR, LOG, LOGIT, Scale
from cohortrisk.wording import listed

POOLED_METRICS = tuple(metric.name for metric in METRICS if metric.pooled)
POOLED_NUMBERS = (
    "estimate ci_low ci_high tau2 i2 prediction_low prediction_high q q_p_value "
    "common_estimate common_ci_low common_ci_high"
)
"""The columns that `meta_analysis` fills, besides `scale`, `studies`, `note` and `_too_narrow`."""
_KEYS = ("validation", "horizon", "model", "group", "metric", "risk_type")
_SCALES = {LOGIT: "logit", LOG: "log", LINEAR: "linear"}
_MOST_NAMED = 6
_FEW_EVENTS = 25
"""A study's weight grows with its own events. That raises a pooled O/E by about 1 / (2 × events a study)."""
_SPARSE = f"The studies average under {_FEW_EVENTS} events, which biases pooled estimates: O/E is too high."


def hide_every_row(tables: Tables, min_count: int) -> Tables:
    """The rule for a table that cannot see its studies. A run replaces it, and `pool` needs none."""
    return {name: blank(frame, pl.lit(True), ["horizon"]) for name, frame in tables.items()}


POOLED = ResultTable(
    "pooled",
    "a model, group and `metric`, pooled over `studies`. `tau2` is on the `scale`, and `i2` is in per cent",
    labels="validation model group metric risk_type scale",
    integers="studies",
    counts="people events",
    numbers=f"{POOLED_NUMBERS} horizon",
    notes="note",
    facts={"_apparent": pl.Boolean(), "_too_narrow": pl.Boolean()},
    suppression=hide_every_row,
)


@dataclass(frozen=True)
class MetaAnalysis:
    cells: Fields
    """Of the pooled row."""
    studies: list[Fields]
    """The rows that were given, each with its `weight` in per cent or the reason why it was `left_out`."""

    def total(self, count: str) -> int | None:
        """Over the studies that were used."""
        counts = [row.get(count) for row in self.studies if row["weight"] is not None]
        return sum(filter(None, counts)) if counts and None not in counts else None


def pooled_over_sites(statistics: pl.DataFrame, groups: pl.DataFrame) -> Tables:
    """The tables `pooled` and `_sites`, from `validation` and `_groups`."""
    sites = groups.drop_nulls("site").select("validation", "group", study="site")
    rows = statistics.join(sites, on=["validation", "group"], maintain_order="left")
    pooled, weighted = pooled_statistics(rows.with_columns(group=pl.lit("all")))
    return {"pooled": pooled, "_sites": table("_sites", weighted.select(declared("_sites").schema.names()))}


def pooled_statistics(studies: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """POOLED, and the studies' rows of its metrics, each with its `weight` or why it was `left_out`."""
    pooled, weighted = [], []
    for key, found in _each_statistic(studies):
        pooled.append(key | _pooled_row(found))
        weighted += found.studies
    schema = {**studies.schema, "weight": pl.Float64(), "left_out": pl.String()}
    return table(POOLED, pooled), pl.DataFrame(weighted, schema=schema)


def _pooled_row(found: MetaAnalysis) -> Fields:
    apparent = any(row.get("_apparent") for row in found.studies if row["weight"] is not None)
    flattered = "Apparent: the model was fitted on people in these studies." if apparent else None
    counts = {count: found.total(count) for count in POOLED.count_columns}
    sparse = (
        "estimate" in found.cells and (counts["events"] or math.inf) < _FEW_EVENTS * found.cells["studies"]
    )
    note = sentences(flattered, found.cells["note"], _SPARSE if sparse else None)
    return found.cells | counts | {"note": note, "_apparent": apparent}


def _each_statistic(studies: pl.DataFrame) -> Iterator[tuple[Fields, MetaAnalysis]]:
    keys = [key for key in _KEYS if key in studies.columns]
    for part in studies.filter(pl.col("metric").is_in(POOLED_METRICS)).partition_by(keys):
        rows = part.to_dicts()
        scale = metric_named(rows[0]["metric"]).scale
        assert isinstance(scale, Scale)
        yield {key: rows[0][key] for key in keys}, meta_analysis(rows, scale)


def meta_analysis(studies: Sequence[Fields], scale: Scale) -> MetaAnalysis:
    """Of one statistic. Each row has a `study`, and an `estimate` and `se` on the natural scale."""
    if len({row["study"] for row in studies}) < len(studies):
        raise ValueError("A study has two rows for one statistic, and would count twice.")
    rows = [row | {"left_out": _reason_to_leave_out(row, scale), "weight": None} for row in studies]
    used = [row for row in rows if not row["left_out"]]
    cells: Fields = {"scale": _SCALES[scale], "studies": len(used)}
    try:
        fit = random_effects(
            [scale.to(row["estimate"]) for row in used],
            [(row["se"] * scale.slope(row["estimate"])) ** 2 for row in used],
        )
    except NotEstimableError as reason:
        return MetaAnalysis(cells | {"note": sentences(reason.note, *_left_out(rows))}, rows)
    for row, weight in zip(used, fit.weights, strict=True):
        row["weight"] = 100 * float(weight)
    values = {
        ("estimate", "ci_low", "ci_high"): (fit.estimate, *fit.interval),
        ("prediction_low", "prediction_high"): fit.prediction,
        ("common_estimate", "common_ci_low", "common_ci_high"): (fit.common, *fit.common_interval),
    }
    for names, numbers in values.items():
        cells |= dict(zip(names, map(scale.back, numbers), strict=True))
    cells |= {"tau2": fit.tau2, "i2": fit.i2, "q": fit.q, "q_p_value": fit.q_p_value}
    cells["_too_narrow"] = fit.narrower_than_common
    return MetaAnalysis(cells | {"note": sentences(*_left_out(rows), *_cautions(fit))}, rows)


def _reason_to_leave_out(row: Fields, scale: Scale) -> str | None:
    if row.get("left_out"):
        return str(row["left_out"])
    if row["estimate"] is None:
        return "hidden to protect a small count" if row.get("_hidden") else "no estimate"
    if not scale.holds(row["estimate"]) or not 0 < (row["se"] or 0) < math.inf:
        return "no standard error"
    return None


def _left_out(rows: Sequence[Fields]) -> Iterator[str]:
    for reason in dict.fromkeys(row["left_out"] for row in rows if row["left_out"]):
        names = [row["study"] for row in rows if row["left_out"] == reason]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
        yield f"Left out ({reason}): {listed(names)}."


def _cautions(fit: RandomEffects) -> Iterator[str]:
    """Where the standard method's numbers, which are kept, would mislead."""
    if fit.q == 0:
        yield "The estimates are identical, so the intervals have no width: quote the common-effect interval."
    elif fit.narrower_than_common:
        yield (
            "The studies agree so closely that the Hartung-Knapp interval is narrower than the common-effect "
            "interval: quote the common-effect one."
        )
    if len(fit.weights) == 2:
        yield "Two studies say almost nothing about heterogeneity: do not rely on the prediction interval."
    if fit.peaks > 1:
        yield "The likelihood of tau2 has more than one peak. The highest is used; other software may differ."

"""Suppression in the tables of validations."""

import polars as pl

from cohortrisk.analyses.validation.coarse_curves import coarsen_curves
from cohortrisk.analyses.validation.group_partitions import partitions
from cohortrisk.analyses.validation.meta_analysis import pooled_over_sites
from cohortrisk.analyses.validation.small_classes import hide_risk_classes
from cohortrisk.disclosure.complement import CountCells, Key, with_and_without
from cohortrisk.disclosure.rows import among, blank, blank_columns, is_small
from cohortrisk.disclosure.rules import small_parts
from cohortrisk.results import Tables

_GROUP = ["validation", "group"]
_CURVE = ["validation", "model", "group"]
_NOT_FROM_PEOPLE = (
    "risk_group",
    "resamples",
    "horizon",
    "published",
    "published_p10",
    "published_p50",
    "published_p90",
)
_CUT_DIGITS = 3
_CURVES = ("roc_curves", "calibration_curves", "risk_distribution", "decision_curves")


def hide_validations(tables: Tables, min_count: int) -> Tables:
    """A hidden group has no statistic, risk group or curve, for any model."""
    hidden: set[Key] = set()
    for (name,), rows in tables["validation"].drop_nulls(["people", "events"]).group_by("validation"):
        hidden |= _hidden_groups(rows, tables["_groups"].filter(validation=name), min_count)
    deciles, ages = tables["risk_groups"], tables["risk_percentiles"]
    where = {
        name: among(tables[name], _GROUP, hidden) for name in ("validation", "model_differences", "optimism")
    }
    where |= {
        "recalibrations": among(
            tables["recalibrations"], ["validation"], {key[:1] for key in hidden if key[1] == "all"}
        ),
        "risk_groups": among(deciles, _GROUP, hidden)
        | small_parts(deciles, _CURVE, ["people", "events"], min_count),
        "risk_percentiles": small_parts(ages, ["validation", "model", "sex"], ["people"], min_count),
        "endpoint_correlations": is_small(pl.col("people"), min_count),
    }
    found = {name: blank(tables[name], rows, _NOT_FROM_PEOPLE) for name, rows in where.items()}
    found |= hide_risk_classes(tables | found, hidden, min_count)
    # Pooled again from the sites that are shown, or the pooled row would give away those that are not.
    found |= pooled_over_sites(found["validation"], tables["_groups"])
    found["risk_groups"] = _without_exact_risks(found["risk_groups"])
    curves = {name: tables[name].filter(~among(tables[name], _GROUP, hidden)) for name in _CURVES}
    return found | coarsen_curves(curves, found["validation"], min_count) | {"_groups": tables["_groups"]}


def _without_exact_risks(groups: pl.DataFrame) -> pl.DataFrame:
    """A limit of a risk group can be one person's risk, from which the model gives back their inputs.

    The lowest and the highest always are, and are hidden. Those between are rounded.
    """
    number = pl.col("risk_group")
    groups = blank_columns(groups, number == number.min().over(_CURVE), ["risk_low"])
    groups = blank_columns(groups, number == number.max().over(_CURVE), ["risk_high"])
    return groups.with_columns(pl.col("risk_low", "risk_high").round(_CUT_DIGITS))


def _hidden_groups(validation: pl.DataFrame, groups: pl.DataFrame, min_count: int) -> set[Key]:
    cells, name = CountCells(min_count), validation["validation"][0]
    counts = validation.select("group", "people", "events").unique(maintain_order=True)
    if unknown := set(counts["group"]) - set(groups["group"]):
        raise ValueError(f"The table _groups does not say what the groups {sorted(unknown)} are part of.")
    for group, people, events in counts.iter_rows():
        cells.add((name, group), with_and_without(people, events), priority=int(group == "all"))
    for total, parts in partitions(groups.filter(pl.col("group").is_in(counts["group"].implode()))):
        cells.add_partition((name, total), [(name, part) for part in parts])
    return cells.hidden()

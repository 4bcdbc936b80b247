"""Suppression in the tables that count people by class of risk: thresholds and reclassification."""

from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from cohortrisk.analyses.validation.group_partitions import partitions
from cohortrisk.analyses.validation.metrics.reclassification import NRI_METRICS
from cohortrisk.disclosure.complement import CountCells, Counts, Key, with_and_without
from cohortrisk.disclosure.rows import among, blank
from cohortrisk.results import Tables

_THRESHOLD = ["validation", "model", "group", "threshold"]
_PAIR = ["validation", "model", "reference", "group"]
Partitions = Sequence[tuple[str, list[str]]]


def hide_risk_classes(tables: Tables, hidden_groups: set[Key], min_count: int) -> Tables:
    """`hidden_groups` holds a validation and a group. An NRI that would give a count away is hidden."""
    thresholds, cross, differences = (
        tables[n] for n in ("thresholds", "reclassification", "model_differences")
    )
    sums = {name: list(partitions(rows)) for (name,), rows in tables["_groups"].group_by("validation")}
    sizes = (
        tables["validation"]
        .drop_nulls(["people", "events"])
        .select("validation", "group", "people", "events")
    )
    totals = {(name, group): with_and_without(*counts) for name, group, *counts in sizes.iter_rows()}
    limits: set[Key] = set()
    for (name, model), rows in thresholds.filter(metric="above").group_by("validation", "model"):
        shown = {group: counts for (own, group), counts in totals.items() if own == name}
        limits |= {(name, model, *key) for key in _hidden_thresholds(rows, shown, sums[name], min_count)}
    without_margins = {key[:3] for key in limits}
    crossings: set[Key] = set()
    indices: set[Key] = set()
    for (name, model, reference), rows in cross.group_by(_PAIR[:3]):
        closed = {
            group
            for group in rows["group"].unique()
            if (name, group) in hidden_groups
            or not without_margins.isdisjoint({(name, model, group), (name, reference, group)})
        }
        hidden = _hidden_crossings(rows, closed, sums[name], min_count)
        telling = {group for group in hidden if _nri_tells(rows.filter(group=group), min_count)}
        crossings |= {(name, model, reference, group) for group in hidden}
        indices |= {(name, model, reference, group) for group in _with_others(closed | telling, sums[name])}
    in_hidden_group = among(thresholds, ["validation", "group"], hidden_groups)
    return {
        "thresholds": blank(
            thresholds, in_hidden_group | among(thresholds, _THRESHOLD, limits), ["threshold"]
        ),
        "reclassification": blank(cross, among(cross, _PAIR, crossings)),
        "model_differences": blank(
            differences, among(differences, _PAIR, indices) & pl.col("metric").is_in(NRI_METRICS)
        ),
    }


def _less(whole: Counts, part: Counts) -> Counts:
    return tuple(a - b for a, b in zip(whole, part, strict=True))


def _hidden_thresholds(
    rows: pl.DataFrame, shown: dict[str, Counts], sums: Partitions, min_count: int
) -> set[Key]:
    """Groups and thresholds. The people below a threshold, and between two, follow from those printed."""
    cells, limits = CountCells(min_count), rows["threshold"].unique().sort().to_list()
    above = {
        (group, limit): with_and_without(people, events)
        for group, limit, people, events in rows.select("group", "threshold", "people", "events").iter_rows()
    }
    for (group, limit), counts in above.items():
        cells.add((group, limit), counts, printed=group in shown, priority=int(group == "all"))
    for group, total in shown.items():
        for limit in limits:
            below = cells.add((group, "below", limit), _less(total, above[group, limit]), printed=False)
            cells.add_given((group, "total"), total, [(group, limit), below])
        for low, high in pairwise(limits):
            between = cells.add(
                (group, low, high), _less(above[group, low], above[group, high]), printed=False
            )
            cells.add_sum((group, low), [between, (group, high)])
    for limit in limits:
        for whole, parts in sums:
            cells.add_partition((whole, limit), [(part, limit) for part in parts])
    return cells.hidden() & above.keys()


def _hidden_crossings(rows: pl.DataFrame, closed: set[str], sums: Partitions, min_count: int) -> set[str]:
    """The groups whose reclassification table is hidden, for one pair of models.

    A table goes whole: its margins and the NRI leave too little freedom to hide single cells in it.
    """
    cells = CountCells(min_count)
    for (group,), table in rows.group_by("group", maintain_order=True):
        cells.add((group,), _cell_counts(table), priority=int(group == "all"))
        if group in closed:
            cells.hide((group,))
    for whole, parts in sums:
        cells.add_partition((whole,), [(part,) for part in parts])
    return {key[0] for key in cells.hidden() if len(key) == 1}


def _cell_counts(table: pl.DataFrame) -> Counts:
    """Those with and without the event, in each cell of a reclassification table."""
    return tuple(n for cell in table.select("people", "events").rows() for n in with_and_without(*cell))


def _nri_tells(table: pl.DataFrame, min_count: int) -> bool:
    """Whether the NRI might fix a small count of a hidden table: if few move one way, or a margin is 0."""
    classes = table["model_class"].unique(maintain_order=True)
    before, after = (
        pl.col(side).cast(pl.Enum(classes)).to_physical() for side in ("reference_class", "model_class")
    )
    counts = pl.col("events").sum(), (pl.col("people") - pl.col("events")).sum()
    moves = table.filter(before != after).group_by(up=after > before).agg(*counts).drop("up")
    margins = pl.concat(table.group_by(side=side).agg(*counts).drop("side") for side in (before, after))
    cells = _cell_counts(table)
    few_move = any(0 < count < min_count for row in moves.rows() for count in row)
    return few_move or (any(0 in row for row in margins.rows()) and any(0 < n < min_count for n in cells))


def _with_others(groups: set[str], sums: Partitions) -> set[str]:
    """These groups, and those that share a total with one: an NRI follows from the rest of its total."""
    found = set(groups)
    for whole, parts in sums:
        if groups & {whole, *parts}:
            found |= set(parts)
    return found

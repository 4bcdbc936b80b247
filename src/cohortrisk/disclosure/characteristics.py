"""Suppression in Table 1."""

from collections import defaultdict

import polars as pl

from cohortrisk.bands import digits_for
from cohortrisk.disclosure.complement import CountCells, Key
from cohortrisk.disclosure.rows import among, blank_columns, is_small
from cohortrisk.measures import SEXES
from cohortrisk.results import Tables

_STATISTICS = ("mean", "sd", "median", "q1", "q3")


def hide_characteristics(tables: Tables, min_count: int) -> Tables:
    """Counts are hidden one by one. A summary that rests on few people is hidden, and so is the other sex's.

    That is a summary of few values, or one from which a small count follows, as from the mean of a measure
    that is 1 or 2.
    """
    frame, hidden = tables["characteristics"], set[Key]()
    for one in frame.partition_by("analysis", "name"):
        hidden |= _hidden_counts(one, min_count)
    measure = ["analysis", "name", "measure"]
    few = is_small(pl.col("people") - pl.col("missing"), min_count) | is_small(pl.col("_fewest"), min_count)
    frame = blank_columns(frame, few | (few.any().over(measure) & (pl.col("sex") != "all")), _STATISTICS)
    for column, key in (("people", measure[:2]), ("missing", measure), ("count", [*measure, "level"])):
        frame = blank_columns(frame, among(frame, [*key, "sex"], hidden), [column])
    return {"characteristics": _rounded(frame, measure).with_columns(_fewest=pl.lit(None, pl.Int64))}


def _rounded(frame: pl.DataFrame, measure: list[str]) -> pl.DataFrame:
    """As the report prints them. A mean with all its digits shows how many values it is of."""
    sizes = frame.select(pl.coalesce(pl.col("sd").replace(0, None), "mean").last().over(measure)).to_series()
    digits = [digits_for(size, 2, least=1) for size in sizes]
    return frame.with_columns(
        pl.Series(name, [v and round(v, d) for v, d in zip(frame[name], digits, strict=True)], pl.Float64)
        for name in _STATISTICS
    )


def _hidden_counts(frame: pl.DataFrame, min_count: int) -> set[Key]:
    """People are those with a value missing, those at each level, and the rest, such as non-smokers."""
    cells = CountCells(min_count)
    parts: dict[Key, list[Key]] = defaultdict(list)
    printed: dict[Key, None] = {}
    for row in frame.iter_rows(named=True):
        table, measure, sex = (row["analysis"], row["name"]), row["measure"], row["sex"]
        printed[cells.add((*table, sex), (row["people"],), priority=1)] = None
        missing = cells.add((*table, measure, sex), (row["missing"],))
        printed[missing] = None
        levels = parts[missing]
        if row["count"] is not None:
            levels.append(cells.add((*table, measure, row["level"], sex), (row["count"],)))
            printed[levels[-1]] = None
    for missing, levels in parts.items():
        cells.add_partition((*missing[:2], missing[-1]), [missing, *levels])
    for *place, sex in printed:
        if sex == "all":
            cells.add_partition((*place, sex), [key for s in SEXES if (key := (*place, s)) in printed])
    return cells.hidden()

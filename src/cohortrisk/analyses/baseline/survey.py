"""A survey's design. Those who enter an analysis are a domain of it: every sampled unit still counts."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.cohort.cohort import Cohort

DESIGN = ("survey_weight", "stratum", "cluster")
SAMPLED = "_sampled"
"""How many clusters (without clusters, people) the whole cohort has in the row's stratum."""


def design_tests(design: list[str]) -> Tests:
    """People need a value in each of these columns of the design."""
    tests: Tests = {}
    for column in design:
        if column == "survey_weight":
            tests["No weight, or a weight of 0"] = pl.col(column) > 0
        else:
            tests[f"No {column}"] = pl.col(column).is_not_null()
    return tests


def in_whole_design(rows: pl.DataFrame, partitions: Iterable[Cohort]) -> pl.DataFrame:
    """The rows with `SAMPLED`, if they have strata or clusters. Only then are the partitions read."""
    if not (labels := [name for name in ("stratum", "cluster") if name in rows]):
        return rows
    units = pl.concat(part.people.group_by(labels).len() for part in partitions).drop_nulls()
    count = pl.col("cluster").n_unique() if "cluster" in labels else pl.col("len").sum()
    if "stratum" not in labels:
        return rows.with_columns(pl.lit(units.select(count).item(), pl.UInt32).alias(SAMPLED))
    counts = units.group_by("stratum").agg(count.alias(SAMPLED))
    return rows.join(counts, on="stratum", how="left", maintain_order="left")


def design_of(rows: pl.DataFrame) -> dict[str, Any]:
    """Those of weight, stratum, cluster and sampled that the rows have, as arrays of numbers."""
    numbers = {"weight": "survey_weight", "sampled": SAMPLED}
    found = {key: rows[name] for key, name in numbers.items() if name in rows}
    found |= {name: rows[name].rank("dense") for name in ("stratum", "cluster") if name in rows}
    return {key: column.to_numpy() for key, column in found.items()}

"""The sites of `pool_by`, as the studies of a meta-analysis."""

import polars as pl

from cohortrisk.analyses.validation.meta_analysis import pooled_table, with_weights
from cohortrisk.results import Tables, declared, table


def pooled_over_sites(statistics: pl.DataFrame, groups: pl.DataFrame) -> Tables:
    """The tables `pooled` and `_sites`, from `validation` and `_groups`."""
    sites = groups.drop_nulls("site").select("validation", "group", study="site")
    rows = statistics.join(sites, on=["validation", "group"], maintain_order="left")
    studies = rows.with_columns(group=pl.lit("all"))
    weighted = with_weights(studies).select(declared("_sites").schema.names())
    return {"pooled": pooled_table(studies), "_sites": table("_sites", weighted)}

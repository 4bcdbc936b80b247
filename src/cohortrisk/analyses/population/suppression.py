"""Suppression in the tables of populations."""

import polars as pl

from cohortrisk.disclosure.rows import among, blank, is_small, noted_as_hidden
from cohortrisk.results import Tables


def hide_populations(tables: Tables, min_count: int) -> Tables:
    """Years gained are hidden for a sex with fewer people than that in the curves of concentration."""
    sizes = tables["risk_concentration"].unique(["population", "sex", "age_class"])
    enough = (
        sizes.group_by("population", "sex").agg(pl.col("people").sum()).filter(pl.col("people") >= min_count)
    )
    gains, key = tables["life_years_gained"], ["population", "sex"]
    few, factors = is_small(pl.col("people"), min_count), tables["factor_contributions"]
    return {
        "life_years_gained": blank(gains, ~among(gains, key, set(enough.select(key).rows())), ["published"]),
        "factor_contributions": _hide_unmeasured(factors, min_count),
        "risk_concentration": blank(tables["risk_concentration"], few, ["risk_share", "published"]),
    }


def _hide_unmeasured(factors: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """Everyone less a factor's people is the number who lack it."""
    people = pl.col("people")
    few = is_small(people.max().over("population", "sex") - people, min_count) & (people >= min_count)
    return factors.with_columns(*noted_as_hidden(few), people=pl.when(~few.fill_null(False)).then(people))

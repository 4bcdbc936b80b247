"""Working out a measure by one of the standard equations that `derive` names."""

from collections.abc import Mapping

import polars as pl

from cohortrisk.config.derivations import DERIVATIONS
from cohortrisk.expressions.frames import over, scope_of, with_users_units
from cohortrisk.measures import HELD_AS_STATED


def derived_values(name: str, rows: pl.DataFrame, stated: Mapping[str, str | None]) -> pl.Series:
    """`rows` has sex, age and the sources, in the `stated` units. Each source must have a value above 0."""
    derivation = DERIVATIONS[name]
    rows = rows.select("sex", "age", *derivation.sources, female=(pl.col("sex") == "female").cast(pl.Float64))
    units = {source: stated.get(source) or HELD_AS_STATED[source].unit for source in derivation.sources}
    formula = over(derivation.expr, with_users_units(scope_of(rows.schema), units), derivation.gives)
    known = pl.all_horizontal(pl.col(derivation.sources) > 0)
    return rows.select(pl.when(known).then(formula.expression()).alias(derivation.gives)).to_series()

"""Reading the derived tables back."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from cohortrisk.errors import InputError
from cohortrisk.measures import SEXES
from cohortrisk.models.lim.factors import UNKNOWN
from cohortrisk.models.lim.model_file import Inputs
from cohortrisk.models.lim.relative_risks import Means
from cohortrisk.models.population_tables import OLDEST, PopulationTable, read_table
from cohortrisk.stats.arrays import Floats

_BAND = ["age_low", "age_high"]
_REMEDY = "Make the table again with 'cohortrisk build'."


def read_fractions(inputs: Inputs) -> Floats:
    """Attributable fractions by sex, year of age and cause. A cause with no relative risk has 0."""
    table = read_table(inputs.paths["attributable_fractions"], ["cause", "sex"], [*_BAND, "fraction"])
    table.refuse(pl.col("fraction") >= 1, "fraction", f"A fraction is below 1. {_REMEDY}")
    acted_on = sorted({cause for effect in inputs.effects.values() for cause in effect.causes})
    found = _arrays(table, ["cause"], "fraction", inputs, [(inputs.causes[cause],) for cause in acted_on])
    fractions = np.zeros_like(inputs.rates)
    fractions[..., acted_on] = np.stack(list(found.values()), axis=-1)
    return fractions


def read_means(inputs: Inputs) -> dict[str, Means]:
    keys, columns = ["measure", "among", "cause"], ["unmediated", "whole"]
    table = read_table(inputs.paths["mean_relative_risks"], [*keys, "sex"], [*_BAND, *columns])
    wanted = {
        name: [
            [(name, among, inputs.causes[cause]) for cause in effect.causes]
            for among in (UNKNOWN if name == "smoking" else ["all"])
        ]
        for name, effect in inputs.effects.items()
    }
    everything = [key for kinds in wanted.values() for kind in kinds for key in kind]
    parts = []
    for column in columns:
        table.refuse(pl.col(column) <= 0, column, f"A relative risk is above 0. {_REMEDY}")
        found = _arrays(table, keys, column, inputs, everything)
        parts.append(
            {
                n: np.log([np.stack([found[k] for k in kind], axis=-1) for kind in kinds])
                for n, kinds in wanted.items()
            }
        )
    return {name: Means(parts[0][name], parts[1][name]) for name in wanted}


def _arrays(
    table: PopulationTable, keys: list[str], column: str, inputs: Inputs, wanted: Sequence[tuple[str, ...]]
) -> dict[tuple[str, ...], Floats]:
    """A column by sex and year of age, for each wanted key. Ages below the model's first take its values."""
    table.check_bands(keys, (inputs.age_classes[0], OLDEST))
    found = {key: np.full((len(SEXES), OLDEST + 1), np.nan) for key in wanted}
    for *key, sex, low, high, value in table.frame.select(*keys, "sex", *_BAND, column).rows():
        if tuple(key) in found:
            found[tuple(key)][SEXES.index(sex), low : high + 1] = value
    years = np.maximum(np.arange(OLDEST + 1), inputs.age_classes[0])
    for absent in (key for key, values in found.items() if np.isnan(values[0, -1])):
        raise InputError(f"{table.name} has no rows for {', '.join(absent)}. {_REMEDY}")
    return {key: values[:, years] for key, values in found.items()}

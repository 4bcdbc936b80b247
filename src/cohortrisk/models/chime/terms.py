"""Each factor's term of the log odds: a person against the mean of their sex and age."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cohortrisk.measures import SEXES
from cohortrisk.models.chime.curves import Curves
from cohortrisk.models.chime.factors import FACTORS, PER_SMOKER, level, log_odds_ratio
from cohortrisk.models.population_tables import OLDEST
from cohortrisk.stats.arrays import Flags, Floats

Index = NDArray[np.intp]
Statuses = NDArray[np.int8]

USED, STAND_IN, UNMEASURED, NO_MEAN = range(4)
REMARKS = {
    NO_MEAN: "left out for want of a population mean",
    UNMEASURED: "not measured, so at the population mean",
    STAND_IN: "the population mean is a stand-in",
}


@dataclass(frozen=True)
class Term:
    factor: str
    value: Floats
    mean: Floats
    log_odds_ratio: Floats
    """0 unless both the value and the mean are known."""
    status: Statuses


def terms(curves: Curves, measures: Mapping[str, Floats], sex: Index, age: Index) -> Iterator[Term]:
    """A smoker whose number of cigarettes is unknown takes the mean of the population's smokers."""
    sexes, ages = np.indices((len(SEXES), OLDEST + 1))
    male, men = sex == SEXES.index("male"), sexes == SEXES.index("male")
    own = {**measures, PER_SMOKER: per_smoker(curves.values)[sex, age]}
    for factor, (first, *others) in FACTORS.items():
        value, mean = level(factor, own, male, age), level(factor, curves.values, men, ages)
        term = log_odds_ratio(factor, value, male) - log_odds_ratio(factor, mean, men)[sex, age]
        inputs = [*others, PER_SMOKER] if factor == "smoking" else others
        estimated = np.any([curves.stand_ins[name] for name in inputs], axis=0)
        stand_in = np.where(np.isnan(curves.values[first]), estimated, curves.stand_ins[first])
        found = status(np.isnan(mean)[sex, age], np.isnan(value), stand_in[sex, age])
        yield Term(factor, value, mean[sex, age], np.nan_to_num(term), found)


def status(no_mean: Flags, unmeasured: Flags, stand_in: Flags) -> Statuses:
    return np.select([no_mean, unmeasured, stand_in], [NO_MEAN, UNMEASURED, STAND_IN], USED).astype(np.int8)


def per_smoker(means: Mapping[str, Floats]) -> Floats:
    derived = means["cigarettes"] / np.where(means["smoker"] > 0, means["smoker"], np.nan)
    return np.where(np.isnan(means[PER_SMOKER]), derived, means[PER_SMOKER])

"""A population's life expectancy with factors at their optima: the paper's Table 2."""

from collections.abc import Sequence

import numpy as np

from cohortrisk.measures import SEXES
from cohortrisk.models.lim.factors import FACTORS, Profiles
from cohortrisk.models.lim.life_table import LifeTable
from cohortrisk.models.lim.model import Lim
from cohortrisk.models.lim.reference import classes, mean_relative_risks
from cohortrisk.stats.arrays import Floats


def scenarios(model: Lim) -> dict[str, tuple[str, ...]]:
    """The exposures that go to their optima: none, each factor's in turn, and all."""
    effects = model.inputs.effects
    each = {factor: names for factor, names in FACTORS.items() if any(name in effects for name in names)}
    return {"none": (), **each, "all": tuple(effects)}


def death_rates(model: Lim, people: Profiles, weight: Floats) -> Floats:
    """By scenario, sex and year of age: the sum over causes of background rate x the people's mean RR.

    An age class with nobody in it keeps the model's current rate in every scenario.
    """
    changes = list(scenarios(model).values())
    rates = np.repeat(model.inputs.rates.sum(axis=-1)[None], len(changes), axis=0)
    for sex, low, high, rows in classes(people, model.inputs):
        if rows.size:
            means = mean_relative_risks(model.relative_risks, people.take(rows), weight[rows], low, changes)
            background = model.background.rates[sex, low : high + 1]
            rates[:, sex, low : high + 1] = (means[:, None] * background).sum(axis=-1)
    return rates


def years_gained(model: Lim, rates: Sequence[Floats]) -> dict[tuple[str, str], float]:
    """By sex and factor, the rise in period life expectancy at the model's first age.

    `rates` are the death rates of each imputation, which are averaged.
    """
    sex, age = np.arange(len(SEXES)), np.full(len(SEXES), float(model.file.age_classes[0]))
    expectancy = {
        scenario: LifeTable(mean[..., None]).life_expectancy(sex, age, {0: np.ones((len(SEXES), 1))})
        for scenario, mean in zip(scenarios(model), np.mean(rates, axis=0), strict=True)
    }
    now = expectancy.pop("none")
    return {(SEXES[s], factor): float(then[s] - now[s]) for s in sex for factor, then in expectancy.items()}

"""Cohorts with a yes/no exposure `x` whose true rate ratio is known."""

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import incidence
from tests.analyses.rates.cohorts import build


def followed(random, age, male, x, rate, ageing, years, visits=(0,)):
    """Gompertz event times: the hazard is `rate` at 60, and its log rises by `ageing` a year."""
    people, hazard = np.arange(len(age)), rate * np.exp(ageing * (age - 60))
    time = np.log1p(ageing * random.exponential(size=len(age)) / hazard) / ageing
    return build(
        pl.DataFrame({"sex": np.where(male, "male", "female"), "birth": -age, "exit": years}),
        pl.concat(pl.DataFrame({"person": people, "time": visit, "x": 1.0 * x}) for visit in visits),
        pl.DataFrame({"outcome": "mi", "person": people, "event": time}),
    )


def rises_with_age(seed, people=60_000, ratio=1, rate=0.02):
    random = np.random.default_rng(seed)
    age, male = random.uniform(40, 80, people), random.random(people) < 0.5
    x = random.random(people) < 1 / (1 + np.exp(-0.2 * (age - 60)))
    return followed(random, age, male, x, rate * 1.5**male * ratio**x, 0.1, years=5)


def commoner_in_men(seed, people=40_000):
    """No effect. Men have three times the rate of women."""
    random = np.random.default_rng(seed)
    age, male = random.uniform(45, 70, people), random.random(people) < 0.5
    x = random.random(people) < np.where(male, 0.7, 0.3)
    return followed(random, age, male, x, 0.005 * 3**male, 0.05, years=10)


def never_in_the_old(seed, people=40_000):
    """No effect. The 4% who are over 85 have a third of the events, and none of them is exposed."""
    random = np.random.default_rng(seed)
    old, male = random.random(people) < 0.04, random.random(people) < 0.5
    age = np.where(old, random.uniform(85, 90, people), random.uniform(40, 70, people))
    return followed(random, age, male, ~old & (random.random(people) < 0.5), 0.008, 0.09, years=3)


def one_exam(seed, people=4000):
    """Half a year of follow-up, at a rate of 2 a year, or 0.5 if exposed."""
    random = np.random.default_rng(seed)
    age, male, x = random.integers(40, 80, people), *(random.random((2, people)) < 0.5)
    return followed(random, age, male, x, 2 * 0.25**x, 1e-9, years=0.5)


def six_yearly(seed, people=40_000):
    """A rate of 0.02, or 0.06 if exposed."""
    random = np.random.default_rng(seed)
    age, male, x = random.uniform(40, 60, people), *(random.random((2, people)) < 0.5)
    return followed(random, age, male, x, 0.02 * 3**x, 1e-9, years=18, visits=(0, 6, 12))


def tables_of(cohort, **keys):
    return incidence(cohort, Rates(outcomes=["mi"], classify={"x": {"measure": "x"}}, **keys))

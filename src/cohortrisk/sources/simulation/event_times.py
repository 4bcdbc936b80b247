"""Years from entry to each event, given the risk factors at entry."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.models.registry import load_equation

EQUATIONS = {"chd": "anderson1991.chd.sbp", "stroke": "anderson1991.stroke.sbp"}
"""The true model of each outcome."""
FATAL = {"chd": 0.2, "stroke": 0.15}
"""The share of first events that end in death the same day."""


def weibull_times(random: np.random.Generator, model: str, people: pl.DataFrame) -> NDArray[np.float64]:
    """ln T = mu + sigma ln E, where E is a standard exponential."""
    mu, sigma = load_equation(model).location_scale(people)
    return np.asarray(np.exp(mu + sigma * np.log(random.exponential(size=people.height))))


def other_deaths(random: np.random.Generator, people: pl.DataFrame) -> NDArray[np.float64]:
    """Gompertz times: the hazard doubles every eight years, and is higher in men and smokers."""
    growth = np.log(2) / 8
    factors = pl.col("smoker") * 0.6 + (pl.col("sex") == "male") * 0.4 + (pl.col("age") - 50) * growth
    hazard = 0.002 * np.exp(people.select(factors).to_series().to_numpy())
    return np.asarray(np.log1p(growth * random.exponential(size=people.height) / hazard) / growth)

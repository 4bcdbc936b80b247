"""The table of exposures: a population's distributions, for those who have no reference cohort."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from cohortrisk.measures import SEXES
from cohortrisk.models.lim.effects import with_doses
from cohortrisk.models.lim.factors import LEVELS
from cohortrisk.models.population_tables import OLDEST, read_table
from cohortrisk.stats.arrays import Floats

SHARE_ROUNDING = 0.02
QUANTILES = 1000
"""The equally likely values that stand for a row with a standard deviation."""


def read_exposures(path: Path, first_age: int) -> dict[str, pl.DataFrame]:
    """By exposure, sorted rows of sex (its position in SEXES), age_low, age_high, dose, sd and share."""
    text, numbers = ["measure", "sex", "exposure", "unit"], ["age_low", "age_high", "sd", "share"]
    table = with_doses(read_table(path, text, numbers, ["unit", "sd"])).in_canonical_units("sd")
    band, share, sd = ["measure", "sex", "age_low", "age_high"], pl.col("share"), pl.col("sd")
    table.refuse(share < 0, "share", "A share cannot be negative.")
    wrong = (share.sum().over(band) - 1).abs() > SHARE_ROUNDING
    table.refuse(wrong, "share", "The shares of one measure, sex and age band must add up to 1.")
    table.refuse(sd < 0, "sd", "A standard deviation cannot be negative.")
    fixed = pl.col("measure").is_in(list(LEVELS)) | (pl.col("dose") == 0)
    table.refuse(fixed & (sd > 0), "sd", "A category, or an exposure of 0, has no spread. Empty the cell.")
    bands = replace(table, frame=table.frame.unique(band, keep="first", maintain_order=True))
    bands.check_bands(["measure"], (first_age, OLDEST))
    frame = table.frame.select(
        "measure",
        pl.col("sex").replace_strict(SEXES, range(len(SEXES))),
        "age_low",
        "age_high",
        "dose",
        sd.fill_null(0),
        share / share.sum().over(band),
    )
    groups = frame.sort(pl.all()).partition_by("measure", as_dict=True, include_key=False)
    return {str(name): rows for (name,), rows in groups.items()}


def distribution(rows: pl.DataFrame, sex: int, low: int, high: int) -> tuple[Floats, Floats]:
    """Doses and their weights between two ages. The table's bands count by their years between them."""
    years = pl.min_horizontal("age_high", high) - pl.max_horizontal("age_low", low) + 1
    doses, weights = [], []
    for mean, sd, weight in (
        rows.filter(years > 0, sex=sex).select("dose", "sd", pl.col("share") * years).rows()
    ):
        doses.append(_gamma_quantiles(mean, sd) if sd else np.array([mean]))
        weights.append(np.full(len(doses[-1]), weight / len(doses[-1])))
    return np.concatenate(doses), np.concatenate(weights)


def _gamma_quantiles(mean: float, sd: float) -> Floats:
    """A gamma distribution is never negative, and is nearly normal where the spread is small."""
    from scipy.special import gammaincinv

    return np.asarray(gammaincinv((mean / sd) ** 2, (np.arange(QUANTILES) + 0.5) / QUANTILES) * sd**2 / mean)

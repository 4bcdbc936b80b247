"""A validation's horizon, against the follow-up that there is and the horizons that a model offers."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.cohort.cohort import DAY
from cohortrisk.errors import InputError
from cohortrisk.models.model import Model
from cohortrisk.models.model_file import HorizonError
from cohortrisk.results import table
from cohortrisk.results.checks import check_row
from cohortrisk.stats.arrays import Floats
from cohortrisk.ties import SLIVER

NEAR = 0.001
"""Lengths of time within this share of each other are the same. Years of 365 days are 0.07% short."""
CAPPED_SHARE = 0.05
_MONTHS_VARY_BY = 3 * DAY


def reaching_horizon(people: pl.DataFrame, horizon: float) -> tuple[pl.DataFrame, int]:
    """The people, with follow-up that was capped just short of the horizon extended to it, and how many.

    A tenth anniversary falls at 3,652 or 3,653 days, and the horizon between them. Were the former censored,
    the latter would be the only controls.
    """
    if "time" not in people:
        return people, 0
    short = ~pl.col("event") & pl.col("time").is_between(
        horizon - _margin(horizon) - SLIVER, horizon - SLIVER, closed="left"
    )
    if "died" in people:
        short &= ~pl.col("died")
    count = int(people.select(short.sum()).item())
    if count <= CAPPED_SHARE * people.height:
        return people, 0
    return people.with_columns(time=pl.when(short).then(horizon).otherwise("time")), count


def extension_check(name: str, count: int) -> pl.DataFrame:
    """The row of `checks` that counts those people, if there are any."""
    message = (
        "People whose follow-up ends without an event just short of the horizon. They are so many that it "
        "was capped there, so they count as followed to the horizon."
    )
    return table(
        "checks", [check_row("reached_horizon", f"validations.{name}", count, message)] if count else []
    )


def _margin(horizon: float) -> float:
    """A span of calendar months can be three days short of its share of a year."""
    months = horizon * 12
    in_months = math.isclose(months, round(months)) and round(months) % 12 != 0
    return max(NEAR * horizon, _MONTHS_VARY_BY) if in_months else NEAR * horizon


@dataclass(frozen=True)
class Reading:
    """The horizon at which a model is read, and the share of its cumulative hazard that is taken."""

    horizon: float
    share: float = 1

    def apply(self, risk: Floats) -> Floats:
        """1 - (1 - risk)^share. A risk above 1, which a sum of causes can give, becomes 1."""
        if self.share == 1:
            return risk
        with np.errstate(divide="ignore"):
            return -np.expm1(self.share * np.log1p(-np.minimum(risk, 1)))


def reading_of(model: Model, validation: Validation) -> Reading:
    """The validation's horizon; or one that is `NEAR` it; or, under `rescale_horizon`, the next longer."""
    horizon = validation.horizon
    try:
        model.ages_at(horizon)
    except HorizonError as error:
        for offered in error.offered:
            if math.isclose(offered, horizon, rel_tol=NEAR):
                return Reading(offered)
        longer = [offered for offered in error.offered if offered > horizon]
        if not longer:
            raise
        if not validation.rescale_horizon:
            raise InputError(
                f"{error} Or set 'rescale_horizon: true', which assumes a constant hazard."
            ) from None
        return Reading(min(longer), horizon / min(longer))
    return Reading(horizon)

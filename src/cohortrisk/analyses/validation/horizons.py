"""The horizon at which each model is read."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.errors import InputError
from cohortrisk.models.model import Model
from cohortrisk.models.model_file import HorizonError
from cohortrisk.stats.arrays import Floats

NEAR = 0.001
"""Lengths of time within this share of each other are the same. Years of 365 days are 0.07% short."""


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
    return reading_where(model.ages_at, validation)


def reading_where(check: Callable[[float], object], validation: Validation) -> Reading:
    """The same, for a model still to be fitted. `check` raises HorizonError for a horizon that it lacks."""
    horizon = validation.horizon
    try:
        check(horizon)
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

"""What a model says about each person, with what the delta method needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
import polars as pl

from cohortrisk.models.notes import Notes
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cloglog import cloglog, density, inverse_cloglog

Causes = Literal["added", "independent"]
"""The risk of any cause is the sum of their risks, or 1 less the product of the chances of escaping each."""


@dataclass(frozen=True)
class RiskEstimate:
    """Row for row with the people. Numbers are NaN for a person without a risk."""

    risk: Floats
    u: Floats
    """ln(-ln(1 - risk))."""
    notes: Notes
    gradient: Floats
    """du by each parameter of the model's `covariance` (parameters x people). Empty unless asked for."""

    @classmethod
    def of(cls, risk: Floats, notes: Notes) -> Self:
        """For a model that has no parameters to differentiate by."""
        return cls(risk, cloglog(risk), notes, np.empty((0, len(risk))))

    @cached_property
    def note(self) -> pl.Series:
        return self.notes.series()

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame([pl.Series("risk", self.risk, nan_to_null=True), self.note])


def combine_causes(causes: Sequence[tuple[Floats, Floats]], how: Causes) -> tuple[Floats, Floats, Floats]:
    """Risk, u and gradient of any of several causes, each given as u and gradient."""
    if len(causes) == 1:
        return inverse_cloglog(causes[0][0]), *causes[0]
    if how == "independent":  # Their cumulative hazards add up.
        total = np.logaddexp.reduce([u for u, _ in causes], axis=0)
        slopes = np.sum([gradient * np.exp(u - total) for u, gradient in causes], axis=0)
        return inverse_cloglog(total), total, slopes
    risk = np.sum([inverse_cloglog(u) for u, _ in causes], axis=0)
    total = cloglog(risk)
    return risk, total, np.sum([gradient * density(u) for u, gradient in causes], axis=0) / density(total)

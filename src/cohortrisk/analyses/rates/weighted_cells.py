"""Weighted rates by category, sex and age class, and what is built from them, with design-based errors.

A rate is a ratio of totals, r = Σ w Y / Σ w L, on which a piece has the influence w (Y - r L) / Σ w L.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.age_classes import TICKS_PER_YEAR
from cohortrisk.analyses.rates.standardise import Weights
from cohortrisk.analyses.rates.survey import NO_EVENTS, NO_INTERVAL, Error, Survey
from cohortrisk.stats.arrays import Floats, Integers, dot
from cohortrisk.stats.wald import LINEAR

Cell = tuple[str, str, str]
"""A category, a sex and an age class."""


class WeightedCells:
    """Of one outcome, classification and convention. `pieces` have person, event and the ticks of each."""

    def __init__(self, pieces: Mapping[Cell, pl.DataFrame], convention: str, survey: Survey) -> None:
        self._pieces, self._convention, self._survey = pieces, convention, survey
        self.events: dict[Cell, float] = {}
        self.years: dict[Cell, float] = {}
        for cell in pieces:
            _, weight, event, years = self._columns(cell)
            self.events[cell], self.years[cell] = dot(weight, event), dot(weight, years)
        self._errors = {cell: self.error({cell: 1}) for cell in pieces}

    def _columns(self, cell: Cell) -> tuple[Integers, Floats, Floats, Floats]:
        person, event, ticks = (
            self._pieces[cell][n].to_numpy() for n in ("person", "event", self._convention)
        )
        return person, self._survey.weight[person], event.astype(np.float64), ticks / TICKS_PER_YEAR

    def rate(self, cell: Cell) -> float:
        return self.events[cell] / self.years[cell]

    def error(self, multiples: Mapping[Cell, float]) -> Error:
        """Of a sum of multiples of the cells' rates."""
        people, influences = [], []
        for cell, multiple in multiples.items():
            person, weight, event, years = self._columns(cell)
            people.append(person)
            influences.append(multiple / self.years[cell] * weight * (event - self.rate(cell) * years))
        return self._survey.error(np.concatenate(people), np.concatenate(influences))

    def rate_columns(self, cell: Cell) -> dict[str, Any]:
        found: dict[str, Any] = self._errors[cell].columns(self.rate(cell))
        se = found.pop("se")
        return found | {
            "rate": self.rate(cell),
            "variance": se and se**2,
            "weighted_events": self.events[cell],
            "weighted_years": self.years[cell],
        }

    def standardised_columns(self, category: str, shares: Weights, rate: float) -> dict[str, Any]:
        """The standard's shares are taken as fixed."""
        return self.error({(category, *one): share for one, share in shares.items() if share}).columns(rate)

    def contrast_columns(self, cell: Cell, reference: Cell) -> dict[str, Any]:
        if reference not in self.years:
            return {"note": "The reference category has no person-time here."}
        rate, rate_0 = self.rate(cell), self.rate(reference)
        row = {"difference": rate - rate_0, "ratio": rate / rate_0 if rate_0 else None}
        if not (rate and rate_0):
            return row | {"note": NO_EVENTS}
        own = [self._errors[one] for one in (cell, reference)]
        difference = self.error({cell: 1, reference: -1})
        limits = difference.interval(rate - rate_0, LINEAR)
        ratio_limits = self.error({cell: 1 / rate_0, reference: -rate / rate_0**2}).interval(rate / rate_0)
        if not (limits and ratio_limits and own[0].interval(rate) and own[1].interval(rate_0)):
            return row | {"note": NO_INTERVAL}
        return row | {
            "covariance": (own[0].se ** 2 + own[1].se ** 2 - difference.se**2) / 2,
            "se": difference.se,
            **dict(zip(("ci_low", "ci_high"), limits, strict=True)),
            **dict(zip(("ratio_ci_low", "ratio_ci_high"), ratio_limits, strict=True)),
        }

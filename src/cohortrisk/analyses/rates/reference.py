"""A population's rates of one outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from cohortrisk.stats.arrays import Floats


@dataclass(frozen=True)
class Reference:
    place: str
    file: str
    ages: list[float]
    """Where each band starts, and lastly where the last ends, which may be infinite."""
    years: list[float]
    """Likewise. Empty if the rates are for any year."""
    rates: Floats
    """Per person-year, by sex, year and age. Bands before the first and after the last are NaN, as is any
    other that has no rate."""
    rows: int
    checks: Sequence[dict[str, Any]] = ()
    """Rows of `checks`: what was odd in the file."""

    @property
    def age_bounds(self) -> list[float]:
        return [age for age in self.ages if age < inf]

    @property
    def year_bounds(self) -> list[float]:
        return [year for year in self.years if year < inf]

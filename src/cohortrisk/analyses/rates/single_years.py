"""Person-time and events by single year of age, on which ratios are adjusted whatever classes are shown.

No period is split. The time in a year of age follows from the ages at which periods start and end in it,
and from the number that cross each birthday.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.rates.age_classes import AgedPeriods
from cohortrisk.analyses.rates.categories import Categories, band
from cohortrisk.bands import age_labels
from cohortrisk.cohort.cohort import SEX
from cohortrisk.stats.arrays import Floats, Integers
from cohortrisk.ties import SLIVER

YEAR = ["outcome", "classification", "sex", "year", "category", "rank"]
_OLDEST = 120
_TICKS_PER_YEAR = 14_610_000_000
"""Ages are summed as whole ticks, as lengths are in `age_classes`, but coarser so that 64 bits hold a sum."""
NO_YEARS = pl.DataFrame(
    schema={"outcome": pl.String(), "classification": pl.String(), "sex": SEX, "year": pl.Int64()}
    | {"category": pl.String(), "rank": pl.Float64()}
    | dict.fromkeys(("events", "exact", "kahn"), pl.Int64())
)


class YearSpans:
    """What all classifications share: the years in which periods start and end, and the ages in ticks.

    The years of age are cut again at any of `bounds` that is no birthday. They are treated as age classes
    are, so under `kahn` the years older than an event's are cancelled.
    """

    def __init__(self, periods: AgedPeriods, bounds: Sequence[float]) -> None:
        self.sex, self.events = periods.sex, periods.events
        self.first = _year_of(periods.start + SLIVER, bounds)
        self.last = np.maximum(self.first, _year_of(periods.end - SLIVER, bounds))
        self.start, self.end = _ticks(periods.start), _ticks(periods.end)
        year_end = np.array([*year_cuts(bounds), np.inf])[self.last[self.events]]
        self.after_event = _ticks(np.minimum(periods.scheduled_end, year_end)) - self.end[self.events]


class YearSums:
    """Of one classification, by category, sex and year."""

    def __init__(self, categories: Categories, bounds: Sequence[float]) -> None:
        self._categories, self._cuts = categories, _ticks(np.array(year_cuts(bounds)))
        self._shape = (len(categories.labels), len(SEX.categories), len(self._cuts) + 1)
        self._opened, self._ticks, self._events, self._after = np.zeros((4, np.prod(self._shape)), np.int64)

    def add(self, spans: YearSpans, code: NDArray[np.uint8]) -> None:
        """`code` is the category of each period."""
        group = (code * np.int32(self._shape[1]) + spans.sex) * self._shape[2]
        opens, closes = group + spans.first, group + spans.last
        np.add.at(self._opened, opens, 1)
        np.subtract.at(self._opened, closes, 1)
        np.subtract.at(self._ticks, opens, spans.start)
        np.add.at(self._ticks, closes, spans.end)
        np.add.at(self._events, closes[spans.events], 1)
        np.add.at(self._after, closes[spans.events], spans.after_event)

    def table(self, outcome: str, classification: str) -> pl.DataFrame:
        """YEAR, events, and the ticks under `exact` and `kahn`. They add across partitions."""
        crossing = self._opened.reshape(self._shape).cumsum(axis=2)[..., :-1] * self._cuts
        exact = self._ticks.reshape(self._shape).copy()
        exact[..., :-1] += crossing
        exact[..., 1:] -= crossing
        held = np.flatnonzero(exact)
        code, sex, year = np.unravel_index(held, self._shape)
        return pl.DataFrame({"year": year}).select(
            outcome=pl.lit(outcome),
            classification=pl.lit(classification),
            sex=pl.lit(SEX.categories).cast(SEX).gather(pl.Series(sex)),
            year="year",
            category=pl.lit(pl.Series(self._categories.labels)).gather(pl.Series(code)),
            rank=np.array(self._categories.ranks, dtype=float)[code],
            events=self._events[held],
            exact=exact.take(held),
            kahn=exact.take(held) + self._after[held],
        )


def year_cells(years: pl.DataFrame, bounds: Sequence[float]) -> pl.DataFrame:
    """A tally of years in a fixed order, with `age_class`, and with `exact` and `kahn` in person-years."""
    classes = pl.Series(age_labels(bounds)).gather(band(np.array([-np.inf, *year_cuts(bounds)]), bounds))
    return years.sort(YEAR).with_columns(
        pl.col("sex").cast(pl.String),
        pl.col("exact", "kahn") / _TICKS_PER_YEAR,
        age_class=pl.lit(classes).gather(pl.col("year")),
    )


def year_cuts(bounds: Sequence[float]) -> list[float]:
    return sorted({*range(1, _OLDEST + 1), *bounds})


def _year_of(age: Floats, bounds: Sequence[float]) -> Integers:
    """How many of the cuts are at or below each age."""
    year = age.clip(0, _OLDEST).astype(np.intp)
    if others := [bound for bound in bounds if bound not in range(1, _OLDEST + 1)]:
        year += band(age, others)
    return year


def _ticks(age: Floats) -> Integers:
    return np.asarray(np.rint(age * _TICKS_PER_YEAR), dtype=np.int64)

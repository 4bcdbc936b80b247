"""Sums along age, for values that are constant within bands. No period is split."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, totals
from cohortrisk.ties import SLIVER


class AgeSpans:
    """Spans of age, each of one group. Band 0 is below the first bound, and the last band has no end."""

    def __init__(self, start: Floats, end: Floats, group: Integers, bounds: Sequence[float]) -> None:
        self._lower = np.array([0.0, *bounds])
        self._first = np.searchsorted(bounds, start + SLIVER, "right").astype(np.int16)
        self.last = np.maximum(self._first, np.searchsorted(bounds, end - SLIVER, "right").astype(np.int16))
        """The band in which each ends, which holds its event."""
        self._group = group
        self._into_first, self._into_last = start - self._lower[self._first], end - self._lower[self.last]

    def at_end(self, values: Floats) -> Floats:
        """`values` has a row for each group and a column for each band."""
        return values[self._group, self.last]

    def accrued(self, rates: Floats) -> Floats:
        """Each span's integral of its group's rates, as in a cumulative hazard."""
        before = np.zeros(rates.shape)
        before[:, 1:] = (rates[:, :-1] * np.diff(self._lower)).cumsum(axis=1)
        whole = self.at_end(before) - before[self._group, self._first]
        parts = self.at_end(rates) * self._into_last - rates[self._group, self._first] * self._into_first
        return np.asarray(whole + parts)

    def ending(self, weight: Floats, groups: int) -> Floats:
        """The weight of the spans that end in each group and band."""
        return self._by_band(self.last, weight, groups)

    def years(self, weight: Floats, groups: int) -> Floats:
        """Weighted person-time by group and band."""
        crossing = (self._by_band(self._first, weight, groups) - self.ending(weight, groups)).cumsum(axis=1)
        years = self.ending(weight * self._into_last, groups)
        years -= self._by_band(self._first, weight * self._into_first, groups)
        years[:, :-1] += crossing[:, :-1] * np.diff(self._lower)
        return years

    def _by_band(self, band: NDArray[np.int16], values: Floats, groups: int) -> Floats:
        bands = len(self._lower)
        return totals(self._group * bands + band, values, groups * bands).reshape(groups, bands)

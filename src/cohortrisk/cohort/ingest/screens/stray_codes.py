"""Missing-value codes that the config does not list, such as 999, -9 and 1900-01-01."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from math import inf
from typing import Self

import polars as pl

from cohortrisk.cohort.ingest.problems import PLACE

_NINES = (9, 99, 99.9, 99.99, 999, 999.9, 9999, 99999, 999999)
_NEGATIVE = (-1, -2, -3, -7, -8, -9, -88, -99, -999, -9999)
MISSING_CODES = frozenset(map(float, (*_NINES, *_NEGATIVE, 77, 88, 98, 777, 888, 997, 998, 7777, 8888, 9998)))
ANSWER_CODES = MISSING_CODES | {7.0, 8.0}
"""Among the few codes of a question, 7 and 8 are often refused and not known."""
EPOCH = date(1970, 1, 1)
_ORIGINS = ("1960-01-01", "1970-01-01")
"""Day 0 of SAS and Stata, and of R. They are also the birthdays of those whose year alone is known."""
_PLACEHOLDERS = (
    "1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 1902-02-02 1903-03-03 1904-01-01 1909-09-09 "
    "1911-11-11 2037-07-07 2099-01-01 2099-09-09 2099-12-31 2100-01-01 2100-12-31 2199-12-31"
).split()
_ENOUGH = 30
"""With fewer values than this, an ordinary one can lie well apart from the others by chance."""
_VALUE = pl.col("value")


def day_number(day: str) -> float:
    return float((date.fromisoformat(day) - EPOCH).days)


class StrayCodes:
    """Watches one column of numbers over all partitions.

    A code stands out if it is negative when no other value is, if it lies far above all other values, or if
    it is commoner than all the values around it together. Those in `certain` always do.
    """

    _heaps = {999.0: 10, 9999.0: 10}
    """Codes that may hide inside the range of the values, and how far around them to count."""

    def __init__(self, codes: Collection[float] = MISSING_CODES, certain: Collection[float] = ()) -> None:
        self._codes, self.certain = {*codes, *certain}, set(certain)
        self._rows: dict[float, list[pl.DataFrame]] = {}
        self._around: Counter[float] = Counter()
        self.low, self.high, self.count, self._whole = inf, -inf, 0, True

    @classmethod
    def of_measure(cls, plausible: tuple[float, float] | None, size: float) -> Self:
        """`size` takes a value to the unit of `plausible`. With such limits, a 0 is left to them."""
        if plausible is None:
            return cls(MISSING_CODES | {0.0})
        return cls(certain=[code for code in MISSING_CODES if not 0 <= code * size <= plausible[1]])

    def add(self, rows: pl.DataFrame, column: str) -> tuple[float, float]:
        """Gives the lowest and highest of these values. They are infinite if there is none."""
        rows = rows.select(*PLACE, value=pl.col(column).cast(pl.Float64))
        low, high = ends = _ends(rows)
        self.count += rows["value"].count()
        heaps = [
            code
            for code in self._codes & self._heaps.keys()
            if low - self._heaps[code] <= code <= high + self._heaps[code]
        ]
        for code in heaps:
            self._around[code] += int(
                rows["value"].is_between(code - self._heaps[code], code + self._heaps[code]).sum()
            )
        looked_for = {code for code in (*self.certain, *heaps) if low <= code <= high}
        # A code inside the range of the other values can never stand apart from them.
        if low in self._codes or high in self._codes:
            others = rows.filter(~_VALUE.is_in(list(self._codes)))
            low, high = _ends(others)
            looked_for |= {code for code in self._codes if not low <= code <= high}
        else:
            others = rows
        if looked_for:
            for (code,), found in rows.filter(_VALUE.is_in(list(looked_for))).group_by(
                "value", maintain_order=True
            ):
                self._rows.setdefault(code, []).append(found.select(PLACE))
        self.low, self.high = min(self.low, low), max(self.high, high)
        if high < 9:
            self._whole &= bool((others["value"] == others["value"].floor()).all())
        return ends

    def found(self, ordinary: Collection[float] = ()) -> Iterator[tuple[float, pl.DataFrame]]:
        """Each code that stands out, with its rows. `ordinary` values count among the others."""
        low, high = min([self.low, *ordinary]), max([self.high, *ordinary])
        for code in sorted(self._rows, key=abs):
            rows = pl.concat(self._rows[code])
            heaped = rows.height >= 5 and code in self._heaps and 2 * rows.height > self._around[code]
            if code in self.certain or heaped or self._apart(code, rows.height, low, high):
                yield code, rows
            else:
                low, high = min(low, code), max(high, code)

    def written(self, code: float) -> str:
        return f"{code:g}"

    def rows_at(self, code: float) -> pl.DataFrame | None:
        """The rows of a code that lies outside the other values."""
        return pl.concat(self._rows[code]) if code in self._rows else None

    def _apart(self, code: float, count: int, low: float, high: float) -> bool:
        span, gap = high - low, code - high
        if low > high or low <= code <= high:
            return False
        if code < 0:
            return low >= 0
        if code == 0:
            return low >= max(10, span / 4) and count < self.count / 5
        if code < 10 and not (self._whole and span):
            return False
        if self.count >= _ENOUGH and span and gap > span / 2:
            return True
        return (gap > 2 * span and code > 2 * high) or (
            code in _NINES and count >= 3 and gap > max(span / 8, 1)
        )


class StrayTimes(StrayCodes):
    """The same for times. A time of -1 may well be real, and so may the smaller codes."""

    def __init__(self) -> None:
        super().__init__(MISSING_CODES - {9.0, 77.0, 88.0, 98.0, -2.0, -3.0})

    def _apart(self, code: float, count: int, low: float, high: float) -> bool:
        return (code != -1 or count >= 3) and super()._apart(code, count, low, high)


class StrayDates(StrayCodes):
    """The same for dates, as days since 1970."""

    _heaps = dict.fromkeys(map(day_number, _ORIGINS), 400)

    def __init__(self, births: bool = False) -> None:
        super().__init__([day_number(day) for day in (*_ORIGINS, *_PLACEHOLDERS)])
        self._births = births

    def written(self, code: float) -> str:
        return str(EPOCH + timedelta(days=code))

    def _apart(self, code: float, count: int, low: float, high: float) -> bool:
        if code in self._heaps and (self._births or low > high):
            return False
        gap, years = max(low - code, code - high), 365
        return gap > 20 * years or (count >= 3 and gap > years)


def _ends(rows: pl.DataFrame) -> tuple[float, float]:
    low, high = rows.select(low=_VALUE.min().fill_null(inf), high=_VALUE.max().fill_null(-inf)).row(0)
    return low, high

"""The ways in which a date is written, each as a Polars expression from text to Date."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import polars as pl

from cohortrisk.cohort.values.numerals import trimmed

Order = Literal["day", "month", "year"]
"""What comes first in a date of three numbers."""
ORIGINS = {
    "excel": date(1899, 12, 30),
    "excel1904": date(1904, 1, 1),
    "sas": date(1960, 1, 1),
    "stata": date(1960, 1, 1),
    "r": date(1970, 1, 1),
}
_MONTHS = "january february march april may june july august september october november december".split()
_MONTH_NUMBERS = {
    name: str(number) for number, month in enumerate(_MONTHS, start=1) for name in (month, month[:3])
} | {"sept": "9"}
_TIME = (
    r"(?:(?:t|,?\s+|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_GAP = r"[-/.,\s]*"
_YEAR = r"(?<year>\d{4}|\d\d)"
_MARK = r"(?:[-/.]\s?|\s)"
THREE_NUMBERS = rf"^(?<first>\d{{1,2}}){_MARK}(?<second>\d{{1,2}}){_MARK}{_YEAR}\.?{_TIME}$"
YEAR_FIRST = (
    rf"^(?<year>\d{{4}})(?:{_MARK}|年)(?<month>\d{{1,2}})(?:{_MARK}|月)(?<day>\d{{1,2}})[.日]?{_TIME}$"
)
_PLAIN_SPELLINGS = [
    YEAR_FIRST,
    rf"^(?<year>(?:18|19|20)\d\d)(?<month>\d\d)(?<day>\d\d)(?:\.0+)?{_TIME}$",
    rf"^{_WEEKDAY}(?<day>\d{{1,2}})(?:st|nd|rd|th)?{_GAP}(?<month>[a-z]{{3,9}}){_GAP}{_YEAR}{_TIME}$",
    rf"^{_WEEKDAY}(?<month>[a-z]{{3,9}}){_GAP}(?<day>\d{{1,2}})(?:st|nd|rd|th)?[-/.,\s]+{_YEAR}{_TIME}$",
    rf"^(?<year>\d{{4}}){_GAP}(?<month>[a-z]{{3,9}}){_GAP}(?<day>\d{{1,2}}){_TIME}$",
]
EARLIEST, LATEST = date(1800, 1, 1), date(2200, 1, 1)


def in_range(day: pl.Expr) -> pl.Expr:
    return day.is_between(EARLIEST, LATEST)


@dataclass(frozen=True)
class Calendar:
    """The conventions of one column. What is None is not known, and a date that depends on it is null."""

    format: str | None = None
    order: Order | None = None
    earliest_year: int | None = None
    origin: str | None = None

    def read(self, text: pl.Expr) -> pl.Expr:
        text = trimmed(text).str.strip_prefix("'")
        found = self.usual(text)
        return pl.coalesce(pl.when(in_range(found)).then(found), self._spelt(text.str.to_lowercase()))

    def usual(self, text: pl.Expr) -> pl.Expr:
        """The dates in the stated format or, with none, in ISO 8601. They may be out of range."""
        found = text.str.to_date(self.format or "%Y-%m-%d", strict=False, cache=False)
        if self.format and "%y" in self.format:
            return self._date(found.dt.year() % 100, found.dt.month(), found.dt.day())
        return found

    def _spelt(self, text: pl.Expr) -> pl.Expr:
        found = []
        for spelling in _PLAIN_SPELLINGS:
            parts = text.str.extract_groups(spelling).struct
            found.append(self._date(parts["year"], parts["month"].replace(_MONTH_NUMBERS), parts["day"]))
        parts = text.str.extract_groups(THREE_NUMBERS).struct
        first, second, last = parts["first"], parts["second"], parts["year"]
        orders = {"day": (last, second, first), "month": (last, first, second), "year": (first, second, last)}
        if self.order is not None:
            found.append(self._date(*orders[self.order]))
        else:
            same = first.cast(pl.Int32, strict=False) == second.cast(pl.Int32, strict=False)
            found.append(pl.when(same & (last.str.len_bytes() == 4)).then(self._date(*orders["day"])))
        if self.origin is not None:
            found.append(
                self.counted(text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
            )
        return pl.coalesce(found)

    def counted(self, days: pl.Expr) -> pl.Expr:
        """From a count of days. Excel's counts below 61 are refused: it takes 1900 for a leap year."""
        origin = ORIGINS[self.origin or "excel"]
        low = {"excel": 61, "excel1904": 1}.get(self.origin or "excel", (EARLIEST - origin).days)
        since_1970 = days.floor() + (origin - ORIGINS["r"]).days
        possible = days.is_between(low, (LATEST - origin).days)
        return pl.when(possible).then(since_1970.cast(pl.Int32, strict=False).cast(pl.Date))

    def _date(self, year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
        year = year.cast(pl.Int32, strict=False)
        if self.earliest_year is not None:
            century = self.earliest_year + (year - self.earliest_year) % 100
            year = pl.when(year < 100).then(century).otherwise(year)
        year = pl.when(year.is_between(EARLIEST.year, LATEST.year - 1)).then(year)
        return pl.concat_str(year, month, day, separator="-").str.to_date("%Y-%m-%d", strict=False)

"""A cohort's times, which it holds in years, on the user's own clock again."""

from dataclasses import dataclass
from math import floor

import numpy as np

from cohortrisk.cohort.cohort import CALENDAR_YEARS, DAY
from cohortrisk.cohort.ingest.parsers import in_years
from cohortrisk.config.data import Time
from cohortrisk.wording import rounded

_STEPS = {"days": "day", "weeks": "week", "months": "month", "years": "year", "age": "age", None: "time"}
_DESCRIPTIONS = {
    None: "The files hold no times.",
    "dates": "Times are dates.",
    "calendar_years": "Times are calendar years.",
    "age": "Times are ages in years.",
}
_MOST_DAYS = 10**7


@dataclass(frozen=True)
class Clock:
    given: Time

    def description(self) -> str:
        return _DESCRIPTIONS.get(self.given.unit, f"Times are in {self.given.unit}.")

    def time(self, years: float) -> str:
        """'2004-03-01', 'day 365' or 'age 61.5'."""
        unit, own = self.given.unit, years / in_years(1, self.given)
        if unit == "dates":
            return str(np.datetime64(floor(round(min(max(own, -_MOST_DAYS), _MOST_DAYS), 3)), "D"))
        return rounded(own, 3) if unit == "calendar_years" else f"{_STEPS[unit]} {rounded(own, 3)}"

    def moment(self, years: float) -> str:
        """As `time`, but a whole calendar year is 'the start of 2015'."""
        calendar = (
            self.given.unit in ("calendar_years", "years") and CALENDAR_YEARS[0] <= years <= CALENDAR_YEARS[1]
        )
        return f"the start of {years:.0f}" if calendar and years == floor(years) else self.time(years)

    def span(self, first: float, last: float) -> str:
        """'at day 0' or 'from 2004-03-01 to 2006-05-30'."""
        if self.time(first) != self.time(last):
            return f"from {self.time(first)} to {self.time(last)}"
        return f"{'on' if self.given.unit in ('dates', 'days') else 'at'} {self.time(first)}"

    def duration(self, years: float) -> str:
        """'730 days (2 years)'. Between dates, under a year is in days and the rest in years."""
        unit, own = self.given.unit, years / in_years(1, self.given)
        if (unit == "dates" and years < 1) or years < DAY:
            return _amount(years / DAY, "day")
        if unit in ("days", "weeks", "months"):
            in_own_unit = _amount(own, _STEPS[unit])
            return f"{in_own_unit} ({_amount(years, 'year')})" if years >= 1 else in_own_unit
        return _amount(years, "year")


def _amount(value: float, unit: str) -> str:
    number = rounded(value, 1) if abs(value) >= 1 else f"{value:.2g}"
    return f"{number} {unit}" if number == "1" else f"{number} {unit}s"

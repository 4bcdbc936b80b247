"""Whether the length of follow-up fits the files: judged once all partitions have been seen."""

from collections import Counter
from math import inf

import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR, Cohort
from cohortrisk.cohort.ingest.entry import whole_days
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.ties import SLIVER

SHORTEST_STUDY_DAYS = 28
FRACTIONAL_STUDY_DAYS = 120
"""No follow-up in years is longer, and it is years and months that files hold as fractions."""
FRACTIONAL_MONTHS, FEWEST = 360, 20
"""The same for follow-up in months, where enough people show it."""
MISSED_EVENTS = 10
"""A stretch with no record is suspect if so many events were to be expected in it."""
SILENT_YEARS = 5


class Extent:
    """Watches for a unit that makes follow-up too short, and a cut-off that makes it too long."""

    def __init__(self, unit: str | None, cutoff: float | None, log: ProblemLog) -> None:
        self._unit, self._cutoff, self._log = unit, cutoff, log
        self._first, self._last = inf, -inf
        self._longest: dict[str, float] = {}
        self._sums: Counter[tuple[str, str]] = Counter()

    def add_records(self, cohort: Cohort) -> None:
        """Keep the first and last times that the files hold. A yes/no outcome has none."""
        timed = cohort.timed_outcomes
        events = cohort.events.filter(pl.col("outcome").is_in(timed))
        times = [*cohort.people.select("entry", "exit"), *events.select("event", "censored")]
        times += [cohort.exams[name] for name in ("time", "stop") if name in cohort.exams.columns]
        latest = pl.Series([one.filter(one.is_finite()).max() for one in times], dtype=pl.Float64)
        self._last = max([self._last, *latest.drop_nulls()])
        self._first = min([self._first, *cohort.people.select(pl.min("entry")).to_series().drop_nulls()])

    def add(self, name: str, seen: pl.DataFrame) -> None:
        """`seen` is an outcome's follow-up, with `entry`."""
        years = (seen["stop"] - seen["entry"]).drop_nulls()
        message = "People, none of whom is followed for a year. Check time.unit."
        if self._unit == "dates":
            message += " A bare number that is added to a date is days: write entry + 10 years."
        self._log.expect("short_follow_up", name, int((years >= 1).sum()), len(years), message)
        self._longest[name] = max([self._longest.get(name, 0), *years.top_k(1)])
        days = years * DAYS_PER_YEAR
        self._sums[name, "followed"] += len(days)
        self._sums[name, "fractions"] += int(((days - days.round()).abs() > SLIVER * DAYS_PER_YEAR).sum())
        if self._cutoff is not None:
            at_risk = seen.filter(~pl.col("prevalent") & ~pl.col("unknown"))
            until = at_risk["event"].fill_null(at_risk["stop"])
            self._sums[name, "events"] += at_risk["event"].count()
            self._sums[name, "days"] += whole_days((until - at_risk["entry"]).clip(0))
            self._sums[name, "to cutoff"] += int((until >= self._cutoff - SLIVER).sum())

    def finish(self) -> None:
        for name, years in self._longest.items():
            days = round(years * DAYS_PER_YEAR, 6)
            fractions = (
                self._unit == "days" and 2 * self._sums[name, "fractions"] > self._sums[name, "followed"]
            )
            longest = FRACTIONAL_MONTHS if self._sums[name, "followed"] >= FEWEST else FRACTIONAL_STUDY_DAYS
            if days < SHORTEST_STUDY_DAYS or (fractions and days < longest):
                self._log.doubt("short_follow_up", name)
        if self._cutoff is not None and self._cutoff - self._last > 1:
            for name in self._longest:
                if self._sums[name, "events"] and self._too_silent(name, self._cutoff - self._last):
                    message = (
                        "People followed to a cut-off that is long after the last time in the files. Set "
                        "time.cutoff to the last time at which an event would have been recorded."
                    )
                    count = self._sums[name, "to cutoff"]
                    self._log.count("late_cutoff", name, count, message, doubt=True)

    def _too_silent(self, name: str, years: float) -> bool:
        """Whether these last years with no record outlast all the records, or should have held events."""
        silent = self._sums[name, "to cutoff"] * years * DAYS_PER_YEAR
        recorded = self._sums[name, "days"] - silent
        if self._sums[name, "events"] * silent >= MISSED_EVENTS * recorded > 0:
            return True
        return years > max(SILENT_YEARS, self._last - self._first)

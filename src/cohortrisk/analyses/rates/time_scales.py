"""Calendar time and time since entry, along which periods are shared pro rata as they are along age."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date
from itertools import pairwise, product
from math import floor, inf

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.age_classes import crossings
from cohortrisk.analyses.rates.categories import UNKNOWN, Categories
from cohortrisk.analyses.rates.config import CALENDAR_YEAR, FOLLOW_UP, Classification, Rates
from cohortrisk.cohort.cohort import CALENDAR_YEARS, DAYS_PER_YEAR, EPOCH, OLDEST, Cohort
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table
from cohortrisk.results.checks import check_row
from cohortrisk.stats.arrays import Floats, Integers


def on_clock(cohort: Cohort, years: Sequence[float], place: str, remedy: str) -> list[float]:
    """Calendar years as times on the cohort's clock. With dates, 1990 is the start of 1 January 1990."""
    if cohort.dated:
        return [_days_since_epoch(year) / DAYS_PER_YEAR for year in years]
    if not cohort.people["entry"].is_between(*CALENDAR_YEARS).all():
        raise InputError(
            f"{place}: the cohort has no calendar, as its times are not dates or calendar years. Give its "
            f"times under time.unit: dates or calendar_years, or {remedy}."
        )
    return list(years)


def _days_since_epoch(year: float) -> float:
    whole = floor(year)
    return (date(whole, 1, 1) - date(EPOCH, 1, 1)).days + (year - whole) * (366 if isleap(whole) else 365)


def cut(
    periods: pl.DataFrame, bounds: Sequence[float], origin: Floats | None = None
) -> tuple[pl.DataFrame, Integers]:
    """The periods cut at `bounds` after each one's `origin`, and each piece's band (0 is before the first).

    As with age classes, an event on a bound belongs to the time that ends there, and the part of its
    scheduled period that lies in later bands is cancelled.
    """
    origin = np.zeros(periods.height) if origin is None else origin
    start, end, scheduled = (periods[name].to_numpy() for name in ("start", "end", "scheduled_end"))
    rows, band, ends = crossings(start - origin, end - origin, bounds)
    edges = np.array([-inf, *bounds, inf])
    lower, upper = origin[rows] + edges[band], origin[rows] + edges[band + 1]
    lower[np.append(0, ends + 1)[:-1]] = start
    until, scheduled_until, event = upper.copy(), upper, np.zeros(len(rows), dtype=bool)
    until[ends], event[ends] = end, periods["event"].to_numpy()
    scheduled_until[ends] = np.maximum(end, np.minimum(scheduled, upper[ends]))
    return periods[rows].with_columns(
        start=lower, end=until, scheduled_end=scheduled_until, event=event
    ), band


class TimeClassification:
    """One time scale, or the two crossed."""

    def __init__(self, cohort: Cohort, name: str, rates: Rates) -> None:
        self._name, self._entries = name, cohort.people["entry"].to_numpy()
        self.labels = rates.labels(name)
        self._bounds = {
            rates.classify[one].measure: _bounds(cohort, f"rates.classify.{one}", rates.classify[one])
            for one in filter(None, (name, rates.classify[name].by))
        }

    def split(self, periods: pl.DataFrame) -> tuple[pl.DataFrame, Categories]:
        """The pieces of the periods, with `exam` as their position in the categories' codes."""
        pieces = periods.with_columns(exam=pl.lit(0, pl.Int64))
        for scale, bounds in self._bounds.items():
            origin = self._entries[pieces["person"].to_numpy()] if scale == FOLLOW_UP else None
            pieces, band = cut(pieces, bounds, origin)
            pieces = pieces.with_columns(exam=pieces["exam"] * (len(bounds) + 1) + band)
        codes = pl.int_range(len(self.labels), dtype=pl.UInt8, eager=True)
        categories = Categories(codes, [*self.labels, UNKNOWN], [*range(len(self.labels)), inf])
        return pieces.cast({"exam": pl.UInt32}), categories

    def spans(self, pieces: pl.DataFrame) -> pl.DataFrame:
        """Where each category lies on both scales, and how many of the `pieces` from `split` it has."""
        rows = []
        bands = product(*(pairwise([-inf, *bounds, inf]) for bounds in self._bounds.values()))
        for label, limits in zip(self.labels, bands, strict=True):
            spans = dict.fromkeys((CALENDAR_YEAR, FOLLOW_UP), (-inf, inf))
            spans |= dict(zip(self._bounds, limits, strict=True))
            row: dict[str, str | float] = {"classification": self._name, "category": label}
            for scale, (low, high) in spans.items():
                row |= {f"{scale}_low": low, f"{scale}_high": high}
            rows.append(row)
        counts = np.bincount(pieces["exam"].to_numpy(), minlength=len(rows))
        return table("_time_spans", rows).with_columns(pieces=counts)


def span_tables(spans: pl.DataFrame, rates: Rates) -> Tables:
    """`_time_spans`, from which suppression knows the categories that add up to others, and any doubts."""
    checks = []
    for name, given in rates.classify.items():
        if not given.by and spans.filter(pl.col("pieces") > 0, classification=name).height == 1:
            message = (
                f"Breaks, which leave all person-time in one category. They are read as {given.time_scale}."
            )
            count = len(given.breaks or ())
            checks.append(check_row("implausible_threshold", f"rates.classify.{name}", count, message, True))
    ordered = spans.drop("pieces").sort("classification", "category")
    return {"_time_spans": table("_time_spans", ordered), "checks": table("checks", checks)}


def _bounds(cohort: Cohort, place: str, given: Classification) -> list[float]:
    if not given.breaks:
        example = "[1990, 2000]" if given.measure == CALENDAR_YEAR else "[5, 10]"
        raise InputError(f"{place}: {given.measure} needs 'breaks', such as {example}. Add them.")
    if given.summary != "latest":
        raise InputError(f"{place}: {given.measure} is a time scale, and has no 'summary'. Remove that key.")
    years = [one * given.unit_size() for one in given.breaks]
    if given.measure == FOLLOW_UP:
        if years[0] < 0 or years[-1] > OLDEST:
            raise InputError(
                f"{place}.breaks: times since entry are from 0 to {OLDEST} years. They are read as "
                f"{given.unit or 'years'} whatever time.unit is. Correct them, or state their 'unit'."
            )
        return years
    if years[0] < CALENDAR_YEARS[0] or years[-1] > CALENDAR_YEARS[1]:
        raise InputError(f"{place}.breaks: these are not calendar years. Write them in full, as in 1990.")
    return on_clock(cohort, years, place, f"classify by {FOLLOW_UP}")

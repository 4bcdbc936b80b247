"""Guessing what the times are measured in."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import Any, Literal

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import DAYS_PER_YEAR
from cohortrisk.cohort.ingest.screens.stray_codes import MISSING_CODES
from cohortrisk.column_names import time_unit, words
from cohortrisk.draft.document import guess, sql_name
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question

TimeScale = Literal["dates", "calendar_years", "age", "elapsed"]
PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": DAYS_PER_YEAR / 7, "days": DAYS_PER_YEAR}
_FOLLOW_UP = r"(fu|followup|surv(ival)?)?time|lenfol|tte|duration"
_MOST_DATES = 12
_CODES = sorted(MISSING_CODES)
_ORIGINS = {"excel": "1899-12-30", "sas": "1960-01-01", "stata": "1960-01-01", "r": "1970-01-01"}
_LONGEST = {"days": 100, "weeks": 30, "months": 80, "years": 100}
"""The most years of follow-up that anyone records in each unit."""
OLDEST = 112
_CALENDAR_PARTS = {r"year|yr": 99, r"month|mo|mon": 12, r"day|da": 31}
_ELAPSED_WORDS = r"\b(to|since|from|until|after|time|fu|follow|surv\w*)\b"


def scale_of(variable: Variable) -> TimeScale | None:
    """None if the column cannot hold times."""
    if variable.kind == "date":
        return "dates"
    if variable.kind != "number" or not variable.levels or variable.is_flag or variable.cells.labels:
        return None
    low, high, name = variable.quantile(0), variable.quantile(0.9), words(variable.name)
    if 1850 < low <= high < 2100 and named_unit(variable) != "days" and not variable.is_named(_FOLLOW_UP):
        return "calendar_years"
    if 18_000_000 < low <= high < 21_000_000 or (re.search(r"date|dt\b|\bdo[bd]\b", name) and high > 2100):
        return "dates"
    aged = re.search(r"^age|\bage\b", name) or words(variable.description).startswith("age ")
    return "age" if aged and high < 125 else "elapsed"


def is_calendar_part(variable: Variable) -> bool:
    """Whether it may be a two-digit year, a month or a day of the month, as `yrdth` or 'month of death'."""
    if scale_of(variable) != "elapsed" or not (variable.numbers.drop_nulls() % 1 == 0).all():
        return False
    name, label = words(variable.name), words(variable.description)
    for part, highest in _CALENDAR_PARTS.items():
        named = re.search(rf"\b({part})\b|^({part})(?!s|nth|y|rt)|(?<!\b)({part})$", name)
        said = re.search(rf"\b({part}) of\b", label) or (named and not re.search(_ELAPSED_WORDS, name))
        bare_from_zero = re.fullmatch(part, name) and variable.quantile(0) < 1
        if said and not bare_from_zero and variable.quantile(1) <= highest:
            return True
    return False


def named_unit(variable: Variable) -> str | None:
    return time_unit(variable.name, variable.description)


def stray_codes(variable: Variable) -> list[float]:
    """The usual codes for no value that stand apart from a column's other numbers."""
    numbers = variable.numbers.drop_nulls().unique().sort()
    others = numbers.filter(~numbers.is_in(_CODES))
    if others.n_unique() < 2:
        return []
    low, high = others[0], others[-1]
    codes = numbers.filter(numbers.is_in(_CODES))
    return [code for code in codes if code > high + (high - low) / 2 or code < 0 <= low]


def longest(time: Variable, share: float = 1) -> float:
    return float(time.numbers.filter(~time.numbers.is_in(stray_codes(time))).quantile(share) or 0)


def possible_units(time: Variable, ages: pl.Series | None) -> list[str]:
    """Those in which follow-up is not impossibly long. `ages` are at time 0, row for row with the times."""
    times = time.numbers.set(time.numbers.is_in(stray_codes(time)).fill_null(False), None)
    units = [unit for unit, years in _LONGEST.items() if longest(time) / PER_YEAR[unit] <= years]
    if ages is None:
        return units
    return [unit for unit in units if ((ages + times / PER_YEAR[unit]).quantile(0.99) or 0) <= OLDEST]


def unit_of_dates(survey: Survey, time: Variable) -> tuple[str, str] | None:
    """The unit in which a duration is the time between two of the file's dates, and which those are."""
    dates = [one for one in survey.variables if one.kind == "date"][:_MOST_DATES]
    for start, end in permutations(dates, 2):
        days = (end.dates - start.dates).dt.total_days()
        for unit, per_year in PER_YEAR.items():
            agree = ((days * per_year / DAYS_PER_YEAR - time.numbers).abs() <= 1).filter(time.numbers > 2)
            if agree.count() > 2 and agree.sum() > 0.95 * agree.count():
                return unit, f"{time.name} is the time from {start.name} to {end.name}"
    return None


def pace(survey: Survey, time: Variable, age: Variable) -> float | None:
    """The rise in time for each year of age, within people."""
    rows = pl.DataFrame({"id": survey.ids, "time": time.numbers, "age": age.numbers}).drop_nulls()
    spans = rows.group_by("id").agg(pl.all().max() - pl.all().min()).filter(pl.col("age") > 0)
    found = spans.select((pl.col("time") / pl.col("age")).median()).item()
    return float(found) if found else None


def on_clock(variable: Variable, unit: str, own: str) -> str | dict[str, Any]:
    """The column or, if it is in another unit than the clock's, its conversion."""
    if own == unit:
        return variable.name
    return {"expr": f"{sql_name(variable.name)} * {PER_YEAR[unit]:.10g} / {PER_YEAR[own]:.10g}"}


def date_keys(dates: Sequence[Variable]) -> dict[str, Any]:
    """time.format, where one column of dates needs it. Another column may show what it is."""
    spelt = pl.concat([pl.Series(dtype=pl.String), *(variable.texts.drop_nulls() for variable in dates)])
    parts = spelt.str.extract_groups(r"^(\d\d?)([-/.])(\d\d?)[-/.](\d{2,4})").struct.unnest().drop_nulls()
    unread = any(variable.read(values.date(variable.cells).bad).any() for variable in dates)
    if parts.is_empty() or not unread:
        return {}
    day, month = ((parts[part].cast(pl.Int32) > 12).any() for part in ("1", "3"))
    mark, year = parts["2"][0], "%Y" if len(parts["4"][0]) == 4 else "%y"
    formats = mark.join(["%d", "%m", year]), mark.join(["%m", "%d", year])
    if day == month:
        orders = [Candidate(formats[0], "the day is first"), Candidate(formats[1], "the month is first")]
        return {"format": Question("The dates can be read in two ways. Which is right?", orders)}
    return {"format": guess(formats[month], "as the dates that cannot be read in another way")}


def date_options(dates: Sequence[Variable]) -> dict[str, Question]:
    """The keys that one file needs to settle its dates."""
    keys = {}
    for variable in dates:
        read = values.date(variable.cells)
        if variable.read(read.bad).any():
            if variable.kind == "number":
                keys["date_origin"] = Question(
                    f"{variable.summary}. From which program's day 0 does it count?",
                    [Candidate(program, f"day 0 is {day}") for program, day in _ORIGINS.items()],
                )
            elif "two-digit" in read.problem:
                keys["earliest_year"] = Question(
                    f"{variable.name} has two-digit years. Which is the earliest year that they can mean?"
                )
    return keys

"""The columns that could hold the end of each person's follow-up."""

import re
from collections.abc import Iterable

import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR
from cohortrisk.column_names import words
from cohortrisk.draft import clock, vocabulary
from cohortrisk.draft.measures import measure_of
from cohortrisk.draft.preview import FEW_LEVELS, Survey, Variable

_TIME_LIKE = r"time|\bfu|follow|surv|day|week|month|year|yr|\bdur|exit|\bend\b|stop|\bt\b"
_OTHER_DURATION = r"\b(years|duration|length|days|months) (of|with|on) (?!follow|obs|surv|study|life|exit)"
"""As 'years of schooling'."""
_MOST_LISTED = 4
_ADULT_YEARS = 18


def is_time_like(variable: Variable) -> bool:
    said = words(f"{variable.name} {variable.description}")
    named = variable.is_named(f"{vocabulary.EXIT}|aval|t({vocabulary.STATUS})")
    named = named or clock.named_unit(variable) is not None
    return variable.kind == "date" or named or re.search(_TIME_LIKE, said) is not None


def positions(variable: Variable) -> pl.Series:
    """Times as numbers that can be compared on one scale."""
    dated = variable.kind == "date" or (clock.scale_of(variable) == "dates" and variable.dates.count())
    return variable.dates.cast(pl.Float64) if dated else variable.numbers


def precedes(one: Variable, other: Variable) -> bool:
    """Whether, of two columns of one table, the first is before the second on nearly every row."""
    gaps = (positions(other) - positions(one)).drop_nulls()
    return (gaps > 0).any() and (gaps >= 0).sum() >= 0.95 * len(gaps)


def distinct(times: Iterable[Variable]) -> list[Variable]:
    """One of each set of columns that hold the same times, perhaps in other units."""
    kept: list[Variable] = []
    for time in sorted(times, key=lambda one: clock.named_unit(one) is None):
        if not any(_same_times(time, other) for other in kept):
            kept.append(time)
    return [time for time in kept if not any(is_rounded(time, other) for other in kept)]


def is_rounded(coarse: Variable, fine: Variable) -> bool:
    """Whether the first is the second in whole numbers of a longer unit."""
    unit, finer = clock.named_unit(coarse), clock.named_unit(fine)
    if not unit or not finer or clock.PER_YEAR[unit] >= clock.PER_YEAR[finer]:
        return False
    if not coarse.numbers.is_null().equals(fine.numbers.is_null()) or not coarse.numbers.count():
        return False
    gaps = (coarse.numbers - fine.numbers * clock.PER_YEAR[unit] / clock.PER_YEAR[finer]).abs()
    return (gaps <= 1).all() and (coarse.numbers % 0.5 == 0).all() and clock.longest(coarse) > 2


def _same_times(one: Variable, other: Variable) -> bool:
    mine, theirs = positions(one), positions(other)
    if len(mine) != len(theirs) or clock.scale_of(one) != clock.scale_of(other):
        return False
    if clock.scale_of(one) != "elapsed" or not theirs.sum() or mine.null_count() != theirs.null_count():
        return mine.equals(theirs)
    rescaled = theirs * (float(mine.sum()) / float(theirs.sum()))
    return bool(((mine - rescaled).abs() <= 0.005 * abs(clock.longest(one))).all())


def could_end(survey: Survey, variable: Variable) -> bool:
    """Whether nearly everybody has one such time."""
    if not clock.scale_of(variable) or survey.varies(variable):
        return False
    return survey.people_in(variable.codes.is_not_null()) > 0.8 * survey.ids.n_unique()


def named_ends(survey: Survey) -> list[Variable]:
    """Those that are named so, on one scale: that of the exams, or else dates if there is a date of entry."""
    named = [*survey.named(vocabulary.EXIT), *survey.named(vocabulary.DURATION)]
    named = [one for one in named if not re.search(_OTHER_DURATION, words(one.description))]
    ends = [one for one in dict.fromkeys(named) if could_end(survey, one)]
    ends = [one for one in ends if one.is_named(vocabulary.EXIT) or positions(one).abs().sum()]
    starts = [one for one in survey.named(vocabulary.EXAM_TIME) if one not in ends]
    scales = [
        *(clock.scale_of(one) for one in starts if survey.varies(one)),
        *(clock.scale_of(one) for one in starts if one.kind == "date"),
        "elapsed",
        *map(clock.scale_of, ends),
    ]
    for scale in scales:
        if found := [one for one in ends if clock.scale_of(one) == scale]:
            return distinct(found)
    return []


def possible_ends(survey: Survey) -> list[Variable]:
    """Where none is named: columns with a word of time, dates after another, or else any positive numbers."""
    roles = (vocabulary.AGE, vocabulary.BIRTH, vocabulary.BIRTH_YEAR, vocabulary.ENTRY, vocabulary.HEIGHT)
    free = [one for one in survey.free() if clock.scale_of(one) and not one.is_named(vocabulary.BIRTH)]
    ends = [
        one
        for one in free
        if could_end(survey, one)
        and not (one.is_named("|".join([*roles, vocabulary.BODY_WEIGHT])) or measure_of(one.name))
        and not clock.is_calendar_part(one)
    ]
    elapsed = [one for one in ends if clock.scale_of(one) == "elapsed" and one.quantile(0.02) >= 0]
    elapsed = [one for one in elapsed if len(one.counts) > min(FEW_LEVELS, survey.height / 2)]
    elapsed.sort(key=lambda one: one.quantile(0.02) > one.quantile(0.5) / 2)  # some are followed briefly
    later = [
        one
        for one in ends
        if clock.scale_of(one) != "elapsed"
        and any(clock.scale_of(start) == clock.scale_of(one) and precedes(start, one) for start in free)
    ]
    later.sort(key=lambda one: (one.kind != "date", -(positions(one).quantile(0.5) or 0)))
    later = [one for one in later if clock.scale_of(one) == clock.scale_of(later[0])]
    return distinct([one for one in elapsed if is_time_like(one)] or later or elapsed)[:_MOST_LISTED]


def unnamed_birth(people: Survey, tables: Iterable[Survey]) -> Variable | None:
    """Where nothing is named as an age or a birth: everybody's date that is decades before all others."""
    named = f"{vocabulary.AGE}|{vocabulary.BIRTH}|{vocabulary.BIRTH_YEAR}"
    columns = [one for table in tables for one in table.variables]
    dates = [one for one in columns if one.kind == "date" and one.dates.count()]
    if len(dates) < 2 or any(one.is_named(named) for one in columns):
        return None
    medians = {one: positions(one).quantile(0.5) or 0 for one in dates}
    first, second = sorted(dates, key=lambda one: medians[one])[:2]
    if first not in people.variables or first.is_named(vocabulary.EXAM_TIME) or not could_end(people, first):
        return None
    return first if medians[second] - medians[first] > _ADULT_YEARS * DAYS_PER_YEAR else None

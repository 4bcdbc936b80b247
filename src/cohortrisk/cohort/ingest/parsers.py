"""How the cells of a time, a weight or a measure become the values that a cohort holds."""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite

import polars as pl

from cohortrisk import units
from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import CALENDAR_YEARS, DAYS_PER_YEAR, EPOCH
from cohortrisk.cohort.files import Table
from cohortrisk.cohort.values import Cells, Parsed
from cohortrisk.cohort.values.column_types import ColumnFacts, Facts
from cohortrisk.cohort.values.numerals import code_number
from cohortrisk.config.columns import Column, TimeColumn
from cohortrisk.config.data import Time
from cohortrisk.errors import InputError
from cohortrisk.measures import MEASURES

_YEARS_IN = {
    "dates": 1 / DAYS_PER_YEAR,
    "days": 1 / DAYS_PER_YEAR,
    "weeks": 7 / DAYS_PER_YEAR,
    "months": 1 / 12,
}
TYPED_FLAG = pl.UInt8()
"""A yes/no measure in the typed rows, which are many. A cohort holds it as Float64."""
CLOCK_UNITS = {"days": "days", "weeks": "weeks", "months": "months", "years": units.YEARS, "age": units.YEARS}


def cells_of(table: Table, given: Column, place: str, format: str | None, facts: Facts) -> Cells:
    """The codes for missing that other keys give a column hold here too, unless `values` recodes them."""
    if given.expr is not None:
        return values.expression(table, given.expr, place, given.missing, given.values, format, facts)
    known = facts.get(table.column(str(given.column), place), ColumnFacts())
    recoded = {_code(code) for code in given.values}
    inherited = [code for code in (*known.missing, *known.no_event) if _code(code) not in recoded]
    return values.column(table, str(given.column), place, [*given.missing, *inherited], given.values)


def _code(code: str) -> float | str:
    number = code_number(code)
    return code.lower() if number is None else number


def stored_units(cells: Cells) -> list[str]:
    """The units of those of the cells' columns that the file stores as time differences."""
    table = cells.table
    durations = [name for name in cells.shown if table.sample.schema[name] == pl.Duration]
    return [table.duration_units.get(name, units.DAYS) for name in durations]


def in_unit(cells: Cells, read: Parsed, unit: str | None) -> Parsed:
    """An expression whose result has a unit of its own, as a difference of dates has, is converted."""
    if cells.evaluation is None:
        return read
    return replace(read, value=units.converted(read.value, cells.evaluation.formula.into(unit)))


def age(cells: Cells) -> Parsed:
    if stored_units(cells) and not cells.evaluation:
        return _as_stored(cells, units.YEARS)
    return in_unit(cells, values.number(cells), units.YEARS)


def _as_stored(cells: Cells, unit: str) -> Parsed:
    """R keeps the unit of a time difference that has been divided into another, so only days are trusted."""
    read, (stored,) = values.number(cells), stored_units(cells)
    size = units.conversion(units.DAYS, units.DAYS if unit == units.DAYS else stored) or units.Conversion()
    return replace(read, value=units.converted(read.value, size))


def time(cells: Cells, given: TimeColumn, clock: Time) -> Parsed:
    """Years on the person's clock."""
    if clock.unit == "dates":
        if (stored_units(cells) and not cells.evaluation) or (
            cells.evaluation and cells.evaluation.formula.type.unit
        ):
            raise InputError(f"{cells.place}: it is a length of time, but time.unit is dates. Give a date.")
        read = values.date(cells, given.format or clock.format)
        read = replace(read, value=read.value.cast(pl.Int32).cast(pl.Float64))
    else:
        unit = CLOCK_UNITS.get(str(clock.unit))
        if unit is None:
            read = _year(cells)
        elif stored_units(cells) and not cells.evaluation:
            read = _as_stored(cells, unit)
        else:
            read = in_unit(cells, values.number(cells), unit)
        if cells.dtype == pl.String and values.kind(cells) == "date":
            read = replace(read, remedy="The column holds dates. Set time.unit: dates.")
    return replace(read, value=read.value * _YEARS_IN[clock.unit]) if clock.unit in _YEARS_IN else read


def in_years(time: float, clock: Time) -> float:
    return time * _YEARS_IN.get(str(clock.unit), 1.0)


def cutoff(clock: Time) -> float | None:
    if clock.cutoff is None:
        return None
    if clock.unit == "dates":
        day = values.one_date(clock.cutoff, clock.format, "time.cutoff")
        return in_years((day - day.replace(EPOCH, 1, 1)).days, clock)
    try:
        if isfinite(number := float(clock.cutoff)):
            return in_years(number, clock)
    except ValueError:
        pass
    raise InputError(f"time.cutoff: '{clock.cutoff}' is not a number. Give it in time.unit ({clock.unit}).")


def birth_year(cells: Cells, clock: Time) -> Parsed:
    """The middle of the year, on the person's clock."""
    read = _year(cells)
    return replace(read, value=read.value.floor() + 0.5 - (EPOCH if clock.unit == "dates" else 0))


def _year(cells: Cells) -> Parsed:
    read = values.number(cells)
    problem = "a value is not a year from {} to {}".format(*CALENDAR_YEARS)
    remedy = "Write years in full, as in 1998 or 1998.5, and list a code under `missing`."
    return _only(read, read.value.is_between(*CALENDAR_YEARS), problem, remedy)


def weight(cells: Cells) -> Parsed:
    read = values.number(cells)
    remedy = "Correct it, or list it under `missing`."
    return _only(read, read.value >= 0, "a weight is not a number of 0 or more", remedy)


def _only(read: Parsed, valid: pl.Expr, problem: str, remedy: str) -> Parsed:
    bad = read.bad | ~valid.fill_null(True)
    return replace(read, value=pl.when(valid).then(read.value), bad=bad, problem=problem, remedy=remedy)


def measure_kind(name: str, stated: str | None, cells: Iterable[Cells]) -> str:
    """number, flag or category. `cells` are looked at only for a user's own measure of no stated kind."""
    if name in MEASURES or stated:
        return stated or MEASURES[name].kind
    for some in cells:
        if some.table.frame.filter(some.uncoded).head(1).collect().height or some.values:
            kind = values.kind(some)
            if kind == "date":
                raise InputError(
                    f"{some.place}: the values are dates. To use them as text, add 'kind: category'."
                )
            return kind
    return "number"


def typed_measure(cells: Cells, name: str, kind: str, unit: str | None) -> Parsed:
    """As `measure`, for the typed rows."""
    read = measure(cells, name, kind, unit)
    return replace(read, value=read.value.cast(TYPED_FLAG)) if kind == "flag" else read


def measure(cells: Cells, name: str, kind: str, unit: str | None = None) -> Parsed:
    """In the stated `unit`. A category that models know must be one of its levels, in any case."""
    if kind == "flag":
        return values.flag(cells)
    if kind == "number":
        read = in_unit(cells, values.number(cells), unit)
        own = "" if name in MEASURES else " If the measure is a category, add 'kind: category'."
        return replace(read, remedy=read.remedy + own)
    read = values.text(cells)
    levels = MEASURES[name].levels if name in MEASURES else ()
    if not levels:
        return read
    read = replace(read, value=read.value.str.to_lowercase().str.replace_all(" ", "_", literal=True))
    remedy = f"Recode it, as in {{column: NAME, values: {{1: {levels[0]}, 2: {levels[1]}}}}}."
    return _only(read, read.value.is_in(levels), f"a value is not one of {', '.join(levels)}", remedy)

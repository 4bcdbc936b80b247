"""Cells as dates, by conventions that the config states or the column proves."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from cohortrisk.cohort.files import ROW, Note, Table, table_from_frame
from cohortrisk.cohort.values.cells import TEXT, Cells, Parsed, column, parse
from cohortrisk.cohort.values.date_spellings import THREE_NUMBERS, YEAR_FIRST, Calendar, Order, in_range
from cohortrisk.cohort.values.shortcuts import only_if
from cohortrisk.errors import InputError

_ONLY_EXCEL = (29_221, 60_000)
"""From 1980 to 2064 in Excel's count, but past 2040 in that of SAS, Stata or R."""
_YEARS = (1800, 2100)
_FORMAT = 'state time.format, as in "%d/%m/%Y" or "%m/%d/%Y"'
_GENERAL = (
    "Correct it, or list it under `missing`. Dates run from 1800 to 2199. For an unusual spelling, or to say "
    f"whether the day or the month is first, {_FORMAT}. Two-digit years need earliest_year, and counts of "
    "days need date_origin."
)


def date(cells: Cells, format: str | None = None) -> Parsed:
    """A Date. The time of day, if any, is dropped. `format` is time.format."""
    options, name = cells.table.options, " and ".join(cells.shown)
    if cells.dtype == pl.Date:
        return parse(cells, lambda cells: _read(cells, Calendar()), "a value is not a date", _GENERAL)
    _check_format(format)
    facts = _facts(cells, cells.table.sample.lazy())
    if not facts["values"] or facts["three"] or facts["highest"] is not None:
        facts = _facts(cells, cells.table.frame)
    order = _stated_order(format) or _proven_order(facts)
    origin = options.date_origin or _proven_origin(cells, facts)
    problem, remedy, notes = "a value is not a date", _GENERAL, []
    if facts["three"] and order is None and not facts["day_first"]:
        order = _proven_order(_neighbours(cells, ""))
        message = f"In '{name}' the {order} was taken to be first, as it is in the file's other dates."
        notes += [Note("date_order_assumed", facts["three"], message)] if order else []
    if facts["three"] >= 5 and facts["iso"] >= 5 and facts["iso_day"] <= 12 and not facts["either"]:
        raise InputError(
            f"{cells.place}: in column '{name}' of {cells.table.name}, dates that could be read either way "
            "round have been converted and the others left as text. A spreadsheet has probably swapped "
            "their day and month. Import the original again with this column as text."
        )
    if facts["short"] and options.earliest_year is None:
        problem = "a date has a two-digit year, which could be in either century"
        remedy = "Give the first year that a date in this file can have, as in earliest_year: 1930."
        remedy += f" Also {_FORMAT.replace('%Y', '%y')}." if facts["three"] and order is None else ""
    elif facts["three"] and order is None:
        both = facts["day_first"] and facts["month_first"]
        problem = (
            "some dates have the day first and some the month"
            if both
            else "the day or the month could be first"
        )
        remedy = f"{'Correct the file, and ' if both else 'To say which, '}{_FORMAT}."
    elif facts["highest"] is not None and origin is None and facts["numbers"] > facts["values"] / 2:
        problem = "a value is a number, not a date"
        remedy = (
            "If these are times since a start, or years, change time.unit. If they are dates as counts of "
            "days, say whose: date_origin: excel, sas, stata or r."
        )
        if cells.place == "people.birth":
            remedy += " A year of birth goes under people.birth_year."
    if origin and not options.date_origin and facts["highest"] is not None:
        notes.append(Note("serial_date", facts["numbers"], f"Numbers in '{name}' were read as Excel dates."))
    calendar = Calendar(format or _usual_format(cells, order), order, options.earliest_year, origin)
    plain = cells.dtype == pl.String and not (cells.missing or cells.values)
    quick = only_if(cells.raw, calendar.usual(cells.raw), in_range) if plain else None
    read = parse(cells, lambda cells: _read(cells, calendar), problem, remedy, notes, quick)
    return _without(read, cells.missing)


def _without(read: Parsed, missing: Sequence[str]) -> Parsed:
    """A date that the config lists as year-month-day is missing, however the file spells it."""
    listed = pl.Series([code for code in missing if re.fullmatch(r"\d{4}-\d\d-\d\d", code)], dtype=pl.String)
    days = listed.str.to_date("%Y-%m-%d", strict=False).drop_nulls().unique()
    if days.is_empty():
        return read
    return replace(read, value=read.value.replace(days, None))


def text_reader(table: Table, format: str | None) -> Callable[[pl.Expr], pl.Expr]:
    """Reads any text as a date, in the conventions of this file. What could be two dates is null."""
    _check_format(format)
    earliest, stated = table.options.earliest_year, _stated_order(format)

    def read(text: pl.Expr) -> pl.Expr:
        if stated:
            return Calendar(format, stated, earliest).read(text)
        day, month = (Calendar(format, order, earliest).read(text) for order in ("day", "month"))
        return pl.when((day == month).fill_null(True)).then(pl.coalesce(day, month))

    return read


def _read(cells: Cells, calendar: Calendar) -> pl.Expr:
    if cells.dtype == pl.Date:
        return pl.when(in_range(cells.raw)).then(cells.raw)
    return calendar.read(cells.raw if cells.dtype == pl.String else cells.text)


def _usual_format(cells: Cells, order: Order | None) -> str | None:
    """A shortcut for a column whose order is proven. Other spellings are still read, more slowly."""
    if cells.dtype != pl.String or order not in ("day", "month"):
        return None
    marks = cells.first.str.extract(r"^\d\d?([-/.])\d\d?[-/.]\d{4}$").drop_nulls()
    return (
        str(marks[0]).join(["%d", "%m", "%Y"] if order == "day" else ["%m", "%d", "%Y"])
        if len(marks)
        else None
    )


def _facts(cells: Cells, rows: pl.LazyFrame) -> dict[str, int]:
    """Counts of what the cells show. Only distinct values are examined, and a column has few."""
    text, uses = pl.col("text"), pl.col("len")
    spellings = rows.group_by(cells.raw.alias("text")).len().collect(engine="streaming").lazy()
    spelt = replace(cells, raw=TEXT, original=cells)
    distinct = spellings.filter(spelt.uncoded).with_columns(text=spelt.text)
    three, iso = (text.str.to_lowercase().str.extract_groups(p).struct for p in (THREE_NUMBERS, YEAR_FIRST))
    first, second = (three[part].cast(pl.Int32, strict=False) for part in ("first", "second"))
    long = three["year"].str.len_bytes() == 4
    number = text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    number = pl.when(number.abs() < 1e7).then(number)  # eight digits are a year, a month and a day
    counts = {
        "values": text.is_not_null(),
        "numbers": number.is_not_null(),
        "three": first.is_not_null(),
        "short": ~long | text.str.contains(r"(?i)^\d{1,2}\W?[a-z]{3,9}\W?\d\d(?:$|[\s:])"),
        "day_first": long & first.is_between(13, 31) & (second <= 12),
        "month_first": long & second.is_between(13, 31) & (first <= 12),
        "either": (first <= 12) & (second <= 12),
        "iso": iso["day"].is_not_null(),
    }
    found = distinct.select(
        **{name: uses.filter(test).sum() for name, test in counts.items()},
        iso_day=iso["day"].cast(pl.Int32, strict=False).max(),
        lowest=number.min(),
        highest=number.max(),
    )
    return found.collect().row(0, named=True)


def _proven_order(facts: dict[str, int]) -> Order | None:
    """One date such as 25/03/2001 settles a column, unless another contradicts it."""
    if bool(facts["day_first"]) == bool(facts["month_first"]):
        return None
    return "day" if facts["day_first"] else "month"


def _proven_origin(cells: Cells, facts: dict[str, int]) -> str | None:
    low, high = facts["lowest"], facts["highest"]
    if high is None or low < _YEARS[1] or cells.table.format in ("sas", "xpt", "stata", "spss"):
        return None
    if cells.table.format == "excel":
        return cells.table.workbook_origin
    if high < _ONLY_EXCEL[0]:  # births, perhaps
        high = _neighbours(cells, r"(?i)date|datum|(^|[\W_])dt|dt$")["highest"] or high
    return "excel" if _ONLY_EXCEL[0] <= high <= _ONLY_EXCEL[1] else None


def _neighbours(cells: Cells, header: str) -> dict[str, int]:
    """The facts of the first rows of all the table's columns whose header has this pattern."""
    sample = cells.table.sample.drop(ROW)
    columns = [
        one
        for one in sample
        if re.search(header, one.name) and (one.dtype == pl.String or one.dtype.is_numeric())
    ]
    together = cells.of(
        pl.concat([pl.Series(dtype=pl.String), *(one.unique().cast(pl.String) for one in columns)])
    )
    return _facts(together, together.table.frame)


def _stated_order(format: str | None) -> Order | None:
    fields = re.findall(r"%[-_0]?([demyY])", format or "")
    orders: dict[str, Order] = {"d": "day", "e": "day", "m": "month", "y": "year"}
    return orders.get(fields[0]) if len(fields) == 3 else None


def _check_format(format: str | None) -> None:
    if format is None:
        return
    try:
        trial = pl.Series([datetime.datetime(2001, 2, 3)]).dt.to_string(format)
        read = trial.str.to_date(format, strict=False).item()
    except pl.exceptions.PolarsError:
        read = None
    if read != datetime.date(2001, 2, 3):
        raise InputError(
            f"time.format: '{format}' does not describe a whole date. Use %d for the day, %m or %b for the "
            'month and %Y for the year, as in "%d/%m/%Y".'
        )


def one_date(text: str, format: str | None, place: str) -> datetime.date:
    """A date in the config, such as time.cutoff."""
    table = table_from_frame(pl.DataFrame({"date": [str(text)]}), "the config")
    found = table.frame.select(date(column(table, "date", place), format).value).collect().item()
    if not isinstance(found, datetime.date) or re.fullmatch(r"[\d.]{,7}", str(text)):
        raise InputError(
            f"{place}: '{text}' is not a date, or could be two. Write it as in 2019-12-31. To follow each "
            "person for a fixed time, write people.exit: {expr: entry_date + 10 years}."
        )
    return found

"""A file of reference rates, read into a grid by sex, year and age."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import inf
from typing import Any

import numpy as np
import polars as pl

from cohortrisk import limits
from cohortrisk.analyses.rates.config_reference import OPEN, ReferenceRates
from cohortrisk.analyses.rates.reference import Reference
from cohortrisk.bands import number_label
from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import CALENDAR_YEARS, DEATH, OLDEST
from cohortrisk.cohort.files import ROW, Note, Table, read_table
from cohortrisk.cohort.ingest.parsers import cells_of
from cohortrisk.cohort.values import Parsed
from cohortrisk.config.columns import Column
from cohortrisk.config.fields import user_path
from cohortrisk.errors import InputError
from cohortrisk.measures import SEXES
from cohortrisk.results.checks import check_row

HIGHEST_RATE = 10
"""Per person-year. Death rates at 110 are about 1."""
_DEATHS_CERTAIN = 60
"""From this age no population's death rate is 0."""
_RANGES = {"age_low": (0, OLDEST), "year_low": CALENDAR_YEARS}
_ENDS = {"age_low": "ages_end", "year_low": "years_end"}
_EXAMPLES = {"age_low": "40 for ages 40 to 44", "year_low": "1990 for 1990 to 1994"}
_NUMBER = 'Correct it. For 1,234 or 1.234, state the decimal mark: decimal: "." or decimal: ",".'
_NOT_DATA = "Leave out rows that are not wanted with `where` or `skip_rows`."


def read_reference(outcome: str, given: ReferenceRates) -> Reference:
    place = f"rates.reference_rates.{outcome}"
    try:
        file = read_table(user_path(given.file), given)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    rows, notes = _rows(file, given, place)
    bands: list[str] = [key for key in ("year_low", "age_low") if key in rows.columns]
    _refuse_repeats_and_holes(rows, bands, f"{place}: {file.name}")
    rows = rows.with_columns(pl.col("rate") / given.per)
    _refuse_high_rates(rows, file, given, place)
    edges = {key: _edges(rows[key].unique().sort().to_list(), key, file, given, place) for key in bands}
    reference = _grid(rows, edges, place, file.name)
    notes = [*file.notes, *dict.fromkeys(notes), *_doubts(reference, outcome)]
    return replace(reference, checks=[check_row(n.check, place, n.count, n.message, n.doubt) for n in notes])


def _rows(file: Table, given: ReferenceRates, place: str) -> tuple[pl.DataFrame, list[Note]]:
    """ROW, sex, age_low, rate and any year_low. Only a rate may be empty."""
    chosen, notes = file.frame.collect(), list[Note]()
    if given.where is not None:
        wanted = values.condition(file, given.where, f"{place}.where")
        _refuse_cells(chosen.filter(wanted.bad), file, f"{place}.where", (), wanted.problem, wanted.remedy)
        chosen, notes = chosen.filter(wanted.value), [*wanted.notes]
    year = given.year_low or (Column(column="year_low") if file.find("year_low") else None)
    if year is None and given.years_end is not None:
        raise InputError(f"{place}.years_end: {file.name} has no column year_low. Name it, or remove this.")
    columns = {"sex": given.sex, "age_low": given.age_low, "year_low": year, "rate": given.rate}
    found = {}
    for key, column in columns.items():
        if column is not None:
            cells = cells_of(file, column, f"{place}.{key}", None, {})
            read = _parsed(key, cells, given)
            _refuse_cells(chosen.filter(read.bad), file, cells.place, cells.shown, read.problem, read.remedy)
            found[key] = read.value
            notes += read.notes
    rows = chosen.select(ROW, **found)
    if not rows["rate"].count():
        raise InputError(f"{place}: {file.name} has no rates. Check the file, and any `where`.")
    return rows, notes


def _parsed(key: str, cells: values.Cells, given: ReferenceRates) -> Parsed:
    if key == "sex":
        read = values.sex(cells, given.sex.male, given.sex.female)
        remedy = f"Write male and female, or state the codes, as in sex: {{male: 1, female: 2}}. {_NOT_DATA}"
        return replace(read, bad=read.value.is_null(), remedy=remedy)
    read = values.number(cells)
    if key == "rate":
        bad = read.bad | (read.value < 0).fill_null(False)
        remedy = f"{_NUMBER} Leave the cell empty if no rate is known."
        return replace(read, bad=bad, problem="a rate is not a number of 0 or more", remedy=remedy)
    low, high = _RANGES[key]
    return replace(
        read,
        bad=~read.value.is_between(low, high).fill_null(False),
        problem=f"a value is not a number from {low} to {high}",
        remedy=f"Give where each band starts, as {_EXAMPLES[key]}. {_NOT_DATA}",
    )


def _refuse_cells(
    bad: pl.DataFrame, file: Table, place: str, shown: Sequence[str], problem: str, remedy: str
) -> None:
    for row in bad.head(1).to_dicts():
        cells = ", ".join(f"{name} is {_quoted(row[name])}" for name in shown)
        raise InputError(f"{place}: {file.where(row[ROW])}: {problem}{cells and f' ({cells})'}. {remedy}")


def _quoted(cell: object) -> str:
    return "empty" if cell in (None, "") else repr(str(cell)[:60])


def _cell(keys: Sequence[str], found: Sequence[Any]) -> str:
    """'male, year_low 1990, age_low 40'."""
    sex, *starts = found
    return ", ".join([sex, *(f"{key} {number_label(one)}" for key, one in zip(keys, starts, strict=True))])


def _refuse_repeats_and_holes(rows: pl.DataFrame, bands: list[str], where: str) -> None:
    keys = ["sex", *bands]
    for key in bands:
        if rows[key].n_unique() > limits.CATEGORIES:
            raise InputError(f"{where} has over {limits.CATEGORIES} values of {key}. Use wider bands.")
    cells = rows.group_by(keys, maintain_order=True).agg(ROW)
    for *cell, (first, second, *_) in cells.filter(pl.col(ROW).list.len() > 1).head(1).rows():
        years = (
            "" if "year_low" in bands else " If they are of different years, name that column as year_low."
        )
        raise InputError(
            f"{where}, rows {first} and {second}: both are for {_cell(bands, cell)}. Keep one, or choose "
            f"rows with `where`.{years}"
        )
    present = set(cells.select(keys).rows())
    for wanted in product(*(rows[key].unique().sort() for key in keys)):
        if wanted not in present:
            raise InputError(
                f"{where} has no row for {_cell(bands, wanted)}. Each sex and year needs the same bands. Add "
                "the row; if its rate is left empty, that person-time is left out."
            )


def _refuse_high_rates(rows: pl.DataFrame, file: Table, given: ReferenceRates, place: str) -> None:
    rates = rows["rate"].drop_nulls()
    if (rates > HIGHEST_RATE).any() or (rates > 1).sum() > len(rates) / 2:
        highest = rows.sort("rate", descending=True, nulls_last=True).row(0, named=True)
        raise InputError(
            f"{place}: {file.where(highest[ROW])}: with per: {number_label(given.per)}, the rate is "
            f"{highest['rate']:g} events in each person-year. State how many person-years the rates are of, "
            "as in per: 1000 or per: 100000."
        )


def _edges(starts: list[float], key: str, file: Table, given: ReferenceRates, place: str) -> list[float]:
    name, last = _ENDS[key], number_label(starts[-1])
    end = getattr(given, name)
    remedy = f"State where the band from {last} ends, as in {name}: {starts[-1] + 5:g}, or {name}: {OPEN}."
    if end is None:
        if upper := file.find(key.replace("low", "high")):
            raise InputError(
                f"{place}: the column '{upper}' of {file.name} is not read, as each band ends where the next "
                f"starts. {remedy}"
            )
        if key == "year_low" and len(starts) == 1:
            raise InputError(f"{place}: {file.name} has one year_low, so its length is unknown. {remedy}")
        end = OPEN if key == "age_low" else 2 * starts[-1] - starts[-2]
    elif end != OPEN and not starts[-1] < end <= _RANGES[key][1]:
        raise InputError(
            f"{place}.{name}: it must be above {last}, and no more than {_RANGES[key][1]}. {remedy}"
        )
    return [*starts, inf if end == OPEN else end]


def _grid(rows: pl.DataFrame, edges: dict[str, list[float]], place: str, file: str) -> Reference:
    ages, years = edges["age_low"], edges.get("year_low", [])
    rates = np.full((len(SEXES), *(1 + np.isfinite(one).sum() for one in (years, ages))), np.nan)
    sex = (rows["sex"] == SEXES[1]).to_numpy().astype(np.intp)
    year = np.searchsorted(years, rows["year_low"].to_numpy(), "right") if years else 0
    rates[sex, year, np.searchsorted(ages, rows["age_low"].to_numpy(), "right")] = rows["rate"].to_numpy()
    return Reference(place, file, ages, years, rates, rows.height)


def _doubts(reference: Reference, outcome: str) -> Iterator[Note]:
    def doubt(check: str, message: str) -> Note:
        return Note(check, reference.rows, f"Rows of {reference.file}, {message}", doubt=True)

    for key, edges in (("age_low", reference.ages), ("year_low", reference.years)):
        starts = edges[:-1]
        if sum(not float(start).is_integer() for start in starts) > len(starts) / 2:
            message = f"where most values of {key} are fractions. Give each band's start, and not its middle."
            yield doubt("reference_midpoints", message)
        widths = np.diff(starts).round(6)
        # The first and the last may be wider by design, as 0-39 is. Between narrower ones, a row is missing.
        for k in range(1, len(widths) - 1):
            if widths[k] > max(widths[k - 1], widths[k + 1]):
                low, high = map(number_label, starts[k : k + 2])
                message = (
                    f"where the band from {key} {low} runs to {high}, and is wider than those on both sides. "
                    "If rows are missing, add them."
                )
                yield doubt("reference_gap", message)
                break
    first_old = 1 + int(np.searchsorted(reference.ages[:-1], _DEATHS_CERTAIN))
    if outcome == DEATH and (reference.rates[:, :, first_old:] == 0).any():
        message = (
            f"where a death rate from age {_DEATHS_CERTAIN} is 0. If it is unknown, leave the cell empty."
        )
        yield doubt("reference_zero", message)
    women, men = reference.rates
    if outcome == DEATH and (women > men).sum() > 4 * (women <= men).sum():
        message = "where women's death rates are above men's in most bands. Check the codes of sex."
        yield doubt("reference_sexes", message)

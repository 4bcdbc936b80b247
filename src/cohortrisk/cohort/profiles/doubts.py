"""Signs that a table's cells do not mean what they were read as. The rows are scored, and marked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW
from cohortrisk.cohort.ingest.findings import Findings
from cohortrisk.cohort.ingest.screening import Screen
from cohortrisk.cohort.profiles.mapping import Input
from cohortrisk.cohort.profiles.wording import Wording
from cohortrisk.cohort.values.numerals import code_number
from cohortrisk.measures import MEASURES, Measure, column_of

_CROWD = 30
"""Among fewer values, one that is plausible may stand apart by chance, and all may be alike."""
_AGES = (0, 120)
Parser = Callable[[values.Cells], values.Parsed]


class Doubt(NamedTuple):
    rows: pl.Series
    """True for the rows that it is about."""
    remark: str
    """For their `note`."""
    remedy: str


def doubts_of(one: Input, cells: values.Cells, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    """`read` is what the cells were read as, in the file's unit."""
    if one.given.expr is not None:
        yield from _expression(one, cells, read, wording)
    if one.kind == "flag":
        yield from _reversed(one, cells, read)
    elif read.dtype == pl.Float64:
        yield from _stray_codes(one, read, wording)
        yield from _labelled_numbers(one, cells, read, wording)


def contradicted(cells: values.Cells, read: pl.Series, parser: Parser) -> pl.Series:
    """True where a cell's own word or value label says otherwise than what it was read as."""
    plain = replace(cells, values={}, missing=())
    worded = plain.number.is_null() | values.matches(plain, _worded_codes(plain, parser))
    return (_column(cells, pl.when(worded).then(parser(plain).value)) != read).fill_null(False)


def _worded_codes(cells: values.Cells, parser: Parser) -> list[str]:
    labels = cells.of(cells.labels.values())
    meanings = labels.table.sample.select(parser(labels).value).to_series()
    return [str(code) for code, meaning in zip(cells.labels, meanings, strict=True) if meaning is not None]


def _reversed(one: Input, cells: values.Cells, read: pl.Series) -> Iterator[Doubt]:
    """It may be meant: a column of non-smokers says yes where `smoker` is 0."""
    if cells.values and not cells.inputs:
        remark = f"{one.name} is recoded against the table's own yes and no"
        yield Doubt(
            contradicted(cells, read, values.flag), remark, "Unless that is meant, remove the recode."
        )


def _expression(one: Input, cells: values.Cells, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    """A code that goes into an expression leaves no trace in its result."""
    for name in cells.shown if cells.inputs else ():
        column = values.column(cells.table, name, one.name, one.given.missing)
        if values.kind(column) == "number":
            numbers = _column(column, values.number(column).value).set(read.is_null(), None)
            for code in _codes_apart("value", None, numbers):
                if numbers.count() >= _CROWD or not 9 < code < 100:
                    yield _stray_code(one, name, code, numbers == code, wording)
    alike = read.count() >= _CROWD and read.drop_nulls().n_unique() == 1
    if one.kind in ("flag", "sex") and cells.inputs and alike:
        remedy = "Check the expression's codes and spellings against the table."
        yield Doubt(read.is_not_null(), f"the expression gives everybody the same {one.name}", remedy)


def _stray_codes(one: Input, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    known = MEASURES.get(one.name, Measure(one.name))
    plausible = _AGES if one.name == "age" else known.plausible
    for code in _codes_apart(one.name, one.unit or known.unit, read):
        if read.count() >= _CROWD or not plausible or not plausible[0] <= code * one.size <= plausible[1]:
            yield _stray_code(one, one.name, code, read == code, wording)


def _stray_code(one: Input, name: str, code: float, rows: pl.Series, wording: Wording) -> Doubt:
    return Doubt(rows, f"{name} {code:g} may be a code for no value", _list_as_missing(one, code, wording))


def _list_as_missing(one: Input, code: float, wording: Wording) -> str:
    listed = [int(code) if code == int(code) else code]
    return f"If it stands for no value, add {wording.mapping(one.name, 'missing', listed)}."


def _labelled_numbers(one: Input, cells: values.Cells, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    """A measurement has no value label, unless it is a code: 'Refused', or an age group."""
    for code, label in cells.labels.items():
        number = code_number(str(code))
        if number is not None and code_number(label.strip()) != number:
            rows = _column(cells, values.matches(cells, [str(code)])) & (read == number)
            remark = f"{one.name} {number:g} is labelled '{label}'"
            yield Doubt(rows, remark, _list_as_missing(one, number, wording))


class _Codes(Findings):
    """Keeps the rows that screening takes for codes."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[int] = []

    def note(
        self,
        check: str,
        subject: str,
        rows: pl.DataFrame,
        keys: Sequence[str],
        message: str,
        doubt: bool = False,
    ) -> None:
        if check == "likely_missing_code":
            self.rows.extend(rows[ROW].head(1))


def _codes_apart(name: str, unit: str | None, numbers: pl.Series) -> list[float]:
    """The usual codes for missing that stand apart from the other values, by the rule for a cohort."""
    found = _Codes()
    screen = Screen(column_of(name), name, unit, found)
    screen.converted(numbers.to_frame(column_of(name)).with_row_index(ROW).with_columns(_part=0))
    screen.finish()
    return sorted(numbers[row] for row in found.rows)


def _column(cells: values.Cells, value: pl.Expr) -> pl.Series:
    return cells.table.frame.with_columns(value.alias(ROW)).select(ROW).collect().to_series()

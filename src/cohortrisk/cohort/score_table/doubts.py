"""Signs that a table's cells do not mean what they were read as. The rows are scored, and marked.

The signs are those of a cohort's files. Here they become notes on rows, with remedies in a command's terms.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW
from cohortrisk.cohort.ingest.screens.input_codes import InputCodes
from cohortrisk.cohort.ingest.screens.stray_codes import StrayCodes
from cohortrisk.cohort.ingest.screens.wrong_columns import USUAL_PRESSURES
from cohortrisk.cohort.score_table.mapping import Input
from cohortrisk.cohort.score_table.wording import Wording
from cohortrisk.cohort.values import labels
from cohortrisk.cohort.values.cells import Evaluation
from cohortrisk.cohort.values.numerals import code_number
from cohortrisk.errors import InputError
from cohortrisk.expressions import words
from cohortrisk.expressions.formula import Formula
from cohortrisk.expressions.steps import CASE_DIFFERS, ELSE_FOR_MISSING, UNDEFINED, ZERO_FOR_MISSING
from cohortrisk.expressions.types import Kind, Suspicion
from cohortrisk.expressions.watch import Purpose, Watch
from cohortrisk.measures import MEASURES, Measure

_CROWD = 30
"""Among fewer values, one that is plausible may stand apart by chance, and all may be alike."""
_AGES = (0, 120)
_OF_A_CROWD = ("never_true", "always_true", "implausible_threshold")
_MARKS = {"missing_as_else": ELSE_FOR_MISSING, "missing_as_zero": ZERO_FOR_MISSING}
"""The checks whose rows a formula's trace holds. Any other is noted on all rows with a value."""
Parser = Callable[[values.Cells], values.Parsed]


class Doubt(NamedTuple):
    rows: pl.Series
    """True for the rows that get the remark."""
    remark: str
    """For their `note`."""
    remedy: str
    cells: int | None = None
    """How many rows it is about, where those are not the ones that are marked."""


def doubts_of(
    one: Input, cells: values.Cells, parsed: values.Parsed, read: pl.Series, wording: Wording
) -> Iterator[Doubt]:
    """`read` is what the cells were read as, in the file's unit. Raises InputError if labels refute it."""
    if cells.evaluation:
        yield from _expression(one, cells, cells.evaluation, read, wording)
    if one.kind == "flag":
        yield from _reversed(one, cells, parsed, read, wording)
    elif read.dtype == pl.Float64:
        yield from _stray_codes(one, cells, read, wording)
        yield from _labelled_numbers(one, cells, read, wording)
        if (usual := USUAL_PRESSURES.get(one.name)) and read.count() >= _CROWD:
            unusual = (~(read * one.size).is_between(*usual)).sum() > 0.75 * read.count()
            remark = f"{one.name} looks like the other blood pressure"
            yield Doubt(read.is_not_null() & unusual, remark, "Check the column.")


def against_words(cells: values.Cells, read: pl.Series, parser: Parser) -> pl.Series:
    """True where a cell is a word that says otherwise than what it was read as."""
    plain = replace(cells, values={}, missing=())
    return (_column(cells, pl.when(plain.number.is_null()).then(parser(plain).value)) != read).fill_null(
        False
    )


def _reversed(
    one: Input, cells: values.Cells, parsed: values.Parsed, read: pl.Series, wording: Wording
) -> Iterator[Doubt]:
    """A recode may be meant: a column of non-smokers says yes where `smoker` is 0."""
    if cells.values and not cells.inputs:
        remark = f"{one.name} is recoded against the table's own yes and no"
        yield Doubt(
            against_words(cells, read, values.flag), remark, "Unless that is meant, remove the recode."
        )
    if words.names_an_absence(one.name):
        return
    found, informed = labels.in_flag(cells, parsed), bool(cells.values)
    if cells.evaluation and cells.evaluation.formula.type.kind == Kind.FLAG:
        found, informed = labels.in_condition(cells.evaluation)
        if len(cells.evaluation.formula.comparisons) > 1:  # Asking for No may be just what is meant.
            found = [contradiction for contradiction in found if contradiction.by_habit]
    yield from _contradicted(one, found, informed, read, wording)


def _contradicted(
    one: Input, found: Sequence[labels.Contradiction], informed: bool, read: pl.Series, wording: Wording
) -> Iterator[Doubt]:
    for contradiction in found:
        condition = f"{contradiction.column} = '{contradiction.opposites[0]}'"
        example = wording.mapping(one.name, "expr", condition)
        remedy = f"Name the label, as in {example}."
        if one.name in MEASURES and contradiction.by_habit and not informed:
            raise InputError(f"{one.name}: {contradiction}. {remedy}")
        yield Doubt((read == 1).fill_null(False), f"{one.name} is yes, where {contradiction}", remedy)


def _expression(
    one: Input, cells: values.Cells, found: Evaluation, read: pl.Series, wording: Wording
) -> Iterator[Doubt]:
    formula, watch = found.formula, Watch(_purpose(one))
    inputs = [_column(cells, used.value).alias("value") for used in found.inputs]
    trace = watch.see(formula, inputs, len(read))
    for given, column in zip(formula.inputs, inputs, strict=True):
        if given.kind in (Kind.NUMBER, Kind.DATE):
            own = found.cells[given.name]
            labelled = [code for code in own.labels if not isinstance(code, str)]
            screened = InputCodes(given, formula, labels.unknown_codes(own), labelled)
            screened.codes.add(_placed(column), "value")
            for code, rows in screened.found(MEASURES.get(one.name)):
                written = screened.codes.written(code) if given.kind == Kind.DATE else _plain(code)
                yield _stray_code(one, given.name, written, _among(rows, read), wording)
    remark = f"the expression for {one.name} is in doubt"
    yield Doubt(trace[UNDEFINED], f"{one.name} cannot be computed", watch.undefined().message)
    yield Doubt(trace[CASE_DIFFERS], remark, "LIKE passes over them only for their case. ILIKE ignores case.")
    alike = read.count() >= _CROWD and read.drop_nulls().n_unique() == 1
    for suspicion in watch.suspicions():
        if _by_chance(suspicion, formula, read.count()):
            continue
        marked = trace[_MARKS[suspicion.check]] if suspicion.check in _MARKS else read.is_not_null()
        yield Doubt(
            marked & suspicion.doubt,
            f"the expression gives everybody the same {one.name}" if alike else remark,
            suspicion.message,
            suspicion.count,
        )


def _purpose(one: Input) -> Purpose:
    if one.name in ("sex", "age"):
        return Purpose(time_unit=one.table_unit)
    return Purpose.of_measure(one.name)


def _by_chance(suspicion: Suspicion, formula: Formula, people: int) -> bool:
    """A few people may well all be on one side of a threshold, and one person has one level."""
    if any(suspicion.message == certain.message for certain in formula.suspicions):
        return False
    if suspicion.check in _OF_A_CROWD:
        return people < _CROWD
    return suspicion.check == "absent_level" and people < 2


def _stray_codes(one: Input, cells: values.Cells, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    plausible = _AGES if one.name == "age" else (one.known or Measure(one.name)).plausible
    codes = StrayCodes.of_measure(plausible, one.size)
    codes.add(_placed(read), "value")
    for code, rows in codes.found():
        ordinary = plausible and plausible[0] <= code * one.size <= plausible[1] and read.count() < _CROWD
        if not ordinary and code not in cells.labels:
            yield _stray_code(one, one.name, _plain(code), _among(rows, read), wording)


def _stray_code(one: Input, name: str, code: float | str, rows: pl.Series, wording: Wording) -> Doubt:
    return Doubt(rows, f"{name} {code} may be a code for no value", _list_as_missing(one, code, wording))


def _list_as_missing(one: Input, code: float | str, wording: Wording) -> str:
    return f"If it stands for no value, add {wording.mapping(one.name, 'missing', [code])}."


def _labelled_numbers(one: Input, cells: values.Cells, read: pl.Series, wording: Wording) -> Iterator[Doubt]:
    """A measurement has no value label, unless it is a code: 'Refused', or an age group."""
    for code, label in cells.labels.items():
        number = code_number(str(code))
        if number is not None and code_number(label.strip()) != number:
            rows = _column(cells, values.matches(cells, [str(code)])) & (read == number)
            remark = f"{one.name} {number:g} is labelled '{label}'"
            yield Doubt(rows, remark, _list_as_missing(one, _plain(number), wording))


def _plain(code: float) -> float:
    return int(code) if code == int(code) else code


def _placed(column: pl.Series) -> pl.DataFrame:
    """As `value`, with the place that `StrayCodes` gives back, counted from 0."""
    return column.to_frame("value").with_row_index(ROW).with_columns(_part=0)


def _among(placed: pl.DataFrame, read: pl.Series) -> pl.Series:
    return pl.repeat(False, len(read), eager=True).scatter(placed[ROW], True)


def _column(cells: values.Cells, value: pl.Expr) -> pl.Series:
    return cells.table.frame.with_columns(value.alias(ROW)).select(ROW).collect().to_series()

"""Terms as columns of a design matrix. Levels and knots are fixed once, and then hold for any people."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.written_terms import Level, TermKind, WrittenTerm, written_term
from cohortrisk.bands import number_label
from cohortrisk.errors import InputError, suggest
from cohortrisk.expressions.frames import over, scope_of
from cohortrisk.expressions.tree import parse
from cohortrisk.expressions.types import Kind
from cohortrisk.quoting import sql_text
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.splines import cube_weights, spline_basis, spline_knots


@dataclass(frozen=True)
class Column:
    name: str
    """For tables: ln(age), site = 'north', or spline(age) 2."""
    expression: str
    """Its value in the expression language, for a model file."""
    level: Level | None = None


@dataclass(frozen=True)
class Term:
    text: str
    kind: TermKind
    subject: str
    """The expression that is fitted, divided into levels or bent: x, in `spline(x, 5)`."""
    columns: tuple[Column, ...]
    """A spline's first is its subject. A category has one for each level but the reference or, if it has
    only that level, the constant column of that one."""
    knots: tuple[float, ...] = ()
    levels: tuple[Level, ...] = ()
    """In order, with the reference."""
    reference: Level | None = None
    has_level: str | None = None
    """The condition that a person has one of the levels."""
    note: str | None = None
    """A sentence for the reader, if ties changed the number of knots, or levels differ only in case."""

    def level_name(self, level: Level) -> str:
        return _level_name(self.subject, level)


class TooFewValuesError(InputError):
    """These people do not determine a term's knots or levels. `reason` says so without the config key."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(f"{place}: {reason}")
        self.reason = reason


def expand(terms: Sequence[str], frame: pl.DataFrame, place: str) -> list[Term]:
    """The terms, with knots and levels from the frame's recorded values. Rows count equally.

    `place` is the whole config key, such as refits.chd.terms.
    """
    scope = scope_of(visible(frame))
    written = [written_term(text, place, scope) for text in terms]
    counts = {
        one.text: _level_counts(one, recorded_values(one, written, frame, place), frame, place)
        for one in written
        if one.kind == "category"
    }
    spelt = _spellings(expressions.texts_in([one.subject for one in written], place), counts.values())
    found = []
    for one in written:
        if one.kind == "category":
            found.append(_category(one, counts[one.text], spelt, place))
        elif one.kind == "spline":
            found.append(_spline(one, recorded_values(one, written, frame, place).to_numpy(), place))
        else:
            found.append(plain_term(one.text))
    _refuse_repeats(found, place)
    return found


def plain_term(text: str) -> Term:
    return Term(text, "plain", text, (Column(text, text),))


def columns_of(terms: Iterable[Term]) -> list[Column]:
    return [column for term in terms for column in term.columns]


def column_values(frame: pl.DataFrame, terms: Sequence[Term], place: str) -> dict[str, Floats]:
    """Each column by name. It is NaN where a value is missing, and for a level that the term lacks."""
    spellings, found = spellings_in(terms, place), dict[str, Floats]()
    for term in terms:
        values = _subject_values(term, frame, place, spellings)
        if term.kind == "category":
            columns = _indicators(term, values, spellings)
        elif term.kind == "spline":
            columns = spline_basis(values.to_numpy(), term.knots)
        else:
            columns = [values.to_numpy()]
        found |= {column.name: own for column, own in zip(term.columns, columns, strict=True)}
    return found


def spellings_in(terms: Iterable[Term], place: str) -> frozenset[str]:
    """The texts that the terms hold, as a model file would."""
    return expressions.texts_in((term.has_level or term.subject for term in terms), place)


def recorded_values(
    term: Term | WrittenTerm, among: Sequence[Term | WrittenTerm], frame: pl.DataFrame, place: str
) -> pl.Series:
    """The term's subject. It is null where an input is still to be imputed, whatever an ELSE would give."""
    values = _subject_values(term, frame, place, expressions.texts_in([one.subject for one in among], place))
    scope = scope_of(visible(frame))
    inputs = [frame[scope[name].name] for name in expressions.columns(term.subject, place)]
    lacking = [one.is_null() for one in inputs if one.has_nulls()]
    return pl.select(pl.when(~pl.any_horizontal(lacking)).then(values)).to_series() if lacking else values


def subject_of(
    term: Term | WrittenTerm, schema: Mapping[str, pl.DataType], place: str, spellings: Collection[str]
) -> pl.Expr:
    """The term's subject: a number, or for a category perhaps text."""
    scope = scope_of(schema)
    if term.kind == "category":
        found = over(term.subject, scope, place, spellings=spellings)
        if found.formula.type.kind == Kind.TEXT:
            return found.expression()
    return over(term.subject, scope, place, Kind.NUMBER, spellings).expression()


def _subject_values(
    term: Term | WrittenTerm, frame: pl.DataFrame, place: str, spellings: Collection[str]
) -> pl.Series:
    return frame.with_columns(_subject=subject_of(term, visible(frame), place, spellings))["_subject"]


def _level_counts(term: WrittenTerm, values: pl.Series, frame: pl.DataFrame, place: str) -> dict[Level, int]:
    """Numbers ascend. Texts are in the order that the measure or the expression gives, or else sorted."""
    found = values.drop_nulls().value_counts()
    if found.is_empty():
        raise TooFewValuesError(place, f"The term {term.text} has no recorded value.")
    if found.height > limits.CATEGORIES:
        raise InputError(
            f"{place}: '{term.text}' has over {limits.CATEGORIES} values, too many for a coefficient each. "
            "Group them with CASE or, for an amount, write spline(x)."
        )
    counts = dict(found.rows())
    if values.dtype.is_numeric():
        return {level + 0.0: counts[level] for level in sorted(counts)}
    root = parse(term.subject, place).root
    if root.op == "name":
        column = scope_of(visible(frame))[root.value]
        dtype = frame.schema[column.name]
        stated = list(dtype.categories if isinstance(dtype, pl.Enum) else column.type.levels)
    else:
        stated = [arg.value for arg in root.args if root.op == "case" and arg.op == "text"]
    ordered = dict.fromkeys([*stated, *sorted(counts, key=_as_people_sort)])
    return {level: counts[level] for level in ordered if level in counts}


def _as_people_sort(label: str) -> tuple[object, ...]:
    """Numbers in a label count by their size: <5, 5-9, 10+, and site 2 before site 10."""
    pieces = re.split(r"(\d+(?:\.\d+)?)", label.lower().lstrip("<>=≤≥ "))
    below = label.startswith(("<", "≤"))
    keys: list[str | float] = [float(one) if index % 2 else one for index, one in enumerate(pieces)]
    return keys[:2], not below, keys[2:], label


def _spellings(written: Collection[str], categories: Iterable[Collection[Level]]) -> dict[str, str]:
    """By its lower case, the one spelling that conditions give a text, unless case tells two texts apart.

    A second spelling would make case count in every term: site = 'north' would then miss North.
    """
    groups = [sorted(written), *([one for one in levels if isinstance(one, str)] for levels in categories)]
    cased = {text for group in groups for text, count in Counter(map(str.lower, group)).items() if count > 1}
    return {one.lower(): one for group in reversed(groups) for one in group if one.lower() not in cased}


def _category(term: WrittenTerm, counts: Mapping[Level, int], spelt: Mapping[str, str], place: str) -> Term:
    levels, subject = tuple(counts), _operand(term.subject)
    reference = max(levels, key=counts.__getitem__)
    if term.reference is not None:
        reference = _named_level(term.reference, levels, f"{place}: in '{term.text}'")

    def literal(level: Level) -> str:
        return sql_text(spelt.get(level.lower(), level)) if isinstance(level, str) else _number(level)

    def test(level: Level) -> str:
        # Naming a second spelling makes case count, wherever the condition is evaluated.
        twins = [str(one) for one in levels if one != level and str(one).lower() == str(level).lower()]
        apart = "".join(f" AND {subject} <> {sql_text(twin)}" for twin in twins[:1])
        return f"{subject} = {literal(level)}{apart}"

    fitted = [level for level in levels if level != reference] or [reference]
    columns = tuple(Column(_level_name(term.subject, level), test(level), level) for level in fitted)
    has_level = f"{subject} IN ({', '.join(map(literal, levels))})"
    if len(has_level) > limits.EXPRESSION_CHARACTERS - len("NOT ()"):
        raise InputError(f"{place}: the levels of '{term.text}' are too long to list. Recode them shorter.")
    note = None
    if len({str(level).lower() for level in levels}) < len(levels):
        note = f"Some levels of {term.text} differ only in case. If they are the same, use lower()."
    return Term(term.text, "category", term.subject, columns, (), levels, reference, has_level, note)


def _named_level(named: Level, levels: Sequence[Level], place: str) -> Level:
    if named in levels:
        return named
    labels = {level: _label(level) for level in levels}
    wanted = _label(named)
    alike = [level for level, label in labels.items() if label.lower() == wanted.lower()]
    if len(alike) != 1:
        hint = suggest(wanted, list(labels.values()))
        raise InputError(f"{place}, nobody has the reference level '{wanted}'. {hint}")
    return alike[0]


def _indicators(term: Term, values: pl.Series, spellings: Collection[str]) -> list[Floats]:
    """The values of the columns' conditions, from one pass over the people."""
    positions: dict[Level, int] = {level: position for position, level in enumerate(term.levels)}
    if not values.dtype.is_numeric():
        uses = Counter(map(str.lower, spellings))
        folded = {str(one).lower(): k for one, k in positions.items() if uses[str(one).lower()] == 1}
        others = (one for one in values.drop_nulls().unique() if one.lower() in folded)
        positions |= {one: folded[one.lower()] for one in others}
    codes = values.replace_strict(positions, default=-1, return_dtype=pl.Int16).fill_null(-1).to_numpy()
    unknown = np.flatnonzero(codes < 0)
    columns = [(codes == term.levels.index(column.level)).astype(float) for column in term.columns]
    for column in columns:
        column[unknown] = np.nan
    return columns


def _spline(term: WrittenTerm, values: Floats, place: str) -> Term:
    try:
        knots = spline_knots(values, term.knots)
    except NotEstimableError as error:
        remedy = f"Write {term.subject} alone, or category({term.subject})."
        raise TooFewValuesError(place, f"The term {term.text} cannot be fitted. {error} {remedy}") from None
    x = _operand(term.subject)

    def cube(knot: float, weight: float) -> str:
        excess = f"{x} - {_number(knot)}" if knot >= 0 else f"{x} + {_number(-knot)}"
        return f"{'-' if weight < 0 else '+'} {abs(weight)!r} * power(greatest({excess}, 0), 3)"

    # Greatest passes over a missing value. The first column does not, so no such person is scored.
    bends = [" ".join(map(cube, one, one.values())).removeprefix("+ ") for one in cube_weights(knots)]
    texts = enumerate([term.subject, *bends], start=1)
    columns = tuple(Column(f"{term.text} {number}", text) for number, text in texts)
    note = f"Tied values gave {term.text} {len(knots)} knots, not {term.knots}."
    return Term(
        term.text, "spline", term.subject, columns, knots, note=None if len(knots) == term.knots else note
    )


def _refuse_repeats(terms: Sequence[Term], place: str) -> None:
    splines = {term.subject: term for term in terms if term.kind == "spline"}
    for term in (term for term in terms if term.kind == "plain" and term.subject in splines):
        raise InputError(
            f"{place}: '{splines[term.subject].text}' includes '{term.text}'. Remove one of them."
        )
    owners: dict[str, Term] = {}
    for term in terms:
        for column in term.columns:
            if (other := owners.setdefault(column.name, term)) is not term:
                raise InputError(
                    f"{place}: '{other.text}' and '{term.text}' both give {column.name}. Remove one of them."
                )


def _operand(subject: str) -> str:
    return subject if parse(subject, "terms").root.op == "name" else f"({subject})"


def _level_name(subject: str, level: Level) -> str:
    return f"{_operand(subject)} = {sql_text(level) if isinstance(level, str) else _number(level)}"


def _label(level: Level) -> str:
    return level if isinstance(level, str) else number_label(level)


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")

"""The types of comparisons."""

from collections.abc import Sequence

from cohortrisk.errors import suggest
from cohortrisk.expressions.common_type import common_type
from cohortrisk.expressions.constants import (
    YEARS,
    as_number,
    constant_type,
    date_with_number,
)
from cohortrisk.expressions.tree import Node
from cohortrisk.expressions.typer import Typer
from cohortrisk.expressions.types import (
    DATE,
    FLAG,
    TEXT,
    Comparison,
    Firmness,
    Kind,
    Mistyped,
    Type,
    Typed,
    constant,
    typed,
)


def compare(typer: Typer, op: str, subject: Node, others: Sequence[Node]) -> Typed:
    equal = op in ("=", "<>", "in")
    if op in ("=", "<>") and others[0].op == "null":
        raise Mistyped("nothing is equal to NULL, or unequal to it. Write IS NULL or IS NOT NULL.")
    if equal and any(other.op == "text" and not other.value for other in others):
        return _with_empty_text(typer, op, subject, others)
    own, common = typer.natural(subject), _compared_as(typer, subject, others, equal)
    texts = [other.value.lower() for other in others if other.op == "text"]
    if equal and subject.op == "name" and len(texts) == len(others) and set(texts) <= own.synonyms.keys():
        operand = typer.input(subject.value, Kind.TEXT, as_level=True)
        values = [constant(own.synonyms[text], Kind.TEXT) for text in texts]
    else:
        operand, values = typer.read(subject, common), [typer.read(other, common) for other in others]
    constants = tuple(one.value for one in values if one.op == "constant" and one.value is not None)
    cased = frozenset(one for one in constants if isinstance(one, str) and one.lower() in typer.cased)
    found = typed("in" if equal else op, FLAG, operand, *values, value=cased)
    if constants and operand.names:
        if equal and own.levels:
            _refuse_other_levels(operand, own.levels, constants)
        shown = "=" if equal or op == "same" else op
        typer.comparisons[found] = Comparison(found, shown, constants, guard=op == "<>")
    return typed("not", FLAG, found) if op == "<>" else found


def _compared_as(typer: Typer, subject: Node, others: Sequence[Node], equal: bool) -> Type:
    own, types = typer.natural(subject), [typer.natural(other) for other in others]
    common = typer.common([subject, *others], comparing=True)
    numbers = [other.value for other in others if other.op == "number"]
    if own.dated and (years := [one for one in numbers if YEARS[0] <= one < YEARS[1]]):
        raise date_with_number(years[0])
    if all(other.op == "text" for other in others):
        numerals = [as_number(other.value) for other in others]
        if own.stored_as_number and None not in numerals and common.kind == Kind.TEXT:
            return common_type([own, *(constant_type(Node("number", value=one)) for one in numerals)])
        if not equal and own.firmness == Firmness.FIXED and all(one.dated for one in types):
            return DATE
    fixed = {one.kind for one in (own, *types) if one.firmness == Firmness.FIXED}
    written = {one.kind for one in (own, *types) if one.constant}
    if Kind.CODE in written and Kind.NUMBER in fixed:
        raise Mistyped(
            "a long code is compared with a number, which does not keep so many digits. Give the measure "
            "'kind: category', and put the code in single quotes."
        )
    if Kind.CODE in written and Kind.TEXT in fixed:
        return Type(Kind.CODE)
    if Kind.TEXT in fixed and Kind.NUMBER in fixed | written:
        raise Mistyped("text is compared with a number. Put the value in single quotes, or use CAST.")
    return common


def _with_empty_text(typer: Typer, op: str, subject: Node, others: Sequence[Node]) -> Typed:
    """An empty cell has no value, so cause <> '' would have none either, where false is meant."""
    text = typer.read(subject, TEXT)
    empty = typed("in", FLAG, text, constant("", Kind.TEXT), value=frozenset())
    found = typed("or", FLAG, typed("is_null", FLAG, text), empty)
    if rest := [other for other in others if other.op != "text" or other.value]:
        found = typed("or", FLAG, found, compare(typer, "in", subject, rest))
    return typed("not", FLAG, found) if op == "<>" else found


def _refuse_other_levels(operand: Typed, levels: Sequence[str], constants: Sequence[object]) -> None:
    for text in map(str, constants):
        if text.lower() not in map(str.lower, levels):
            raise Mistyped(f"{min(operand.names)} is never '{text}'. {suggest(text, levels)}")

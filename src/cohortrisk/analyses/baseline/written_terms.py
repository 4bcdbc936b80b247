"""A term as it is written: an expression, `category(x, LEVEL)` or `spline(x, KNOTS)`."""

from dataclasses import dataclass
from typing import Literal

from cohortrisk.errors import InputError
from cohortrisk.expressions.frames import Scope
from cohortrisk.expressions.tree import Node, first_argument, nodes_of, parse
from cohortrisk.expressions.types import Kind
from cohortrisk.stats.splines import FEWEST_KNOTS, MOST_KNOTS, USUAL_KNOTS

TermKind = Literal["plain", "category", "spline"]
Level = str | float
_OF_OTHER_PROGRAMS = {"factor": "category", "as.factor": "category", "rcs": "spline", "ns": "spline"}


@dataclass(frozen=True)
class WrittenTerm:
    text: str
    kind: TermKind
    subject: str
    """The expression that is fitted, divided into levels or bent: x, in `spline(x, 5)`."""
    reference: Level | None = None
    knots: int = 0


def written_term(text: str, place: str, scope: Scope | None = None) -> WrittenTerm:
    """A bare measure is plain, unless `scope` shows that it holds text."""
    root = parse(text, place).root
    refusal = f"{place}: cannot use the term '{text:.200}':"
    for node in (node for node in nodes_of(root) if node.op == "call"):
        if node.value in _OF_OTHER_PROGRAMS:
            raise InputError(f"{refusal} write {_OF_OTHER_PROGRAMS[node.value]}(x) for {node.value}(x).")
        if node.value in ("category", "spline") and node is not root:
            raise InputError(
                f"{refusal} {node.value}() gives several columns, so it must be the whole term. For an "
                "interaction, write each product, as in (site = 'north') * age."
            )
    if root.op == "call" and root.value == "category":
        reference = _reference(root, refusal)
        return WrittenTerm(text, "category", first_argument(text), reference)
    if root.op == "call" and root.value == "spline":
        knots = _knots(root, refusal)
        return WrittenTerm(text, "spline", first_argument(text), knots=knots)
    column = (scope or {}).get(root.value) if root.op == "name" else None
    return WrittenTerm(text, "category" if column and column.type.kind == Kind.TEXT else "plain", text)


def _reference(call: Node, refusal: str) -> Level | None:
    match call.args:
        case (_,):
            return None
        case (_, Node(op="text") as level):
            return str(level.value)
        case (_, Node(op="number" | "flag") as level):
            return float(level.value)
    raise InputError(
        f"{refusal} write category(x), or name the reference level as in category(site, 'north') or "
        "category(stage, 1)."
    )


def _knots(call: Node, refusal: str) -> int:
    match call.args:
        case (_,):
            return USUAL_KNOTS
        case (_, Node(op="number") as count) if count.value in range(FEWEST_KNOTS, MOST_KNOTS + 1):
            return int(count.value)
    raise InputError(
        f"{refusal} write spline(x), or give a number of knots from {FEWEST_KNOTS} to {MOST_KNOTS}, as in "
        "spline(x, 5)."
    )

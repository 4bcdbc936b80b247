"""Doubts that show in the shape of an expression alone, most of them habits from other programs."""

from collections.abc import Collection, Iterator
from math import isclose

from cohortrisk import units
from cohortrisk.expressions.tree import UNBRACKETED, Node, Tree, nodes_of
from cohortrisk.expressions.types import Suspicion

_CONVERSIONS = {
    ("/", 365.25): units.YEARS,
    ("/", 52.18): units.YEARS,
    ("/", 12): units.YEARS,
    ("/", 30.44): "months",
    ("*", 12): "months",
    ("/", 7): "weeks",
    ("*", 7): units.DAYS,
    ("*", 30.44): units.DAYS,
    ("*", 365.25): units.DAYS,
}
"""The unit that a time is in, once it has been divided or multiplied by about this number."""


def unbracketed(tree: Tree) -> Iterator[Suspicion]:
    """`a OR b AND c` and `a + b / 2`, which people read from left to right and SQL does not."""
    if tree.root.op == "+" and tree.root.value == UNBRACKETED:
        last, *others = _operands(tree.root)
        count = last.args[1]
        if (
            count.op == "number"
            and count.value == len(others) + 1
            and all(one.op == "name" for one in others)
        ):
            message = "Rows on which only the last value was divided. For a mean, write (a + b) / 2."
            yield Suspicion("needs_brackets", message)
    if any(node.op == "or" and node.value == UNBRACKETED for node in nodes_of(tree.root)):
        message = (
            "Rows on which AND was taken before OR, as in a OR (b AND c). Add brackets to say what you mean."
        )
        yield Suspicion("needs_brackets", message)


def model_formula(term: Tree, other_names: Collection[str]) -> Iterator[Suspicion]:
    """A term that is written as one of R's or Stata's models. `other_names` are those of the other terms."""
    root = term.root
    if root.op not in ("+", "*") or len(term.names) < 2:
        return
    parts = list(_operands(root))
    if not all(_is_variable(part) for part in parts):
        return
    if root.op == "+":
        message = "Rows whose values were added up as one term. For several terms, list them: [a, b]."
        yield Suspicion("term_as_formula", message)
    elif not set(term.names) & set(other_names):
        message = "Rows whose values were multiplied, with no main effects. For those, write [a, b, a * b]."
        yield Suspicion("term_as_formula", message)


def other_time_unit(tree: Tree, wanted: str) -> Iterator[Suspicion]:
    """`(stop - start) / 30.44` where days are wanted."""
    root = tree.root
    if root.op not in ("*", "/"):
        return
    factors = [arg.value for arg in (root.args if root.op == "*" else root.args[1:]) if arg.op == "number"]
    for (op, size), unit in _CONVERSIONS.items():
        if op == root.op and unit != wanted and any(isclose(one, size, rel_tol=0.02) for one in factors):
            message = f"Values that were read as {wanted}, although the expression seems to give {unit}."
            yield Suspicion("units_differ", message)


def counts_readings(tree: Tree) -> bool:
    """Whether it divides by something that varies, as a mean of the readings that there are does."""
    return any(node.op == "/" and node.args[1].op != "number" for node in nodes_of(tree.root))


def _operands(root: Node) -> Iterator[Node]:
    """Of a chain of one operation."""
    node = root
    while node.op == root.op:
        node, last = node.args
        yield last
    yield node


def _is_variable(node: Node) -> bool:
    """A name, a function of names, or a product of such."""
    if node.op in ("call", "*"):
        return any(one.op == "name" for one in node.args) and all(one.op != "number" for one in node.args[:1])
    return node.op == "name"

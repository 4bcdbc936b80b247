"""The tree of an expression: sqlglot's, reduced to the few operations that the language has."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from sqlglot import exp
from sqlglot.errors import SqlglotError
from sqlglot.parser import Parser
from sqlglot.tokenizer_core import TokenType

from cohortrisk import limits
from cohortrisk.errors import InputError
from cohortrisk.expressions.tokens import BRACKETS, CALL, DATE, HINT, QUANTITY, tokens_of


@dataclass(frozen=True, eq=False)
class Node:
    """One operation. A node may be the argument of several others, as x is in `x BETWEEN 1 AND 2`.

    Leaves: name, number, quantity (a number and its unit), text, date, flag and null.
    Others: the signs of ARITHMETIC and COMPARISONS, in, same (IS NOT DISTINCT FROM), like, and, or, xor, not,
    is_null, case (conditions and values in turn, and last the ELSE), coalesce, least, greatest, cast, call.
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Any = None


ARITHMETIC = {exp.Add: "+", exp.Sub: "-", exp.Mul: "*", exp.Div: "/", exp.Mod: "%", exp.IntDiv: "//"}
COMPARISONS = {exp.EQ: "=", exp.NEQ: "<>", exp.LT: "<", exp.LTE: "<=", exp.GT: ">", exp.GTE: ">="}
_BINARY = {**ARITHMETIC, exp.And: "and", exp.Or: "or", exp.BitwiseXor: "xor", exp.NullSafeEQ: "same"}
UNBRACKETED = "unbracketed"
"""The value of an OR that has an AND on one side only, with no brackets round it."""
_NULL = Node("null")
_FRAMES = 12_000
"""Python frames that the longest expression can need. A chain of n additions is a tree n deep."""


@contextmanager
def deep_recursion() -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


@dataclass(frozen=True)
class Tree:
    root: Node
    names: tuple[str, ...]
    """The columns that it reads, in order of first use."""
    texts: frozenset[str]
    numbers: frozenset[float]


def parse(text: str, place: str) -> Tree:
    """An expression, checked for syntax only. `place` names the config key or file for error messages."""
    try:
        return _parse(text)
    except ValueError as error:
        raise InputError(f"{place}: cannot use the expression '{text:.200}': {error}") from None


@lru_cache(maxsize=4096)
def _parse(text: str) -> Tree:
    tokens = tokens_of(text)
    try:
        with deep_recursion():
            (written,) = Parser().parse_into(exp.Condition, tokens, text)
            root = _node(written)
    except RecursionError:
        raise ValueError(f"it nests more than {limits.EXPRESSION_DEPTH} deep. Split it up.") from None
    except (SqlglotError, _Unknown):
        raise ValueError(f"it is incomplete, or has a word or sign out of place. {HINT}") from None

    def of(kind: TokenType) -> list[str]:
        return [token.text for token in tokens if token.token_type == kind]

    texts = frozenset(normalize("NFC", one) for one in of(TokenType.STRING))
    return Tree(
        root,
        tuple(dict.fromkeys(of(TokenType.IDENTIFIER))),
        texts,
        frozenset(map(float, of(TokenType.NUMBER))),
    )


def with_names_replaced(text: str, place: str, replacement: Callable[[str, str], str]) -> str:
    """The text with `replacement(name, as_written)` in place of each name."""
    parse(text, place)
    pieces, position = [], 0
    for token in tokens_of(text):
        if token.token_type == TokenType.IDENTIFIER:
            pieces += [
                text[position : token.start],
                replacement(token.text, text[token.start : token.end + 1]),
            ]
            position = token.end + 1
    return "".join([*pieces, text[position:]])


def first_argument(call: str) -> str:
    """As it is written, for an expression that is one call of a function with arguments."""
    tokens = tokens_of(call)
    named = (n for n, one in enumerate(tokens) if one.text.startswith(CALL) and one.text != CALL + BRACKETS)
    opening, *rest = tokens[next(named) + 1 :]
    depth = 0
    for token in rest:
        if not depth and token.token_type in (TokenType.COMMA, TokenType.R_PAREN):
            break
        depth += token.token_type in (TokenType.L_PAREN, TokenType.L_BRACKET)
        depth -= token.token_type in (TokenType.R_PAREN, TokenType.R_BRACKET)
    return call[opening.end + 1 : token.start].strip()


def nodes_of(root: Node) -> list[Node]:
    """The node and all those under it, each once."""
    found, pending = dict[Node, None](), [root]
    while pending:
        if (node := pending.pop()) not in found:
            found[node] = None
            pending += node.args
    return list(found)


class _Unknown(Exception):
    """Valid SQL that is not part of the language."""


def _node(given: Any) -> Node:
    kind = type(given)
    if given is not None and given.args.get("negate"):
        return Node("not", (_node(kind(this=given.this, expression=given.expression)),))
    if kind in COMPARISONS:
        return _comparison(given)
    if kind in (exp.Add, exp.Sub) and isinstance(given.expression, exp.Interval):
        found = _node(given.this)
        for part in _interval(given.expression):
            found = Node(ARITHMETIC[kind], (found, part))
        return found
    if kind is exp.Or and _mixes_and_with_or(given):
        return Node("or", _pair(given), UNBRACKETED)
    if kind is exp.Add and isinstance(given.expression, exp.Div):
        return Node("+", _pair(given), UNBRACKETED)
    if kind in _BINARY:
        return Node(_BINARY[kind], (_node(given.this), _node(given.expression)))
    if kind not in _READERS:
        raise _Unknown
    return _READERS[kind](given)


def _mixes_and_with_or(given: exp.Or) -> bool:
    """`a AND b OR c AND d` can be read in one way only."""
    left = given.this.expression if isinstance(given.this, exp.Or) else given.this
    return isinstance(left, exp.And) != isinstance(given.expression, exp.And)


def _comparison(given: Any) -> Node:
    left, right = given.this, given.expression
    if type(left) in COMPARISONS or type(right) in COMPARISONS:
        if given.find(exp.DPipe):
            raise ValueError("in SQL, || joins texts and not conditions. Write AND, OR and NOT.")
        raise ValueError("SQL would compare true or false with a value. Write 1 < x < 2 as 1 < x AND x < 2.")
    if isinstance(right, exp.Any) and isinstance(given, exp.EQ):
        return Node("in", (_node(left), *map(_node, right.this.unnest().expressions)))
    # In `a > 1 IS NULL`, IS asks about the comparison. sqlglot gives it to the 1.
    test = right.unnest()
    asked = test.this if isinstance(test, exp.Not) else test
    if isinstance(asked, exp.Is):
        found = _is(Node(COMPARISONS[type(given)], (_node(left), _node(asked.this))), asked)
        return found if asked is test else Node("not", (found,))
    return Node(COMPARISONS[type(given)], (_node(left), _node(right)))


def _is(subject: Node, given: exp.Is) -> Node:
    if isinstance(given.expression, exp.Null):
        return Node("is_null", (subject,))
    if isinstance(given.expression, exp.Boolean):
        truth = Node("=", (subject, Node("flag", value=given.expression.this)))
        return Node("coalesce", (truth, Node("flag", value=False)))
    raise _Unknown


def _number(text: str) -> float:
    """An int where it is written as one, so that a long code keeps every digit."""
    return int(text) if text.isdigit() and len(text) < 39 else float(text)


def _literal(given: exp.Literal) -> Node:
    if given.is_string:
        return Node("text", value=normalize("NFC", given.this))
    return Node("number", value=_number(given.this))


def _negative(given: exp.Neg) -> Node:
    inner = _node(given.this)
    if inner.op == "number":
        return Node("number", value=-inner.value)
    if inner.op == "quantity":
        return Node("quantity", value=(-inner.value[0], inner.value[1]))
    return Node("*", (Node("number", value=-1), inner))


def _column(given: exp.Column) -> Node:
    if given.table or not given.this.args.get("quoted"):
        raise _Unknown
    return Node("name", value=given.name)


def _interval(given: exp.Interval) -> list[Node]:
    written = f"{given.name} {given.text('unit')}".lower()
    parts = re.findall(r"(-?\d+(?:\.\d+)?)\s*([a-z]+)", written)
    if not parts:
        raise _Unknown
    return [Node("quantity", value=(float(number), unit)) for number, unit in parts]


def _one_interval(given: exp.Interval) -> Node:
    first, *others = _interval(given)
    if others:
        raise ValueError("write this interval in one unit, as in 18 months.")
    return first


def _case(given: exp.Case) -> Node:
    subject = given.this and _node(given.this)
    args = []
    for branch in given.args["ifs"]:
        test = _node(branch.this)
        args += [Node("=", (subject, test)) if subject else test, _node(branch.args["true"])]
    otherwise = given.args.get("default")
    return Node("case", (*args, _node(otherwise) if otherwise else _NULL))


def _between(given: exp.Between) -> Node:
    if given.args.get("symmetric"):
        raise _Unknown
    subject, low, high = (_node(given.args[key]) for key in ("this", "low", "high"))
    return Node("and", (Node(">=", (subject, low)), Node("<=", (subject, high))))


def _in(given: exp.In) -> Node:
    if not given.expressions:
        raise _Unknown
    return Node("in", (_node(given.this), *map(_node, given.expressions)))


def _cast(given: exp.Cast) -> Node:
    inner = _node(given.this)
    if inner.op == "text" and given.to.is_type("date"):
        return Node("date", value=inner.value)
    for target, types in (
        ("whole", exp.DataType.INTEGER_TYPES),
        ("number", exp.DataType.NUMERIC_TYPES),
        ("text", exp.DataType.TEXT_TYPES),
        ("date", exp.DataType.TEMPORAL_TYPES),
        ("flag", {exp.DataType.Type.BOOLEAN}),
    ):
        if given.to.this in types:
            cast = Node("cast", (inner,), (target, isinstance(given, exp.TryCast)))
            scale = given.to.expressions[1:] if target == "number" else []
            return _called("round", cast, *(_node(one.this) for one in scale)) if scale else cast
    raise _Unknown


def _called(name: str, *args: Node) -> Node:
    return Node("call", args, name)


def _function(given: exp.Anonymous) -> Node:
    if not given.name.startswith(CALL):
        raise _Unknown
    name = given.name.removeprefix(CALL).lower()
    if name == "array_contains" and [type(one) for one in given.expressions[:-1]] == [exp.Array]:
        listed, subject = given.expressions
        return Node("in", (_node(subject), *map(_node, listed.expressions)))
    args = tuple(map(_node, given.expressions))
    match name, args:
        case _, (inner,) if name == BRACKETS:
            return inner
        case _, (number, unit) if name == QUANTITY:
            return Node("quantity", value=(number.value, unit.value))
        case _, (text,) if name == DATE:
            return Node("date", value=text.value)
        case (("date" | "to_date" | "timestamp" | "datetime"), (inner,)):
            return Node("cast", args, ("date", False))
        case "log", _:
            raise ValueError("programs disagree on the base of log. Write ln, log10 or log2.")
        case "nullif", (value, code):
            return Node("case", (Node("=", (value, code)), _NULL, value), "nullif")
        case "if", (_, _, _):
            return Node("case", args)
        case (("coalesce" | "ifnull"), (_, *_)):
            return Node("coalesce", args)
        case (("least" | "greatest"), (_, *_)):
            return Node(name, args)
        case (("mod" | "div"), (_, _)):
            return Node("%" if name == "mod" else "//", args)
    if name == BRACKETS:
        raise _Unknown
    return _called(name, *args)


def _present(given: Any, *keys: str) -> list[Node]:
    return [_node(given.args[key]) for key in keys if given.args.get(key)]


def _trim(given: exp.Trim) -> Node:
    name = {"LEADING": "ltrim", "TRAILING": "rtrim"}.get(given.args.get("position") or "")
    inner, *characters = _present(given, "this", "expression")
    if name:
        return _called(name, inner, *characters)
    return _called("ltrim", _called("rtrim", inner, *characters), *characters)


def _pair(given: Any) -> tuple[Node, Node]:
    return _node(given.this), _node(given.expression)


_READERS: dict[type, Callable[[Any], Node]] = {
    exp.Column: _column,
    exp.Literal: _literal,
    exp.Boolean: lambda given: Node("flag", value=given.this),
    exp.Null: lambda _: _NULL,
    exp.Interval: _one_interval,
    exp.Paren: lambda given: _node(given.this),
    exp.Neg: _negative,
    exp.Not: lambda given: Node("not", (_node(given.this),)),
    exp.Is: lambda given: _is(_node(given.this), given),
    exp.NullSafeNEQ: lambda given: Node("not", (Node("same", _pair(given)),)),
    exp.In: _in,
    exp.Between: _between,
    exp.Like: lambda given: Node("like", _pair(given), "LIKE"),
    exp.ILike: lambda given: Node("like", _pair(given), "ILIKE"),
    exp.RegexpLike: lambda given: _called("regexp_like", *_pair(given)),
    exp.RegexpILike: lambda given: _called("regexp_like", *_pair(given), Node("text", value="i")),
    exp.Glob: lambda given: _called("starts_with", *_pair(given)),
    exp.DPipe: lambda given: Node("||", _pair(given)),
    exp.Case: _case,
    exp.Cast: _cast,
    exp.TryCast: _cast,
    exp.Anonymous: _function,
    exp.Extract: lambda given: _called("date_part", Node("text", value=given.name), _node(given.expression)),
    exp.StrPosition: lambda given: _called("strpos", *_present(given, "this", "substr")),
    exp.Substring: lambda given: _called("substr", *_present(given, "this", "start", "length")),
    exp.Trim: _trim,
}

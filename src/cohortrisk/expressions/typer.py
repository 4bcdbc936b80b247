"""Giving every node a type.

A name, a constant and a choice among such (COALESCE, CASE) can be of several kinds: 2001-03-04 in a file is
text beside LIKE and a date beside another date. So each first offers its `natural` type, and is then `read`
as the type that its operation settles on. Both are remembered, which keeps the work linear.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from cohortrisk import units
from cohortrisk.errors import suggest
from cohortrisk.expressions import functions
from cohortrisk.expressions.common_type import common_type
from cohortrisk.expressions.constants import (
    CONSTANTS,
    YEARS,
    DateReader,
    as_number,
    constant_as,
    constant_type,
    date_with_number,
)
from cohortrisk.expressions.tree import Node, Tree
from cohortrisk.expressions.types import (
    Comparison,
    Firmness,
    Input,
    Kind,
    Mistyped,
    Suspicion,
    Type,
    Typed,
    typed,
)
from cohortrisk.expressions.unit_doubts import implausible_constant, mixed_units

NUMBER, DATE, TEXT, FLAG = Type(Kind.NUMBER), Type(Kind.DATE), Type(Kind.TEXT), Type(Kind.FLAG)
DURATION = Type(Kind.NUMBER, unit=units.DAYS)
_CHOICES = ("case", "coalesce", "least", "greatest")
_MIRRORED = {"=": "=", "<>": "<>", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_YEAR_IN_DIGITS = 10_000
"""floor((20050301 - 19500401) / 10000) is an age. Beside this number, such dates are taken as numbers."""


class Typer:
    """`spellings` are other texts of the model or analysis. Where two differ only in case, it counts."""

    def __init__(
        self, tree: Tree, type_of: Callable[[str], Type], read_dates: DateReader, spellings: Collection[str]
    ) -> None:
        self._types = {name: type_of(name) for name in tree.names}
        if _YEAR_IN_DIGITS in tree.numbers:
            digits = [name for name, one in self._types.items() if one.kind == Kind.DATE and one.dated]
            self._types |= {name: replace(self._types[name], kind=Kind.NUMBER) for name in digits}
        self._read_dates = read_dates
        uses = Counter(text.lower() for text in {*tree.texts, *spellings})
        self._cased = {text for text, count in uses.items() if count > 1}
        self._naturals: dict[Node, Type] = {}
        self._operations: dict[Node, Typed] = {}
        self._readings: dict[tuple[object, ...], Typed] = {}
        self.inputs: dict[Input, Typed] = {}
        self.comparisons: dict[Typed, Comparison] = {}
        self.suspicions: dict[Suspicion, None] = {}

    def natural(self, node: Node) -> Type:
        if node not in self._naturals:
            if node.op == "name":
                found = self._types[node.value]
            elif node.op in CONSTANTS:
                found = constant_type(node)
            elif node.op in _CHOICES:
                found = self._common(_alternatives(node))
            else:
                found = self._operation(node).type
            self._naturals[node] = found
        return self._naturals[node]

    def read(self, node: Node, wanted: Type) -> Typed:
        key = node, wanted.kind, wanted.unit, wanted.scaled
        if key not in self._readings:
            if node.op == "name":
                found = self._name(node.value, wanted.kind)
            elif node.op in CONSTANTS:
                found = _constant(constant_as(node, wanted, self._read_dates), wanted.kind)
            elif node.op in _CHOICES:
                found = self._choice(node, wanted)
            else:
                found = self._converted(self._operation(node), wanted.kind)
            self._readings[key] = found
        return self._readings[key]

    def _common(self, nodes: Sequence[Node], comparing: bool = False) -> Type:
        """Also notes what is suspect in the units that meet."""
        types = [self.natural(node) for node in nodes]
        common = common_type(types)
        if common.kind == Kind.NUMBER:
            numbers = [node.value for node in nodes if node.op == "number"]
            found = [mixed_units(types), *(implausible_constant(one, common, comparing) for one in numbers)]
            self.suspicions |= dict.fromkeys(filter(None, found))
        return common

    def _input(self, name: str, kind: Kind, as_level: bool = False) -> Typed:
        given = Input(name, kind, as_level)
        if given not in self.inputs:
            own = replace(self._types[name], kind=kind)
            self.inputs[given] = Typed("input", own, value=given, names=frozenset([name]))
        return self.inputs[given]

    def _name(self, name: str, kind: Kind) -> Typed:
        own = self._types[name]
        if own.firmness == Firmness.FIXED and own.kind != Kind.NULL:
            return self._converted(self._input(name, own.kind), kind)
        if own.kind == Kind.DATE and kind in (Kind.NUMBER, Kind.CODE) and not own.dated:
            raise date_with_number()
        return self._input(name, Kind.NUMBER if kind == Kind.NULL else kind)

    def _converted(self, value: Typed, kind: Kind) -> Typed:
        """The conversions that need no CAST."""
        own = value.type
        if own.kind == kind:
            return value
        allowed = {(Kind.FLAG, Kind.NUMBER), (Kind.CODE, Kind.NUMBER), (Kind.TEXT, Kind.DATE)}
        if (own.kind, kind) in allowed or kind == Kind.TEXT or (own.yes_no and kind == Kind.FLAG):
            return typed("convert", Type(kind), value, value=False)
        subject = " and ".join(sorted(value.names)) or "a part of it"
        if {own.kind, kind} == {Kind.DATE, Kind.NUMBER}:
            raise date_with_number()
        if kind == Kind.FLAG:
            raise Mistyped(f"{subject} is not a condition. Compare it to a value, as in {subject} = 1.")
        raise Mistyped(
            f"{subject} gives {own.kind.value}, where {kind.value} is needed. Correct it, or use CAST."
        )

    def _choice(self, node: Node, wanted: Type) -> Typed:
        own = self.natural(node)
        if own.unit and not own.constant and wanted.kind == Kind.NUMBER:
            wanted = own
        args = [
            self.read(arg, wanted if node.op != "case" or index % 2 or index == len(node.args) - 1 else FLAG)
            for index, arg in enumerate(node.args)
        ]
        if node.value == "nullif" and args[0] in self.comparisons:
            self.comparisons[args[0]] = replace(self.comparisons[args[0]], guard=True)
        return typed(node.op, replace(own, kind=wanted.kind), *args)

    def _operation(self, node: Node) -> Typed:
        if node not in self._operations:
            self._operations[node] = self._typed_operation(node)
        return self._operations[node]

    def _typed_operation(self, node: Node) -> Typed:
        op, args = node.op, node.args
        if op in ("+", "-"):
            return self._sum(op, *args)
        if op in ("*", "/", "%", "//"):
            return self._product(op, *args)
        if op in _MIRRORED:
            if self.natural(args[0]).constant and not self.natural(args[1]).constant:
                return self._comparison(_MIRRORED[op], args[1], args[:1])
            return self._comparison(op, args[0], args[1:])
        if op in ("in", "same"):
            return self._comparison(op, args[0], args[1:])
        if op in ("and", "or", "xor", "not"):
            return typed(op, FLAG, *(self.read(arg, FLAG) for arg in args))
        if op == "is_null":
            own = self.natural(args[0])
            return typed(op, FLAG, self.read(args[0], TEXT if own.firmness == Firmness.CELLS else own))
        if op == "like":
            if args[1].op != "text":
                raise Mistyped("LIKE needs a pattern in single quotes, as in code LIKE 'I21%'.")
            return typed(op, FLAG, self.read(args[0], TEXT), value=(node.value, args[1].value))
        if op == "||":
            return typed(op, TEXT, *(self.read(arg, TEXT) for arg in args))
        return self._cast(args[0], *node.value) if op == "cast" else self._call(node.value, args)

    def _sum(self, op: str, left: Node, right: Node) -> Typed:
        first, second = self.natural(left), self.natural(right)
        if Kind.DATE in (first.kind, second.kind) or (
            op == "-" and second.kind == Kind.TEXT and second.dated
        ):
            return self._sum_with_date(op, left, right)
        common = self._common([left, right])
        number = replace(common, kind=Kind.NUMBER)
        varying = [one for one in (first, second) if not one.constant]
        certain = all(one.unit for one in varying) and not units.has_offset(common.unit)
        result = replace(_same_unit(common), scaled=common.scaled or not certain)
        return typed(op, result, self.read(left, number), self.read(right, number))

    def _sum_with_date(self, op: str, left: Node, right: Node) -> Typed:
        if op == "+" and self.natural(left).kind != Kind.DATE:
            left, right = right, left
        step = self.natural(right)
        if step.kind in (Kind.DATE, Kind.TEXT) or step.dated or (op == "-" and step.kind == Kind.NULL):
            if op == "+":
                raise Mistyped("two dates cannot be added. Add a number of days, as in exam + 30.")
            return typed("days_between", DURATION, self.read(left, DATE), self.read(right, DATE))
        date, sign = self.read(left, DATE), 1 if op == "+" else -1
        if right.op == "quantity" and (months := _whole_months(*right.value)):
            return typed("shift", DATE, date, value=sign * months)
        days = self.read(right, DURATION)
        if step.unit and not step.scaled and not step.constant:
            size = units.conversion(step.unit, units.DAYS)
            if size is None:
                raise Mistyped(f"a value in {step.unit} cannot be added to a date. Add a number of days.")
            days = typed("*", DURATION, days, _constant(size.factor, Kind.NUMBER))
        return typed(op, DATE, date, days)

    def _product(self, op: str, left: Node, right: Node) -> Typed:
        first, second = self.natural(left), self.natural(right)
        per = replace(first, kind=Kind.NUMBER) if right.op == "quantity" and op != "*" else NUMBER
        result = NUMBER
        if op == "/" and not second.constant:
            self._common([left, right])
        elif op in ("*", "/") and "number" in (left.op, right.op):
            own, factor = (second, left.value) if left.op == "number" else (first, right.value)
            # A large factor is most likely the user's own conversion to another unit.
            if 0.1 < abs(factor) < 10 and (op == "*" or right.op == "number"):
                result = Type(Kind.NUMBER, unit=own.unit, scaled=True)
        return typed(op, result, self.read(left, NUMBER), self.read(right, per))

    def _comparison(self, op: str, subject: Node, others: Sequence[Node]) -> Typed:
        equal = op in ("=", "<>", "in")
        if equal and any(other.op == "text" and not other.value for other in others):
            return self._with_empty_text(op, subject, others)
        own, common = self.natural(subject), self._compared_as(subject, others, equal)
        texts = [other.value.lower() for other in others if other.op == "text"]
        if equal and subject.op == "name" and len(texts) == len(others) and set(texts) <= own.synonyms.keys():
            operand = self._input(subject.value, Kind.TEXT, as_level=True)
            values = [_constant(own.synonyms[text], Kind.TEXT) for text in texts]
        else:
            operand, values = self.read(subject, common), [self.read(other, common) for other in others]
        constants = tuple(one.value for one in values if one.op == "constant" and one.value is not None)
        cased = frozenset(one for one in constants if isinstance(one, str) and one.lower() in self._cased)
        found = typed("in" if equal else op, FLAG, operand, *values, value=cased)
        if constants and operand.names:
            if equal and own.levels:
                _refuse_other_levels(operand, own.levels, constants)
            shown = "=" if equal or op == "same" else op
            self.comparisons[found] = Comparison(found, shown, constants, guard=op == "<>")
        return typed("not", FLAG, found) if op == "<>" else found

    def _compared_as(self, subject: Node, others: Sequence[Node], equal: bool) -> Type:
        own, types = self.natural(subject), [self.natural(other) for other in others]
        common = self._common([subject, *others], comparing=True)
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
        if Kind.TEXT in fixed and Kind.NUMBER in fixed | written:
            raise Mistyped("text is compared with a number. Put the value in single quotes, or use CAST.")
        return common

    def _with_empty_text(self, op: str, subject: Node, others: Sequence[Node]) -> Typed:
        """An empty cell has no value, so cause <> '' would have none either, where false is meant."""
        text = self.read(subject, TEXT)
        empty = typed("in", FLAG, text, _constant("", Kind.TEXT), value=frozenset())
        found = typed("or", FLAG, typed("is_null", FLAG, text), empty)
        if rest := [other for other in others if other.op != "text" or other.value]:
            found = typed("or", FLAG, found, self._comparison("in", subject, rest))
        return typed("not", FLAG, found) if op == "<>" else found

    def _cast(self, inner: Node, target: str, lenient: bool) -> Typed:
        own = self.natural(inner)
        kind = Kind.NUMBER if target == "whole" else Kind[target.upper()]
        if own.kind == Kind.CODE and target == "whole":
            kind = Kind.CODE
        if own.firmness < Firmness.FIXED and own.kind != Kind.DATE and not lenient:
            value = self.read(inner, replace(own, kind=kind))
        elif own.kind == Kind.DATE and own.dated and kind != Kind.DATE:
            value = self.read(inner, Type(kind))
        else:
            value = self.read(
                inner, TEXT if own.firmness == Firmness.CELLS and own.kind != Kind.DATE else own
            )
        result = replace(_same_unit(own), kind=kind)
        if value.type.kind != kind:
            value = typed("convert", result, value, value=not lenient and kind != Kind.DATE)
        if target == "whole" and kind == Kind.NUMBER:
            return typed("call", result, value, value="trunc")
        return typed("coalesce", result, value)

    def _call(self, name: str, args: Sequence[Node]) -> Typed:
        values = []
        for position, arg in enumerate(args):
            kind = functions.argument_kind(name, position)
            values.append(self.read(arg, Type(kind) if kind else self.natural(arg)))
        result = Type(functions.result_kind(name, values))
        if name in functions.KEEP_UNIT:
            result = _same_unit(self.natural(args[0]))
        return typed("call", result, *values, value=name)


def _alternatives(node: Node) -> Sequence[Node]:
    return (*node.args[1::2], node.args[-1]) if node.op == "case" else node.args


def _same_unit(own: Type) -> Type:
    return Type(Kind.NUMBER, unit=own.unit, scaled=own.scaled, measure=own.measure, users_unit=own.users_unit)


def _constant(value: object, kind: Kind) -> Typed:
    return Typed("constant", Type(kind, constant=True), value=value)


def _whole_months(number: float, unit: str) -> int:
    """The months in a quantity of months or years, by which a date moves on the calendar. Otherwise 0."""
    size = units.conversion(unit, "months")
    if size is None or size.factor < 1 or not float(number * size.factor).is_integer():
        return 0
    return int(number * size.factor)


def _refuse_other_levels(operand: Typed, levels: Sequence[str], constants: Sequence[object]) -> None:
    for text in map(str, constants):
        if text.lower() not in map(str.lower, levels):
            raise Mistyped(f"{min(operand.names)} is never '{text}'. {suggest(text, levels)}")

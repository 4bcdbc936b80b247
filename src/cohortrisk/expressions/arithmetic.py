"""The types of sums and products, of numbers and of dates."""

from dataclasses import replace

from cohortrisk import units
from cohortrisk.expressions.tree import Node
from cohortrisk.expressions.typer import Typer
from cohortrisk.expressions.types import (
    DATE,
    DURATION,
    NUMBER,
    Kind,
    Mistyped,
    Type,
    Typed,
    constant,
    in_same_unit,
    typed,
)


def add(typer: Typer, op: str, left: Node, right: Node) -> Typed:
    first, second = typer.natural(left), typer.natural(right)
    if Kind.DATE in (first.kind, second.kind) or (op == "-" and second.kind == Kind.TEXT and second.dated):
        return _sum_with_date(typer, op, left, right)
    common = typer.common([left, right])
    if op == "+":
        _refuse_offset(left, second)
        _refuse_offset(right, first)
    number = replace(common, kind=Kind.NUMBER)
    varying = [one for one in (first, second) if not one.constant]
    alike = {units.spelling(one.unit or "") for one in varying} <= {units.spelling(common.unit or "")}
    certain = alike and not units.has_offset(common.unit)
    result = replace(in_same_unit(common), scaled=common.scaled or not certain)
    return typed(op, result, typer.read(left, number), typer.read(right, number))


def _sum_with_date(typer: Typer, op: str, left: Node, right: Node) -> Typed:
    if op == "+" and typer.natural(left).kind != Kind.DATE:
        left, right = right, left
    step = typer.natural(right)
    if step.kind in (Kind.DATE, Kind.TEXT) or step.dated or (op == "-" and step.kind == Kind.NULL):
        if op == "+":
            raise Mistyped("two dates cannot be added. Add a number of days, as in exam + 30.")
        return typed("days_between", DURATION, typer.read(left, DATE), typer.read(right, DATE))
    date, sign = typer.read(left, DATE), 1 if op == "+" else -1
    if right.op == "quantity" and (months := _whole_months(*right.value)):
        return typed("shift", DATE, date, value=sign * months)
    days = typer.read(right, DURATION)
    if step.unit and not step.scaled and not step.constant:
        size = units.conversion(step.unit, units.DAYS)
        if size is None:
            raise Mistyped(f"a value in {step.unit} cannot be added to a date. Add a number of days.")
        days = typed("*", DURATION, days, constant(size.factor, Kind.NUMBER))
    return typed(op, DATE, date, days)


def multiply(typer: Typer, op: str, left: Node, right: Node) -> Typed:
    first, second = typer.natural(left), typer.natural(right)
    per = replace(first, kind=Kind.NUMBER) if right.op == "quantity" and op != "*" else NUMBER
    result = NUMBER
    if op != "*":
        _refuse_offset(right, first)
    if op == "/" and not second.constant:
        typer.common([left, right])
    elif op in ("*", "/") and "number" in (left.op, right.op):
        own, factor = (second, left.value) if left.op == "number" else (first, right.value)
        # A large factor is most likely the user's own conversion to another unit.
        if 0.1 < abs(factor) < 10 and (op == "*" or right.op == "number"):
            result = Type(Kind.NUMBER, unit=own.unit, scaled=True)
    return typed(op, result, typer.read(left, NUMBER), typer.read(right, per))


def _refuse_offset(step: Node, beside: Type) -> None:
    """HbA1c's units have different zeros: a level of 5 mmol/mol is 2.6%, but a step of 5 is 0.46."""
    found = units.conversion(step.value[1], beside.unit) if step.op == "quantity" and beside.unit else None
    if found and found.offset:
        raise Mistyped(
            f"a step in {step.value[1]} is not converted to {beside.unit} as a level is. Write it in "
            f"{beside.unit}."
        )


def _whole_months(number: float, unit: str) -> int:
    """The months in a quantity of months or years, by which a date moves on the calendar. Otherwise 0."""
    size = units.conversion(unit, "months")
    if size is None or size.factor < 1 or not float(number * size.factor).is_integer():
        return 0
    return int(number * size.factor)

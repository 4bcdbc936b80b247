"""A constant as the kind, and in the unit, of the value that it meets."""

import datetime
import re
from collections.abc import Callable
from typing import Any

import polars as pl

from cohortrisk import units
from cohortrisk.expressions.tree import Node
from cohortrisk.expressions.types import LONG_CODE, Firmness, Kind, Mistyped, Type

DateReader = Callable[[pl.Expr], pl.Expr]
"""From text to a Date, or to null."""
CONSTANTS = ("number", "quantity", "text", "date", "flag", "null")
YES_NO = {"yes": "yes", "true": "yes", "no": "no", "false": "no"}
YEARS = (1800, 2200)
_LIKE_A_DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{1,4}")


def iso_dates(text: pl.Expr) -> pl.Expr:
    return text.str.extract(r"^(\d{4}-\d\d?-\d\d?)(?:$|[T ])").str.to_date("%Y-%m-%d", strict=False)


def constant_type(node: Node) -> Type:
    def written(kind: Kind, **more: Any) -> Type:
        return Type(kind, Firmness.WRITTEN, constant=True, **more)

    if node.op == "number":
        long = isinstance(node.value, int) and abs(node.value) >= LONG_CODE
        return written(Kind.CODE if long else Kind.NUMBER, dated=_digits_as_date(node.value) is not None)
    if node.op == "quantity":
        return written(Kind.NUMBER, unit=node.value[1])
    if node.op == "text":
        return written(Kind.TEXT, dated=bool(_LIKE_A_DATE.fullmatch(node.value)))
    return written({"date": Kind.DATE, "flag": Kind.FLAG, "null": Kind.NULL}[node.op])


def constant_as(node: Node, wanted: Type, read_dates: DateReader) -> Any:
    value, kind = node.value, wanted.kind
    if node.op == "null":
        return None
    if node.op == "quantity" and kind == Kind.NUMBER:
        return in_unit_of(value[0], value[1], wanted)
    if kind == Kind.DATE and node.op in ("text", "date", "number"):
        return _date(node, read_dates)
    if kind == Kind.TEXT and node.op != "quantity":
        return (
            str(value).lower()
            if node.op == "flag"
            else str(value).removesuffix(".0")
            if node.op == "number"
            else value
        )
    if node.op == "text":
        if (
            kind in (Kind.NUMBER, Kind.FLAG)
            and value.lower() in YES_NO
            and (wanted.yes_no or kind == Kind.FLAG)
        ):
            value = YES_NO[value.lower()] == "yes"
        else:
            value = as_number(value)
    if node.op in ("number", "text", "flag") and value is not None:
        if kind == Kind.NUMBER:
            return float(value)
        if kind == Kind.CODE and value == int(value):
            return int(value)
        if kind == Kind.FLAG and value in (0, 1):
            return bool(value)
    raise Mistyped(f"{written_as(node)} stands where {kind.value} is needed. Correct it.")


def as_number(text: str) -> float | None:
    if re.fullmatch(r"\d{1,38}", text):
        return int(text)
    return float(text) if re.fullmatch(r"[-+]?(?:\d+\.?\d*|\.\d+)", text) else None


def written_as(node: Node) -> str:
    if node.op == "quantity":
        return f"{node.value[0]:g} {node.value[1]}"
    return f"'{node.value}'" if node.op in ("text", "date") else str(node.value)


def in_unit_of(number: float, unit: str, wanted: Type) -> float:
    if wanted.unit is None or wanted.scaled:
        raise Mistyped(
            f"{number:g} {unit} has a unit, but the value beside it has none that is known. Write the number "
            "alone, in the unit of that value. To multiply, write *."
        )
    found = units.conversion(unit, wanted.unit, wanted.measure)
    if found is None:
        raise Mistyped(f"{number:g} {unit} cannot be converted to {wanted.unit}. Write it in that unit.")
    return float(pl.select(units.converted(pl.lit(float(number)), found)).item())


def _digits_as_date(number: float) -> datetime.date | None:
    if isinstance(number, int) and YEARS[0] <= number // 10_000 < YEARS[1]:
        try:
            return datetime.date(number // 10_000, number // 100 % 100, number % 100)
        except ValueError:
            return None
    return None


def _date(node: Node, read_dates: DateReader) -> datetime.date:
    if node.op == "number":
        if found := _digits_as_date(node.value):
            return found
        raise date_with_number(node.value)
    read = pl.select(read_dates(pl.lit(node.value))).item()
    if not isinstance(read, datetime.date):
        raise Mistyped(f"'{node.value}' is not a date, or could be two. Write it as in '2019-12-31'.")
    return read


def date_with_number(number: float | None = None) -> Mistyped:
    year = int(number) if number is not None and YEARS[0] <= number < YEARS[1] else 1950
    return Mistyped(
        f"a date meets a number. Compare it with a date, as in born < '{year}-01-01', or take its year, as "
        f"in year(born) < {year}. One date less another is a number of days."
    )

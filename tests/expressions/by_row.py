"""Random expressions, each with a plain Python function that evaluates it on one row.

It shares no code with the package. None is a missing value. Brackets are written only where SQL's order of
operations needs them, so that the order is tested too.
"""

import calendar
import math
import operator
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

OR, AND, NOT, TEST, SUM, PRODUCT, ATOM = range(7)
WORDS = ["north", "South", "EAST", "it's", "a b"]
CODES = [900000000000013009, 900000000000013010, 900000000000013011, 22298006]
DAYS = [date(1949, 12, 31), date(1950, 1, 1), date(2000, 2, 29), date(2000, 3, 25), date(2013, 11, 5)]
NUMBERS = [0, 1, 2, 3, 0.5, 7, 49, -2, 30, 365.25]
ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS = {"=": operator.eq, "<>": operator.ne, **ORDER}


class Made(NamedTuple):
    text: str
    value: Callable
    binds: int = ATOM

    def at(self, binds):
        return self.text if self.binds >= binds else f"({self.text})"


def random_rows(random, count):
    def maybe(values):
        return None if random.random() < 0.15 else random.choice(values)

    spellings = [spell(word) for word in WORDS for spell in (str.lower, str.upper, str.title)]
    kinds = {"x": NUMBERS, "y.1": NUMBERS, "seen": DAYS, "end": DAYS, "my site": spellings, "code": CODES}
    return [
        {name: maybe(values) for name, values in (kinds | {"died": [True, False]}).items()}
        for _ in range(count)
    ]


def strictly(function, *parts):
    """Missing if any argument is, or if the result is no finite number."""

    def value(row):
        arguments = [part.value(row) for part in parts]
        if any(argument is None for argument in arguments):
            return None
        try:
            result = function(*arguments)
        except (ValueError, ZeroDivisionError, OverflowError):
            return None
        return None if isinstance(result, float) and not math.isfinite(result) else result

    return value


def joined(decisive, *parts):
    """AND is decided by a false, and OR by a true."""

    def value(row):
        values = [part.value(row) for part in parts]
        return decisive if decisive in values else None if None in values else not decisive

    return value


def years_on(day, years):
    year = day.year + years
    return date(year, day.month, min(day.day, calendar.monthrange(year, day.month)[1]))


def column(name, written=None):
    return Made(written or name, operator.itemgetter(name))


class Maker:
    def __init__(self, random):
        self.random, self.pick = random, random.choice

    def make(self, kind, depth):
        if depth <= 0:
            return self.leaf(kind)
        if self.random.random() < 0.25:
            return self.choice(kind, depth - 1)
        return getattr(self, kind)(depth - 1)

    def leaf(self, kind, constant=None):
        constant = self.random.random() < 0.35 if constant is None else constant
        if kind == "number":
            value = self.pick(NUMBERS)
            written = f"({value})" if value < 0 else str(value)
            return Made(written, lambda _: float(value)) if constant else column(self.pick(["x", "y.1"]))
        if kind == "date":
            value = self.pick(DAYS)
            written = self.pick([f"DATE '{value}'", f"{value}"])
            return Made(written, lambda _: value) if constant else column(self.pick(["seen", "end"]))
        if kind == "text":
            value = self.pick(WORDS)
            written = "'" + value.replace("'", "''") + "'"
            return Made(written, lambda _: value) if constant else column("my site", '"my site"')
        return column("died")

    def choice(self, kind, depth):
        one, other = self.make(kind, depth), self.make(kind, depth)
        form = self.pick(
            ["coalesce", "case", "case", *(["least", "greatest"] if kind in ("number", "date") else [])]
        )
        if form == "case":
            test, otherwise = self.make("flag", depth), self.pick([other, None])
            written = f"CASE WHEN {test.text} THEN {one.text}{f' ELSE {other.text}' if otherwise else ''} END"
            return Made(
                written, lambda row: one.value(row) if test.value(row) else otherwise and other.value(row)
            )
        best = {"coalesce": operator.itemgetter(0), "least": min, "greatest": max}[form]

        def value(row):
            present = [value for value in (one.value(row), other.value(row)) if value is not None]
            return best(present) if present else None

        return Made(f"{form}({one.text}, {other.text})", value)

    def number(self, depth):
        a, b = self.make("number", depth), self.make("number", depth)
        form = self.pick(["+", "-", "*", "/", "/", "%", "call", "days", "year", "count", "nullif"])
        if form in "+-*/%":
            binds = SUM if form in "+-" else PRODUCT
            function = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
            value = strictly(lambda p, q: float(function.get(form, math.fmod)(p, q)), a, b)
            return Made(f"{a.at(binds)} {form} {b.at(binds + 1)}", value, binds)
        if form == "call":
            name, function = self.pick(
                [("sqrt", math.sqrt), ("abs", abs), ("floor", math.floor), ("ceil", math.ceil)]
            )
            return Made(f"{name}({a.text})", strictly(lambda p: float(function(p)), a))
        if form == "nullif":
            value = lambda row: None if a.value(row) == b.value(row) else a.value(row)  # noqa: E731
            return Made(f"nullif({a.text}, {b.text})", value)
        if form == "count":
            flag = self.make("flag", depth)
            return Made(
                f"{a.at(PRODUCT)} * ({flag.text})", strictly(lambda p, q: p * float(q), a, flag), PRODUCT
            )
        start, stop = self.make("date", depth), self.make("date", depth)
        if form == "year":
            return Made(f"year({start.text})", strictly(lambda day: float(day.year), start))
        days = strictly(lambda p, q: float((p - q).days), stop, start)
        return Made(f"{stop.at(SUM)} - {start.at(PRODUCT)}", days, SUM)

    def date(self, depth):
        day, step = self.make("date", depth), self.pick([1, 4, 30])
        if self.pick([True, False]):
            return Made(f"{day.at(SUM)} - {step}", strictly(lambda one: one - timedelta(step), day), SUM)
        return Made(f"{day.at(SUM)} + {step} years", strictly(lambda one: years_on(one, step), day), SUM)

    def text(self, depth):
        text = self.make("text", depth)
        name, function = self.pick([("lower", str.lower), ("upper", str.upper)])
        return Made(f"{name}({text.text})", strictly(function, text))

    def flag(self, depth):
        form = self.pick(
            ["and", "or", "not", "compare", "compare", "compare", "in", "between", "null", "code"]
        )
        if form in ("and", "or"):
            a, b, binds = self.make("flag", depth), self.make("flag", depth), AND if form == "and" else OR
            return Made(f"{a.at(binds)} {form.upper()} {b.at(binds + 1)}", joined(form == "or", a, b), binds)
        if form == "not":
            a = self.make("flag", depth)
            return Made(f"NOT {a.at(NOT)}", strictly(operator.not_, a), NOT)
        if form == "code":
            sign, code = self.pick(list(COMPARISONS)), self.pick(CODES[:3])
            return Made(
                f"code {sign} {code}",
                strictly(lambda own: COMPARISONS[sign](own, code), column("code")),
                TEST,
            )
        kind = self.pick(["number", "number", "date", "text"])
        a, b, c = (self.make(kind, depth) for _ in range(3))

        def test(sign, other):
            fold = str.lower if kind == "text" else lambda value: value
            return Made("", strictly(lambda p, q: COMPARISONS[sign](fold(p), fold(q)), a, other))

        if form == "null":
            return Made(f"{a.at(SUM)} IS NOT NULL", lambda row: a.value(row) is not None, TEST)
        if form == "in":
            return Made(
                f"{a.at(SUM)} IN ({b.text}, {c.text})", joined(True, test("=", b), test("=", c)), TEST
            )
        if form == "between":
            written = f"{a.at(SUM)} BETWEEN {b.at(SUM)} AND {c.at(SUM)}"
            return Made(written, joined(False, test(">=", b), test("<=", c)), TEST)
        sign = self.pick(list(COMPARISONS))
        return Made(f"{a.at(SUM)} {sign} {b.at(SUM)}", test(sign, b).value, TEST)

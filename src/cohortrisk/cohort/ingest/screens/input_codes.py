"""Stray codes in the columns that an expression reads, which leave no trace in its result."""

from collections.abc import Collection, Iterator
from datetime import date

import polars as pl

from cohortrisk.cohort.ingest.screens.stray_codes import (
    ANSWER_CODES,
    EPOCH,
    MISSING_CODES,
    StrayCodes,
    StrayDates,
)
from cohortrisk.expressions.formula import Formula
from cohortrisk.expressions.types import Input, Kind
from cohortrisk.measures import Measure

_UNCHANGED = ("input", "case", "coalesce")
"""The operations that pass a column's values on as they are."""


class InputCodes:
    """One column of numbers or dates. `certain` are known to be codes, and `labelled` to be values."""

    def __init__(
        self, given: Input, formula: Formula, certain: Collection[float], labelled: Collection[float]
    ) -> None:
        tests = [one for one in formula.comparisons if given.name in one.operand.names]
        direct = [
            one
            for one in tests
            if one.operand.op in _UNCHANGED
            and one.operand.names == {given.name}
            and one.operand.type.kind == given.kind
        ]
        self._named = [_number(value) for one in direct if one.op == "=" for value in one.constants]
        self._limits = [(_number(one.constants[0]), one.op in (">", "<=")) for one in direct if one.op != "="]
        if tests and all(one.op == "=" for one in tests):
            usual = ANSWER_CODES
        elif tests and tests == direct:
            usual = MISSING_CODES
        else:
            usual = MISSING_CODES | {0.0}
        is_date = given.kind == Kind.DATE
        self.codes = StrayDates(births=True) if is_date else StrayCodes(usual - set(labelled), certain)

    def found(self, result: Measure | None) -> Iterator[tuple[float, pl.DataFrame]]:
        """The codes that the expression does not deal with. `result` is the known measure that it gives."""
        found = dict(self.codes.found([value for value in self._named if value not in ANSWER_CODES]))
        # In the mean of two pressures, say, the inputs are pressures too, and none of those is 0.
        like_result = result and result.plausible and 0 < result.plausible[0] <= self.codes.low
        if like_result and (zeros := self.codes.rows_at(0)) is not None:
            found[0.0] = zeros
        for code, rows in found.items():
            if code not in self._named and not any(self._parts(code, *limit) for limit in self._limits):
                yield code, rows

    def _parts(self, code: float, limit: float, goes_with_lower: bool) -> bool:
        """Whether a limit lies between the code and all other values, as in cigs < 99 and tmi > 0."""
        lower, upper = (self.codes.high, code) if code > self.codes.high else (code, self.codes.low)
        return lower <= limit < upper if goes_with_lower else lower < limit <= upper


def _number(constant: float | date) -> float:
    return float((constant - EPOCH).days if isinstance(constant, date) else constant)

"""Holding an expression against the data, to find where it cannot mean what its author meant."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from cohortrisk.expressions.formula import Formula
from cohortrisk.expressions.steps import CASE_DIFFERS, ELSE_FOR_MISSING, UNDEFINED, VALUE
from cohortrisk.expressions.tallies import Tally
from cohortrisk.expressions.types import Kind, Suspicion

_MANY_UNDEFINED = 0.1


@dataclass(frozen=True)
class Purpose:
    """What an expression is for, which decides what is suspect in its results."""

    must_hold: bool = False
    """It should be true for somebody."""
    must_fail: bool = False
    """It should be false for somebody."""
    picks_rows: bool = False
    is_status: bool = False
    in_file: bool = True


class Watch:
    """Sees one config key's expression on any number of batches, files and visits."""

    def __init__(self, purpose: Purpose) -> None:
        self._purpose = purpose
        self._counts: Counter[str] = Counter()
        self._static: dict[Suspicion, None] = {}
        self._tallies: dict[tuple[Any, ...], tuple[Tally, bool | None]] = {}
        self._of_numbers = False

    @property
    def tallies(self) -> list[Tally]:
        return [tally for tally, _ in self._tallies.values()]

    def see(self, formula: Formula, inputs: Sequence[pl.Series], height: int) -> pl.DataFrame:
        """Gives the formula's trace."""
        trace = formula.trace(inputs, height)
        self._static |= dict.fromkeys(formula.suspicions)
        self._of_numbers = any(one.kind == Kind.NUMBER for one in formula.inputs)
        counts = {name: int(trace[name].sum()) for name in (UNDEFINED, CASE_DIFFERS, ELSE_FOR_MISSING)}
        self._counts.update(counts, rows=height)
        if formula.inputs and formula.type.kind in (Kind.FLAG, Kind.NUMBER):
            values = trace[VALUE].cast(pl.Float64)
            self._counts.update(
                values=values.count(), ones=int((values == 1).sum()), zeros=int((values == 0).sum())
            )
            self._counts["conditions"] += bool(formula.type.kind == Kind.FLAG or formula.comparisons)
        for position, (comparison, column) in enumerate(formula.comparisons.items()):
            key = position, comparison.op, comparison.constants, comparison.operand.type.kind
            if key not in self._tallies:
                self._tallies[key] = Tally(comparison), formula.senses.get(comparison.test)
            self._tallies[key][0].add(trace[column])
        return trace

    def passed_over_for_case(self) -> int:
        return self._counts[CASE_DIFFERS]

    def undefined(self) -> Suspicion:
        count = self._counts[UNDEFINED]
        message = "Results that are not numbers, as from a division by 0, were set to missing."
        return Suspicion(
            "undefined_value", message, count, count > max(_MANY_UNDEFINED * self._counts["rows"], 5)
        )

    def suspicions(self) -> list[Suspicion]:
        """Each with its count, which is not 0. `undefined` is not among them."""
        found = [*self._static, *self._of_comparisons(), *self._of_marks()]
        if any(one.check == "implausible_threshold" for one in self._static):
            found = [one for one in found if one.check != "implausible_threshold" or one in self._static]
        if not any(one.doubt and one.count is None for one in found):
            found += self._of_results()
        counted = (replace(one, count=self._counts["rows"]) if one.count is None else one for one in found)
        return [one for one in dict.fromkeys(counted) if one.count]

    def _of_comparisons(self) -> Iterator[Suspicion]:
        named: dict[str, set[Any]] = {}
        matched = {tally.subject for tally in self.tallies if tally.held}
        for tally in self.tallies:
            named.setdefault(tally.subject, set()).update(tally.keys)
        for tally, sense in self._tallies.values():
            yield from tally.suspicions(named[tally.subject], tally.subject in matched, sense)
            yield from tally.merged_spellings(short_only=self._purpose.in_file)
            if self._purpose.is_status and sense:
                yield from tally.one_and_two()
            if not self._purpose.picks_rows:
                yield from tally.unknown_answers(named[tally.subject])

    def _of_marks(self) -> Iterator[Suspicion]:
        message = (
            "Rows that got the value after ELSE because a condition had no value. To keep them missing, "
            "start with WHEN x IS NULL THEN NULL."
        )
        doubt = self._of_numbers and self._purpose.must_fail
        yield Suspicion("missing_as_else", message, self._counts[ELSE_FOR_MISSING], doubt)

    def _of_results(self) -> Iterator[Suspicion]:
        counts, purpose = self._counts, self._purpose
        if not counts["conditions"]:
            return
        if purpose.must_hold and counts["zeros"] == counts["values"]:
            yield Suspicion(
                "never_true", "Rows, for none of which the condition holds. Check its codes and units."
            )
        elif purpose.must_fail and counts["ones"] == counts["values"] > 1:
            message = (
                "Rows for which the condition holds, while it fails for none. Check its codes and units. If "
                "an empty cell means no, write COALESCE(condition, false)."
            )
            yield Suspicion("always_true", message, counts["values"])

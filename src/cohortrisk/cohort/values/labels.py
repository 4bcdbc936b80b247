"""Refusing a config that takes a code for yes where the file's value labels say no."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import polars as pl

from cohortrisk.bands import number_label
from cohortrisk.cohort.values.cells import Cells, Evaluation, Parsed
from cohortrisk.cohort.values.numerals import code_number
from cohortrisk.expressions import words
from cohortrisk.expressions.types import ORDERINGS, Comparison, Kind


@dataclass(frozen=True)
class Contradiction:
    column: str
    code: float
    label: str
    opposites: tuple[str, ...]
    """The labels that were probably meant."""
    plain: bool
    """The label cannot be anything but a denial, as No and Alive cannot, and Non-fatal can."""

    @property
    def by_habit(self) -> bool:
        """The code is 1, which the config's author will have taken for yes without a look at the labels."""
        return self.code == 1

    @property
    def remedy(self) -> str:
        choices = (f"{self.column} = '{label}'" for label in (*self.opposites[:4], self.label))
        return f"Name the label, as in {' or '.join(choices)}."

    def __str__(self) -> str:
        code = number_label(self.code)
        return f"the code {code} of {self.column} counts as yes, but is labelled '{self.label}'"


def in_condition(found: Evaluation) -> tuple[list[Contradiction], bool]:
    """The contradictions in a condition, and whether another part of it shows that the codes are known."""
    contradictions, informed = [], False
    for comparison in found.formula.comparisons:
        operand, sense = comparison.operand, found.formula.senses.get(comparison.test)
        if sense is None or operand.type.kind != Kind.NUMBER or not operand.type.labels:
            continue
        cells = found.cells[min(operand.names)]
        chosen = [code for code in _codes(cells) if _meets(code, comparison) == sense]
        own = list(_contradictions(cells, chosen))
        contradictions += own
        informed |= not own and chosen != [1]
    return contradictions, informed


def in_flag(cells: Cells, read: Parsed) -> list[Contradiction]:
    """For a column that is read as yes or no. A recode by label says what it means."""
    codes = _codes(cells)
    if not codes or cells.evaluation or any(code_number(code) is None for code in cells.values):
        return []
    (name,) = cells.shown
    frame = pl.DataFrame({name: codes}).cast(cells.table.sample.schema[name], strict=False)
    readings = frame.select(read.value.cast(pl.Float64)).to_series()
    return list(_contradictions(cells, [code for code, one in zip(codes, readings, strict=True) if one == 1]))


def unknown_codes(cells: Cells) -> list[float]:
    """The codes whose labels say that there is no value, such as Refused."""
    return [code for code in _codes(cells) if words.says_unknown(cells.labels[code])]


def _codes(cells: Cells) -> list[float]:
    return (
        [float(code) for code in cells.labels if not isinstance(code, str)]
        if cells.dtype.is_numeric()
        else []
    )


def _meets(code: float, comparison: Comparison) -> bool:
    if comparison.op == "=":
        return code in comparison.constants
    return bool(ORDERINGS[comparison.op](code, comparison.constants[0]))


def _contradictions(cells: Cells, chosen: Collection[float]) -> Iterator[Contradiction]:
    """The chosen codes, if each of them denies what another code asserts."""
    labels = {code: cells.labels[code] for code in _codes(cells) if code not in unknown_codes(cells)}
    column = cells.shown[0]
    of_absence = words.names_an_absence(f"{column} {cells.table.descriptions.get(column, '')}")

    def plain(label: str) -> bool:
        return words.says_no_event(label) or (words.says_no(label) and not of_absence)

    def denies(label: str) -> bool:
        return plain(label) or (len(labels) == 2 and words.is_negation(label) and not words.says_no(label))

    opposites = [label for label in labels.values() if not denies(label)]
    picked = [code for code in chosen if code in labels]
    if opposites and all(denies(labels[code]) for code in picked):
        for code in picked:
            yield Contradiction(column, code, labels[code], tuple(opposites), plain(labels[code]))

"""At which of their exams people enter an analysis, and which missing inputs made that a later one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.baseline.flow import first_rows
from cohortrisk.cohort.cohort import starts_run
from cohortrisk.measures import column_of

EXAM = "_exam"
"""The baseline's number among the person's own exams, from 1."""
LACKED = "_lacked_"
"""Before a measure's name: whether it was missing at an earlier exam that could have been the baseline."""
_MOST_EXAMS = 10


def entry_columns(
    exams: pl.DataFrame, rows: NDArray[np.intp], eligible: Sequence[pl.Expr], required: Iterable[str]
) -> list[pl.Series]:
    """`EXAM` and `LACKED` for these rows of `exams`. `eligible` are the tests other than those of inputs."""
    starts = first_rows(exams["person"].to_numpy())
    first = starts[np.searchsorted(starts, rows, side="right") - 1]
    columns, later = [pl.Series(EXAM, rows - first + 1, pl.UInt32)], np.flatnonzero(rows > first)
    for name in required:
        lacked = np.zeros(len(rows), dtype=bool)
        if len(later) and exams[column_of(name)].has_nulls():
            missing = pl.all_horizontal(pl.col(column_of(name)).is_null(), *eligible)
            gaps = exams.select(missing).to_series().arg_true().to_numpy()
            lacked[later] = np.searchsorted(gaps, rows[later]) > np.searchsorted(gaps, first[later])
        columns.append(pl.Series(LACKED + name, lacked))
    return columns


@dataclass
class Entrants:
    """Counts of people, which add across partitions. Someone with several baselines enters at the first."""

    exams: Counter[int] = field(default_factory=Counter)
    lacked: Counter[str] = field(default_factory=Counter)
    moved: int = 0
    """Those who lacked any input at an earlier exam."""

    def add(self, baseline: pl.DataFrame) -> Self:
        flags = [column for column in baseline.columns if column.startswith(LACKED)]
        people = baseline.select(EXAM, *map(pl.selectors.by_name, flags))
        people = people.filter(baseline.select(starts_run("id")).to_series())
        self.exams.update(dict(people[EXAM].value_counts().rows()))
        self.lacked.update({flag.removeprefix(LACKED): int(people[flag].sum()) for flag in flags})
        self.moved += int(people.drop(EXAM).max_horizontal().sum()) if flags else 0
        return self

    def by_exam(self) -> dict[str, int]:
        """{'1': 900, '2': 80}, or nothing if all enter at their first. A long list ends in '10 or later'."""
        numbers = sorted(self.exams)
        if numbers in ([], [1]):
            return {}
        counts = {str(number): self.exams[number] for number in numbers}
        if len(numbers) > _MOST_EXAMS:
            rest = numbers[_MOST_EXAMS - 1 :]
            counts[f"{rest[0]} or later"] = sum(counts.pop(str(number)) for number in rest)
        return counts

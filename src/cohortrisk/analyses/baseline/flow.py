"""Counting the people who are lost at each test for entry."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.models.inputs import ages_in_words
from cohortrisk.results.flow import Step, flow_table

Tests = dict[Step | str, pl.Expr]
"""The reason for leaving somebody out, with the condition for staying in. Null fails."""


class Flow:
    """The participant flow of one analysis, as exclusion criteria are applied in turn."""

    def __init__(self, people: int) -> None:
        self._remaining: dict[Step | str, int] = {"In the cohort": people}

    def passing(self, exams: pl.DataFrame, tests: Tests) -> NDArray[np.intp]:
        """The rows, sorted by `person`, that pass every test. A person stays while any of their rows does."""
        numbered = (test.alias(str(number)) for number, test in enumerate(tests.values()))
        results = exams.lazy().select("person", *numbered).collect()
        alive, passed = np.ones(exams.height, dtype=bool), np.zeros(exams.height, dtype=np.uint16)
        for number in range(len(tests)):
            alive &= results[str(number)].fill_null(False).to_numpy()
            passed += alive
        furthest = np.maximum.reduceat(passed, first_rows(exams["person"].to_numpy()))
        for number, reason in enumerate(tests):
            self._remaining[reason] = int(np.count_nonzero(furthest > number))
        return np.flatnonzero(alive)

    def table(self, analysis: str, name: str) -> pl.DataFrame:
        return flow_table(analysis, name, self._remaining.items())


def first_rows(person: NDArray[np.generic]) -> NDArray[np.intp]:
    """Where each person's rows begin."""
    first = np.ones(len(person), dtype=bool)
    first[1:] = person[1:] != person[:-1]
    return np.flatnonzero(first)


def age_test(ages: tuple[float, float] | None) -> Tests:
    """From the first age up to, but not including, the second. With no ages, anyone whose age is known."""
    if ages is None:
        return {"Age not known": pl.col("age").is_not_null()}
    words = ages_in_words(ages)
    return {Step(f"Not aged {words}", "ages", words): pl.col("age").is_between(*ages, closed="left")}

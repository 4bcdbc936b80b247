"""Counting the people who are lost at each test for entry."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.models.inputs import ages_in_words
from cohortrisk.results.flow import Step, flow_table
from cohortrisk.stats.arrays import Flags

Tests = dict[Step | str, pl.Expr]
"""The reason for leaving somebody out, with the condition for staying in. Null fails."""


class Flow:
    """The participant flow of one analysis, as exclusion criteria are applied in turn."""

    def __init__(self, people: int) -> None:
        self._remaining: dict[Step | str, int] = {"In the cohort": people}

    def passing(self, exams: pl.DataFrame, tests: Tests) -> NDArray[np.intp]:
        """The rows, sorted by `person`, that pass every test. A person stays while any of their rows does."""
        numbered = (test.alias(str(number)) for number, test in enumerate(tests.values()))
        results, person = exams.select("person", *numbered), exams["person"]
        alive = pl.repeat(True, exams.height, eager=True)
        rows, people = -1, 0
        for number, reason in enumerate(tests):
            alive &= results[str(number)].fill_null(False)
            if alive.sum() != rows:  # Many tests leave out no row.
                left = person.filter(alive).to_numpy()
                rows, people = len(left), int(np.count_nonzero(_is_first(left)))
            self._remaining[reason] = people
        return np.flatnonzero(alive.to_numpy())

    def table(self, analysis: str, name: str) -> pl.DataFrame:
        return flow_table(analysis, name, self._remaining.items())


def first_rows(person: NDArray[np.generic]) -> NDArray[np.intp]:
    """Where each person's rows begin."""
    return np.flatnonzero(_is_first(person))


def _is_first(person: NDArray[np.generic]) -> Flags:
    first = np.ones(len(person), dtype=bool)
    np.not_equal(person[1:], person[:-1], out=first[1:])
    return first


def age_test(ages: tuple[float, float] | None) -> Tests:
    """From the first age up to, but not including, the second. With no ages, anyone whose age is known."""
    if ages is None:
        return {"Age not known": pl.col("age").is_not_null()}
    words = ages_in_words(ages)
    return {Step(f"Not aged {words}", "ages", words): pl.col("age").is_between(*ages, closed="left")}

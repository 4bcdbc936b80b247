"""How `cohortrisk check` tries an analysis: as far as choosing its people."""

from collections.abc import Iterator
from typing import Protocol

import polars as pl

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.results import Tables


class Trial(Protocol):
    """What `trial(config, entry)` in an analysis's check.py returns."""

    accounts: Tables
    """The `flow` and `checks` of the partitions so far, stacked."""

    @property
    def people(self) -> int | None:
        """How many enter, if there is one such number."""
        ...

    def add(self, cohort: Cohort) -> None:
        """Try one partition. An InputError is something that would stop a run."""
        ...

    def lines(self) -> Iterator[str]:
        """What `check` prints of it. An InputError is a mistake that only all partitions together show."""
        ...


def left_out(flow: pl.DataFrame) -> str:
    """'Missing sbp: 4; Not aged 30 to 74: 12', from the stacked flows of any partitions."""
    steps = flow.group_by("step", maintain_order=True).agg(pl.sum("excluded")).rows()
    return "; ".join(f"{step}: {count:,}" for step, count in steps if count)

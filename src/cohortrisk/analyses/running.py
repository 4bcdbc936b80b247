"""What a function in an analysis's run.py is given and returns. It reads and writes no file itself."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import polars as pl

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Entry, Keys, keys_by_name
from cohortrisk.results import Tables

if TYPE_CHECKING:
    from cohortrisk.models.equation import Equation
    from cohortrisk.models.recalibrated import Recalibrated

Models = Mapping[str, "Equation | Recalibrated"]
Labels = Mapping[str, tuple[str | None, str | None]]
"""The label and unit of each of the config's measures."""


@dataclass(frozen=True)
class Output:
    tables: Tables = field(default_factory=dict)
    """Declared result tables, for tables/ and the report."""
    models: Models = field(default_factory=dict)
    """For models/, by the stem of the file."""
    records: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    """Tables with a row for each person, by their path in the analysis's `records` folder, less .parquet."""
    passed: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    """For later work only."""


class Earlier(Protocol):
    """The output of work that this work needs."""

    @property
    def tables(self) -> Tables: ...

    @property
    def models(self) -> Models: ...

    @property
    def passed(self) -> Mapping[str, pl.DataFrame]: ...


@dataclass(frozen=True)
class Inputs:
    """What a `Work` asked for."""

    entries: Sequence[Entry]
    options: Mapping[str, Any]
    partitions: Callable[[Collection[str] | None], Iterator[Cohort]]
    """The cohort, one partition in memory at a time. It need hold only these measures; None is all."""
    earlier: Mapping[str, Sequence[Earlier]]
    cohort_name: str = ""
    labels: Labels = field(default_factory=dict)

    def keys(self, kind: type[Keys]) -> dict[str, Keys]:
        """The keys of its entries of one analysis, by their names."""
        return keys_by_name(self.entries, kind)

"""What an analysis's jobs.py says: the pieces of work that its entries call for.

The workflow makes each piece a job, and the Python API does the same pieces in memory.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeVar

from cohortrisk.analyses import ANALYSES, Analysis
from cohortrisk.config.analysis import Entry

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Work:
    rule: str
    """The rule in workflow/rules/, and the function in the analysis's run.py that does the work."""
    title: str
    entries: Sequence[Entry]
    """All of the config that the function is given. The first is of the analysis whose work this is."""
    _: KW_ONLY
    options: Mapping[str, Any] = field(default_factory=dict)
    """Anything else that it is given, as JSON can hold it."""
    needs: Mapping[str, Sequence["Work"]] = field(default_factory=dict)
    """Earlier work whose output it reads, by the name of the rule's input."""
    reads_cohort: bool = True
    partition: int | None = None
    """If it reads only one."""
    uses_labels: bool = True
    """Whether it reads the cohort's title and the measures' labels, so that a change to those reruns it."""
    memory: tuple[float, float] = (2, 1.5)
    """Megabytes for each megabyte of text in one partition, and in the whole cohort."""

    @property
    def analysis(self) -> Analysis:
        return self.entries[0].analysis


@dataclass(frozen=True)
class Outlook:
    """What is known of the cohort before it is read."""

    timed_outcomes: Sequence[str]
    partitions: int = 1
    large: bool = False
    """Whether work is worth dividing. In a small cohort, starting a process costs more than the work."""
    keeps_records: bool = True
    """Whether optional tables with a row for each person are wanted."""
    min_count: int | None = None
    """The report's, for work whose model files must show no small count."""

    def batches(self, items: Sequence[T]) -> list[Sequence[T]]:
        """Each item alone in a large cohort, and otherwise all together."""
        return [[item] for item in items] if self.large else [items]


def all_work(entries: Iterable[Entry], outlook: Outlook) -> list[Work]:
    """The work of every analysis, each piece after those that it needs."""
    entries, planned = list(entries), list[Work]()
    for analysis in ANALYSES:
        if own := [entry for entry in entries if entry.analysis == analysis]:
            planned += list(analysis.module("jobs").jobs(own, outlook, tuple(planned)))
    return planned


def of_several(index: int, count: int) -> str:
    """The end of a title: ' (2 of 4)'."""
    return f" ({index + 1} of {count})" if count > 1 else ""

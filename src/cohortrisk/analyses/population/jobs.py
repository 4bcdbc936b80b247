"""A job for each population."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.work import Outlook, Work
from cohortrisk.config.analysis import Entry


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    for entry in entries:
        title = f"Applying {entry.name} to the population"
        yield Work("population", title, [entry], uses_labels=False, memory=(1, 0.5))

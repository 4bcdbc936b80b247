"""A job for each entry of `risks`, or one for all of them in a small cohort."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.work import Outlook, Work
from cohortrisk.config.analysis import Entry


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    for batch in outlook.batches(entries):
        title = f"Estimating risks: {', '.join(entry.name for entry in batch)}"
        yield Work("risks", title, batch, uses_labels=False, memory=(2, 2))

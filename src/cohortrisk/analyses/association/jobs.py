"""A job for each association, or one for all of them in a small cohort."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.work import Outlook, Work
from cohortrisk.config.analysis import Entry


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    for batch in outlook.batches(entries):
        names = ", ".join(entry.name for entry in batch)
        yield Work("association", f"Fitting the association {names}", batch, memory=(4, 2.5))

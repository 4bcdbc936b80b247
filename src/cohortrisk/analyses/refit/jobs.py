"""A job for each refit, or one for all of them in a small cohort."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.work import Outlook, Work
from cohortrisk.config.analysis import Entry


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    for batch in outlook.batches(entries):
        yield Work(
            "refit",
            f"Refitting {', '.join(entry.name for entry in batch)}",
            batch,
            options={"min_count": outlook.min_count},
        )

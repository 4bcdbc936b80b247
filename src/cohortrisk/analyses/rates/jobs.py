"""Periods are cut one partition at a time, and their sums are then added into rates."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.work import Outlook, Work, of_several
from cohortrisk.config.analysis import Entry, keys_by_name


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    (rates,) = keys_by_name(entries, Rates).values()
    outcomes = rates.chosen(outlook.timed_outcomes)
    periods = [
        Work(
            "periods",
            f"Cutting periods for {', '.join(batch)}{of_several(part, outlook.partitions)}",
            entries,
            options={"outcomes": batch, "part": part, "keep_periods": outlook.keeps_records},
            partition=part,
            uses_labels=False,
            memory=(6, 0),
        )
        for batch in outlook.batches(outcomes)
        for part in range(outlook.partitions)
    ]
    yield from periods
    yield Work(
        "weighted_rates" if rates.weighted else "rates",
        "Computing rates",
        entries,
        options={"outcomes": outcomes},
        needs={"periods": periods},
        reads_cohort=rates.weighted,
        uses_labels=False,
        memory=(6, 2) if rates.weighted else (1, 0.5),
    )

"""A job for each validation and, beside it, the bootstrap for optimism."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.work import Outlook, Work, of_several
from cohortrisk.config.analysis import Entry, keys_by_name

RESAMPLES_A_JOB = 25


def jobs(entries: Sequence[Entry], outlook: Outlook, earlier: Sequence[Work]) -> Iterator[Work]:
    refits = {entry.name: (entry, work) for work in earlier if work.rule == "refit" for entry in work.entries}
    corrected, validations, resamples = [], [], []
    for entry, keys in zip(entries, keys_by_name(entries, Validation).values(), strict=True):
        used = [refits[name] for name in keys.refit_names()]
        given, fits = [entry, *(refit for refit, _ in used)], list(dict.fromkeys(work for _, work in used))
        validate = Work("validate", f"Validating {entry.name}", given, needs={"refits": fits}, memory=(2, 2))
        shares = _shares(keys, outlook)
        own = [
            Work(
                "resample",
                f"Resampling {entry.name}{of_several(part, len(shares))}",
                given,
                options={**share, "min_count": outlook.min_count if used else None},
                uses_labels=False,
            )
            for part, share in enumerate(shares)
        ]
        yield from (validate, *own)
        if own:
            corrected.append(entry)
            validations.append(validate)
            resamples += own
    if corrected:
        needs = {"validations": validations, "resamples": resamples}
        yield Work(
            "optimism",
            "Correcting for optimism",
            corrected,
            needs=needs,
            reads_cohort=False,
            uses_labels=False,
            memory=(0, 0),
        )


def _shares(keys: Validation, outlook: Outlook) -> list[dict[str, int]]:
    """The resamples of each job.

    The default number falls as events grow, and is not known until they are read. So those stay in one job.
    """
    most = keys.replicates()
    size = RESAMPLES_A_JOB if outlook.large and keys.resamples is not None else max(most, 1)
    return [{"start": start, "stop": min(start + size, most)} for start in range(0, most, size)]

"""Who is in an entry of `risks`, and from when."""

import polars as pl

from cohortrisk.analyses.baseline.entrants import EXAM
from cohortrisk.analyses.baseline.needs import Needs
from cohortrisk.analyses.baseline.outcomes import check_outcomes
from cohortrisk.analyses.baseline.people import choose_baseline
from cohortrisk.analyses.rates.periods import with_rows_at_entry
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, stack, table
from cohortrisk.results.checks import check_row

_LATE = 1 / 12
"""Years. A first exam that is so long after entry is not the visit at which the person entered."""


def choose_people(cohort: Cohort, needs: Needs) -> tuple[pl.DataFrame, Tables]:
    """The baseline of one partition, with its `flow` and `checks`."""
    if needs.section.baseline.exam != "entry":
        baseline, accounts = choose_baseline(cohort, needs)
        return baseline, stack([accounts, _late_baselines(baseline, cohort, needs)])
    check_outcomes(cohort, needs)
    if not _can_start_at_entry(cohort, needs):
        raise InputError(
            f"{needs.place}.baseline: with start-stop rows, or an outcome that is found at exams, "
            "observation starts at an exam and not at entry. Remove it."
        )
    baseline, accounts = choose_baseline(with_rows_at_entry(cohort), needs)
    return baseline.with_columns(pl.lit(1, pl.UInt32).alias(EXAM)), accounts  # Entry is no numbered exam.


def _can_start_at_entry(cohort: Cohort, needs: Needs) -> bool:
    return "stop" not in cohort.exams.columns and cohort.outcomes[needs.section.outcome].detection != "exam"


def _late_baselines(baseline: pl.DataFrame, cohort: Cohort, needs: Needs) -> Tables:
    """A config with `people.entry` that says nothing of the baseline may well mean time from that entry."""
    if not cohort.own_entry or "baseline" in needs.section.model_fields_set:
        return {}
    entries = baseline.select("id", exam="entry").join(cohort.people.select("id", "entry"), on="id")
    late = entries.filter(pl.col("exam") - pl.col("entry") > _LATE).height
    if not (late and _can_start_at_entry(cohort, needs)):
        return {}
    message = (
        "People whose risk is counted from their first exam, over a month after people.entry. Write "
        "'baseline: entry' to count from entry, or 'baseline: first_complete' to keep this."
    )
    return {"checks": table("checks", [check_row("baseline_after_entry", needs.place, late, message, True)])}

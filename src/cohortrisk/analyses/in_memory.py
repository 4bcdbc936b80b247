"""Running an analysis on a cohort in memory, by the same pieces of work as the workflow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from cohortrisk.analyses import analysis_named
from cohortrisk.analyses.running import Inputs, Models, Output
from cohortrisk.analyses.screening.claims import Claims
from cohortrisk.analyses.screening.empty import empty_analyses
from cohortrisk.analyses.screening.screen import screened
from cohortrisk.analyses.work import Outlook, Work, all_work
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import Entry
from cohortrisk.results import Tables, published, stack
from cohortrisk.yaml_files import parse_section


@dataclass(frozen=True)
class Result:
    """What a run would write under tables/, models/ and scores/."""

    tables: Tables
    models: Models = field(default_factory=dict)
    scores: pl.DataFrame | None = None


def entry_of(analysis: str, name: str, keys: Mapping[str, Any], place: str | None = None) -> Entry:
    """An entry from a function's keywords. Errors name `place`, or else the function."""
    found = analysis_named(analysis)
    checked = parse_section(found.module("config").KEYS, keys, place or found.function or found.key)
    return Entry(found, name, checked)


def run_in_memory(cohort: Cohort, entry: Entry, *needed: Entry) -> Result:
    """The result of `entry`, with the doubts about it. `needed` are the entries that it names."""
    outputs = outputs_of(cohort, entry, *needed)
    tables = stack(output.tables for output in outputs)
    doubts = [screened(cohort, Claims.of_entries([entry, *needed])), empty_analyses(tables["flow"])]
    return Result(
        published(stack([tables, *doubts])),
        {stem: model for output in outputs for stem, model in output.models.items()},
        next((frame for output in outputs for frame in output.records.values()), None),
    )


def outputs_of(cohort: Cohort, entry: Entry, *needed: Entry) -> list[Output]:
    """The output of each piece of the entry's own work."""
    done: dict[Work, Output] = {}
    for work in all_work([entry, *needed], Outlook(cohort.timed_outcomes, keeps_records=False)):
        earlier = {role: [done[one] for one in needs] for role, needs in work.needs.items()}
        inputs = Inputs(work.entries, work.options, lambda _: iter([cohort]), earlier)
        done[work] = getattr(work.analysis.module("run"), work.rule)(inputs)
    return [output for work, output in done.items() if work.analysis == entry.analysis]

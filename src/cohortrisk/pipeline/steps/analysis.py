"""Does one piece of an analysis's work."""

from functools import partial

from cohortrisk.analyses import analysis_named
from cohortrisk.analyses.running import Inputs
from cohortrisk.config.analysis import Entry
from cohortrisk.pipeline.handover import StoredOutput, partitions, write_output
from cohortrisk.pipeline.task import Task


def analysis(task: Task) -> None:
    settings, entries = task.settings, []
    for kind, name, keys in settings["entries"]:
        found = analysis_named(kind)
        entries.append(Entry(found, name, found.module("config").KEYS.model_validate(keys)))
    inputs = Inputs(
        entries,
        settings["options"],
        partial(partitions, task, only=settings["partition"]),
        {role: list(map(StoredOutput, jobs)) for role, jobs in task.inputs.items() if role != "cohort"},
        settings["cohort_name"],
        {name: (label, unit) for name, (label, unit) in settings["labels"].items()},
    )
    own = entries[0].analysis
    write_output(task, getattr(own.module("run"), task.rule)(inputs), own.records)

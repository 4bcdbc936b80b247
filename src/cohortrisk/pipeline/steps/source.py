"""Prepares the files of a config that has a `source`."""

from cohortrisk.config.source import Source
from cohortrisk.errors import InputError
from cohortrisk.pipeline.handover import write_tables
from cohortrisk.pipeline.task import Task


def source(task: Task) -> None:
    given = Source.model_validate(task.settings["source"])
    files, accounts = given.chosen.prepare(task.out.path)
    task.out.add(files)
    if changed := set(map(str, given.files())) ^ set(task.files):
        raise InputError(f"{min(changed)} was added or removed during the run. Run again.")
    write_tables(task, accounts)

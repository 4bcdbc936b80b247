"""Reads the user's files into partitions."""

from cohortrisk.cohort.code_table import code_table
from cohortrisk.cohort.read import read_partitions
from cohortrisk.config.data import DataConfig
from cohortrisk.pipeline.handover import read_tables, write_partition, write_tables
from cohortrisk.pipeline.task import PARSED, Task
from cohortrisk.results import stack, total


def cohort(task: Task) -> None:
    data = DataConfig.model_validate(task.settings["data"])
    if task.inputs["source"]:
        data = data.with_folder(task.input("source").path)
    parsed = [path for job in task.inputs.get("parsed", ()) for path in job.within(PARSED).values()]
    partitions, accounts = read_partitions(data, task.settings["partitions"], task.scratch, parsed), []
    for part, (people, tables) in enumerate(partitions):
        write_partition(task, part, people)
        accounts.append(tables)
    lists = code_table(data, task.scratch)
    if not task.inputs["source"]:
        task.refuse_other_files(data.files())
    write_tables(task, stack([read_tables(task.inputs["source"]), total(stack(accounts)), lists]))

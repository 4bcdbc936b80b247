"""Parses a share of the rows of the user's files, for the job that makes the cohort of them."""

from cohortrisk.cohort.ingest.sources import Share
from cohortrisk.cohort.read import Reading
from cohortrisk.config.data import DataConfig
from cohortrisk.pipeline.task import PARSED, Task


def parse(task: Task) -> None:
    data, share = DataConfig.model_validate(task.settings["data"]), Share(*task.settings["share"])
    task.out.add(
        Reading(data, task.scratch).parse(task.settings["partitions"], task.out.path / PARSED, share)
    )
    task.refuse_other_files(data.files())

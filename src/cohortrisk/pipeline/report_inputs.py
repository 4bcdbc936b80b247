"""What the steps that draw and write the report read."""

from pathlib import Path

from cohortrisk.config.root import Config
from cohortrisk.pipeline.handover import read_tables
from cohortrisk.pipeline.task import PUBLISHED, Task
from cohortrisk.report.document import Document
from cohortrisk.report.outline import outline


def document_of(task: Task) -> Document:
    config = Config.model_validate(task.settings["config"])
    return outline(config, read_tables(task.inputs["tables"]), task.settings.get("provenance", {}))


def figure_files(task: Task, suffix: str) -> dict[str, Path]:
    files = (path for job in task.inputs["figures"] for path in job.within(f"{PUBLISHED}/figures").values())
    return {path.stem: path for path in files if path.suffix == suffix}

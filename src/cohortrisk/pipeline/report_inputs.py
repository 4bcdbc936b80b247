"""What the steps that draw and write the report read."""

import json
from pathlib import Path

from cohortrisk.config.root import Config
from cohortrisk.pipeline.handover import read_tables
from cohortrisk.pipeline.task import PUBLISHED, Task
from cohortrisk.report.document import Document
from cohortrisk.report.outline import outline

_last: dict[str, Document] = {}
"""A worker does several of the report's jobs, and makes their document once."""


def document_of(task: Task) -> Document:
    config, provenance = task.settings["config"], task.settings["provenance"]
    key = json.dumps([config, provenance, task.input("tables").files])
    if key not in _last:
        _last.clear()
        _last[key] = outline(Config.model_validate(config), read_tables(task.inputs["tables"]), provenance)
    return _last[key]


def figure_files(task: Task, suffix: str) -> dict[str, Path]:
    files = (path for job in task.inputs["figures"] for path in job.within(f"{PUBLISHED}/figures").values())
    return {path.stem: path for path in files if path.suffix == suffix}

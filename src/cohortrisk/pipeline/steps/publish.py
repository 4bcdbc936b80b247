"""Publishes the run, and clears away the jobs of earlier runs."""

import os
import shutil
from pathlib import Path

from cohortrisk.errors import InputError
from cohortrisk.pipeline import publish as publishing
from cohortrisk.pipeline.fingerprints import code_hash
from cohortrisk.pipeline.job_folder import discard
from cohortrisk.pipeline.jobs import load_plan
from cohortrisk.pipeline.task import PUBLISHED, SUMMARY, Task
from cohortrisk.pipeline.workspace import Workspace


def publish(task: Task) -> None:
    provenance, outputs = task.settings["provenance"], {}
    if code_hash() != provenance["source_sha256"]:
        raise InputError("cohortrisk, or a library that it uses, changed during the run. Run again.")
    for job in task.all_inputs():
        for name, path in job.within(PUBLISHED).items():
            if name in outputs:
                raise InputError(
                    f"Two results would both be called {name}. Rename one's entry in the config."
                )
            outputs[name] = job.files[f"{PUBLISHED}/{name}"]["sha256"]
            _copy(path, task.scratch / name)
    with task.writing(SUMMARY) as path:
        _copy(task.input("page").path / SUMMARY, path)
    with task.workspace.lock("publish"):
        plan = load_plan(task.workspace.plan)
        if plan[-1].address != task.address:
            raise InputError("A later run has taken over this output folder.")
        publishing.publish(task.scratch, outputs, provenance | {"run": task.address}, task.workspace)
        _clear(task.workspace, {job.path for job in plan})


def _copy(source: Path, target: Path) -> None:
    """A copy that is on the disk before it is moved into place. A link would let an edit reach our own."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with Path(shutil.copyfile(source, target)).open("rb") as file:
        os.fsync(file.fileno())


def _clear(workspace: Workspace, keep: set[str]) -> None:
    for spec in list(workspace.folder.glob("specs/*/*.json")):
        if (job := f"{spec.parent.name}/{spec.stem}") not in keep:
            discard(workspace.folder / job)
            workspace.job_log(job).unlink(missing_ok=True)
            spec.unlink(missing_ok=True)

"""Running one job, with its inputs checked before it reads them and again after."""

import errno
import json
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from cohortrisk.errors import InputError
from cohortrisk.pipeline.faults import Fault, record_fault
from cohortrisk.pipeline.fingerprints import checksums, state
from cohortrisk.pipeline.job_folder import DamageError, JobFolder
from cohortrisk.pipeline.jobs import address_of, load_plan
from cohortrisk.pipeline.task import Task
from cohortrisk.pipeline.workspace import Workspace


def run_job(output: Path) -> int:
    """Make the folder WORKSPACE/RULE/ADDRESS, or else record a fault. Gives the exit status."""
    rule, workspace = output.parent.name, Workspace(output.parents[2])
    job, started = f"{rule}/{output.name}", time.monotonic()
    try:
        with _missing_is_damage(workspace):
            _make(output, rule, workspace)
    except InputError as error:
        fault = Fault("mistake", job, str(error))
    except DamageError as error:
        fault = Fault("damage", job, f"{error} Running again mends that.")
    except Exception as error:
        traceback.print_exc()
        is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        fault = Fault("disk_full" if is_full else "crash", job, f"The job {job} failed.")
    else:
        print(f"Made {job} in {time.monotonic() - started:.1f} s.")
        return 0
    print(f"Error: {fault.message}", file=sys.stderr)
    with suppress(OSError):
        record_fault(fault, workspace)
    return 2 if fault.kind == "mistake" else 1


def _make(output: Path, rule: str, workspace: Workspace) -> None:
    spec = _spec(rule, output.name, workspace)
    planned = {job.path: job.inputs for job in load_plan(workspace.plan)}.get(f"{rule}/{output.name}", {})
    inputs = {
        role: [JobFolder.open(workspace.folder / path) for path in paths]
        for role, paths in (planned | spec["inputs"]).items()
    }
    with workspace.private_scratch() as private:
        out, scratch = JobFolder(private / "out"), private / "scratch"
        out.path.mkdir()
        scratch.mkdir()
        task = Task(rule, output.name, spec["settings"], spec["files"], inputs, out, scratch, workspace)
        step = getattr(import_module(f"cohortrisk.pipeline.steps.{spec['step']}"), spec["step"])
        with _as_planned(task), _undamaged(task):
            step(task)
        out.move_to(output)


@contextmanager
def _missing_is_damage(workspace: Workspace) -> Iterator[None]:
    """A job's own scratch files are on no list, so their loss shows only when they are used."""
    try:
        yield
    except FileNotFoundError as error:
        if error.filename and Path(error.filename).is_relative_to(workspace.folder):
            raise DamageError(f"{error.filename} was removed while it was in use.") from None
        raise


def _spec(rule: str, address: str, workspace: Workspace) -> dict[str, Any]:
    path = workspace.spec(f"{rule}/{address}")
    with suppress(OSError, ValueError):
        text = path.read_text(encoding="utf-8")
        if address_of(rule, text) == address:
            return dict(json.loads(text))
    raise DamageError(f"{path} is missing or damaged.")


@contextmanager
def _as_planned(task: Task) -> Iterator[None]:
    """The user's files must have their planned checksums, and not be written to while the step runs.

    A change also explains any error of the step's, and so takes its place.
    """
    paths = list(map(Path, task.files))
    before = {path: state(path) for path in paths}

    def check() -> None:
        now = checksums(paths, task.workspace)
        for path in paths:
            if now[str(path)] != task.files[str(path)] or state(path) != before[path]:
                raise InputError(f"{path} changed while it was being read. Run again once it is saved.")

    check()
    try:
        yield
    finally:
        check()


@contextmanager
def _undamaged(task: Task) -> Iterator[None]:
    """Likewise for the folders of earlier jobs, and for what the step itself has written so far."""
    before = {
        folder.path / name: state(folder.path / name) for folder in task.all_inputs() for name in folder.files
    }
    for folder in task.all_inputs():
        folder.verify()
    try:
        yield
    finally:
        task.out.verify()
        for path, was in before.items():
            if state(path) != was:
                raise DamageError(f"{path} changed while it was being read.")

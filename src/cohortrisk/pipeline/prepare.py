"""What happens before Snakemake starts: take the output folder, write the plan, and clear away damage."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cohortrisk.atomic import write_text
from cohortrisk.config.root import Config
from cohortrisk.pipeline import publish
from cohortrisk.pipeline.faults import recorded_faults
from cohortrisk.pipeline.job_folder import MANIFEST, discard, is_whole
from cohortrisk.pipeline.jobs import Job, save_plan
from cohortrisk.pipeline.locks import Lock
from cohortrisk.pipeline.plan import Planner
from cohortrisk.pipeline.sealed import read_sealed
from cohortrisk.pipeline.workspace import Workspace


@dataclass(frozen=True)
class Run:
    config: Config
    workspace: Workspace
    jobs: list[Job]
    lock: Lock
    """Keeps other runs out of the output folder until it is released."""

    def folder_of(self, job: Job) -> Path:
        return self.workspace.folder / job.path

    def is_done(self, job: Job) -> bool:
        return (self.folder_of(job) / MANIFEST).exists()

    def pending(self) -> list[Job]:
        """The jobs that Snakemake will run: those that are not done, if another of them needs them."""
        needed, found = {self.jobs[-1].path}, []
        for job in reversed(self.jobs):
            if job.path in needed and not self.is_done(job):
                needed.update(*job.inputs.values())
                found.append(job)
        return found[::-1]

    def is_published(self) -> bool:
        """Whether the output folder holds every result of this plan, unchanged."""
        last = self.jobs[-1]
        return is_whole(self.folder_of(last)) and publish.is_published(last.address, self.workspace)

    def repair(self) -> bool:
        """Write the plan, and remove every job's folder that is not whole. True if there was damage.

        If the results are up to date no folder will be read, so none is verified.
        """
        workspace, published = self.workspace, self.is_published()
        in_doubt = self.jobs[:-1] if not published or recorded_faults(workspace) else []
        damaged = [f for f in map(self.folder_of, in_doubt) if f.exists() and not is_whole(f)]
        for folder in damaged if published else [*damaged, self.folder_of(self.jobs[-1])]:
            discard(folder)
        shutil.rmtree(workspace.faults, ignore_errors=True)
        workspace.clear_dead_scratch()
        for job in self.jobs:
            _write_if_different(workspace.spec(job.path), job.spec)
        plan_lost = read_sealed(workspace.plan) is None
        save_plan(self.jobs, workspace.plan)
        return plan_lost or bool(damaged)


def prepare(
    config: Config, workspace: Workspace, config_files: Iterable[Path] = (), on_cluster: bool = False
) -> Run:
    lock = workspace.lock()
    try:
        planner = Planner(config, workspace, on_cluster)
        run = Run(config, workspace, planner.plan(), lock)
        publish.refuse_to_overwrite(publish.DOCUMENTS, workspace)
        publish.refuse_results_as_inputs([*config_files, *planner.files], workspace)
        run.repair()
    except BaseException:
        lock.release()
        raise
    return run


def _write_if_different(path: Path, text: str) -> None:
    with suppress(OSError):
        if path.read_bytes() == text.encode():
            return
    write_text(path, text)

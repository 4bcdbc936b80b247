"""Running Snakemake on a prepared run, and showing its progress."""

import os
import shutil
import subprocess
import time
from contextlib import suppress

from rich.console import Console
from rich.text import Text

from cohortrisk.errors import InputError, RunError
from cohortrisk.pipeline.cluster import on_cluster
from cohortrisk.pipeline.engine import Engine
from cohortrisk.pipeline.faults import Fault, recorded_faults
from cohortrisk.pipeline.prepare import Run
from cohortrisk.pipeline.shipped import SNAKEFILE
from cohortrisk.pipeline.workers.starting import started_workers, useful_workers

FULL_DISK_BYTES = 10_000_000
ATTEMPTS = 3
"""Files that vanish under a run are made again. If that keeps happening, the run stops and says so."""


def launch(run: Run, engine: Engine, cores: int | None, flags: list[str], verbose: bool) -> None:
    """Run Snakemake until it succeeds, or fails for a reason other than damage to the workspace.

    `engine` serves the first attempt.
    """
    for left in reversed(range(ATTEMPTS)):
        with engine:
            status = run_snakemake(run, engine, cores, flags, verbose)
        paths = {job.path for job in run.jobs}
        faults = [fault for fault in recorded_faults(run.workspace) if fault.job in paths]
        if status == 0 and (flags or run.is_published()):
            return
        kinds = {fault.kind for fault in faults}
        mendable = left and not kinds & {"mistake", "disk_full"}
        if not (mendable and (run.repair() or "damage" in kinds or status == 0)):
            raise _failure(run, faults, verbose)
        print("Some intermediate files were damaged during the run. Making them again.", flush=True)
        engine = Engine()


def run_snakemake(run: Run, engine: Engine, cores: int | None, flags: list[str], verbose: bool) -> int:
    """Gives its exit status. Its output goes to the terminal if `verbose`, and otherwise to its log file."""
    workspace = run.workspace
    # Our lock and whole-or-absent outputs replace these guards of Snakemake's, which a kill leaves set.
    for guard in ("locks", "incomplete"):
        shutil.rmtree(workspace.folder / ".snakemake" / guard, ignore_errors=True)
    # A folder's name covers all that it depends on. Other triggers would redo a cluster's work locally.
    arguments = ["--rerun-triggers=mtime"]
    if not on_cluster(flags):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 10**6
        arguments += ["--resources", f"mem_mb={memory}"]
    arguments += [*flags, "--snakefile", str(SNAKEFILE), "--cores", str(cores or _available_cores())]
    arguments += ["--directory", str(workspace.folder), "--scheduler", "greedy", "--config", "planned=1"]
    environment = ({"POLARS_MAX_THREADS": str(cores)} if cores else {}) | os.environ
    # A flag or a profile may change where and how a job's command runs, so then each does its own job.
    pending = [] if flags or on_cluster(flags) else run.pending()
    with (
        started_workers(useful_workers(pending, cores or _available_cores()), environment) as workers,
        workspace.log.open("w") as log,
    ):
        # Snakemake holds the lock and the workers too, so that it goes on if only this process is killed.
        held = [run.lock.fileno(), *workers.keep_open]
        output = None if verbose else log.fileno()
        engine.start(arguments, {**environment, **workers.environment}, output, held)
        with engine.process as snakemake:
            if not verbose:
                _show_progress(run, snakemake)
    return snakemake.returncode


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _show_progress(run: Run, snakemake: "subprocess.Popen[bytes]") -> None:
    console = Console(highlight=False)
    pending = run.pending()
    total, started = len(pending), time.monotonic()
    with console.status("") as status:
        running = True
        while running:
            status.update(Text(pending[0].title if pending else "Finishing"))
            with suppress(subprocess.TimeoutExpired):
                snakemake.wait(0.1)
            running = snakemake.returncode is None
            left = run.pending()
            for job in [job for job in pending if job not in left]:
                pending.remove(job)
                line = f"[{total - len(pending):>2}/{total}] {time.monotonic() - started:5.1f} s  {job.title}"
                console.print(Text(line), soft_wrap=True)


def _failure(run: Run, faults: list[Fault], verbose: bool) -> Exception:
    workspace, kinds = run.workspace, {fault.kind for fault in faults}
    earlier = (workspace.out / "report.html").exists() and not run.is_published()
    old = f"\nThe files in {workspace.out} are from an earlier run." if earlier else ""
    if mistakes := sorted({fault.message for fault in faults if fault.kind == "mistake"}):
        return InputError("\n".join(mistakes) + old)
    if "disk_full" in kinds or shutil.disk_usage(workspace.out).free < FULL_DISK_BYTES:
        return RunError(f"The disk that holds {workspace.out} is full. Free some space and run again.{old}")
    if "damage" in kinds:
        return RunError(
            f"Something keeps removing or changing files in {workspace.folder}. Stop it, or choose another "
            f"--out.{old}"
        )
    if faults:
        where = f"Its log is {workspace.job_log(faults[0].job)}"
    else:
        where = f"Snakemake's log is {'above' if verbose else f'in {workspace.log}'}"
    return RunError(f"A step failed. {where}. Running again resumes from there.{old}")

"""The processes that do a local run's jobs."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from cohortrisk.config.root import load_config
from cohortrisk.pipeline.faults import recorded_faults
from cohortrisk.pipeline.prepare import prepare
from cohortrisk.pipeline.workers.starting import started_workers, useful_workers
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import EXAMS, RATES, tables_of, write_study


@pytest.fixture
def run(tmp_path):
    prepared = prepare(load_config(write_study(tmp_path, rates=RATES)), Workspace(tmp_path / "out"))
    with prepared.lock:
        yield prepared


def job_command(run, job, workers):
    """It lists its imports, which shows whether it did the job itself."""
    line = [sys.executable, "-X", "importtime", "-m", "cohortrisk.pipeline", "job", run.folder_of(job)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(line, env=os.environ | workers.environment, **pipes)


def workers_of(process):
    found = []
    for child in process.children():
        with suppress(psutil.Error):
            found += [child] if "cohortrisk.pipeline.workers.serving" in child.cmdline() else []
    return found


def test_a_worker_does_each_job_and_its_command_tells_how_it_went(run, tmp_path):
    cohort, describe = run.jobs[:2]
    with started_workers(1, os.environ) as workers:
        for job in (cohort, describe):
            command = job_command(run, job, workers)
            printed, imports = command.communicate()
            assert (command.returncode, run.is_done(job)) == (0, True)
            assert printed.startswith(f"Made {job.path}")
            assert "polars" not in imports
        (tmp_path / "exams.csv").write_text(EXAMS.replace("145", "146"))
        command = job_command(run, cohort, workers)
        assert "exams.csv changed" in command.communicate()[1]
        assert command.returncode == 2
    assert [fault.kind for fault in recorded_faults(run.workspace)] == ["mistake"]
    assert workers_of(psutil.Process()) == []


def test_a_job_fails_if_its_worker_dies_and_the_next_does_without(run):
    cohort = run.jobs[0]
    spec = run.workspace.spec(cohort.path)
    spec.unlink()
    os.mkfifo(spec)
    with started_workers(1, os.environ) as workers:
        command = job_command(run, cohort, workers)
        with spec.open("w"):  # This returns once the worker is in the job.
            (worker,) = workers_of(psutil.Process())
            worker.kill()
            assert "may have run out of memory" in command.communicate()[1]
        assert (command.returncode, run.is_done(cohort)) == (1, False)
        spec.unlink()
        run.repair()
        command = job_command(run, cohort, workers)
        assert "polars" in command.communicate()[1]
        assert (command.returncode, run.is_done(cohort)) == (0, True)


def test_with_nowhere_for_a_socket_there_are_no_workers(tmp_path, monkeypatch):
    (deep := tmp_path / ("long" * 30)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(deep))
    with started_workers(1, os.environ) as workers:
        assert (workers.environment, workers_of(psutil.Process())) == ({}, [])


def test_no_more_workers_start_than_can_be_busy(run):
    """The most at once are two jobs of figures, and the Excel file."""
    assert [useful_workers(run.jobs, cores) for cores in (1, 64)] == [1, 3]
    assert [useful_workers(jobs, 64) for jobs in (run.jobs[-1:], [])] == [1, 0]


@pytest.mark.usefixtures("stubbed")
def test_a_run_goes_on_if_only_its_command_is_killed_and_leaves_no_worker(run_here, tmp_path):
    config, out = write_study(tmp_path, rates=RATES), tmp_path / "out"
    line = [sys.executable, "-m", "cohortrisk", "run", config, "--out", out]
    with psutil.Popen(line, stdout=subprocess.DEVNULL, env=os.environ | {"TMPDIR": str(tmp_path)}) as command:
        while not any(out.glob(".cohortrisk/cohort/*")):
            assert command.poll() is None
            time.sleep(0.02)
        workers = workers_of(command)
        command.send_signal(signal.SIGKILL)
    assert workers
    _, alive = psutil.wait_procs(workers, timeout=60)
    assert alive == []
    run_here(config, tmp_path / "clean", documents=False)
    assert tables_of(out) == tables_of(tmp_path / "clean")

"""A run whose files are removed, cut short or edited gives a clean run's tables, or none."""

import errno
import fcntl
import json
import os
import shutil
import socket
import subprocess
import sys
from importlib import import_module

import polars as pl
import pytest

from cohortrisk.errors import InputError, RunError
from cohortrisk.pipeline.job_folder import MANIFEST, DamageError, JobFolder, is_whole
from cohortrisk.pipeline.locks import Lock
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import tables_of
from tests.pipeline.sabotage import ACTS, results, write_cohort

TRIALS = int(os.environ.get("FAULT_TRIALS", 2 * len(ACTS)))


def test_after_any_fault_no_result_is_missing_or_false_and_the_next_run_is_clean(root, tmp_path):
    line = [sys.executable, "-m", "tests.pipeline.sabotage", tmp_path, "0", str(TRIALS - 1)]
    trials = list(map(json.loads, subprocess.check_output(line, cwd=root, text=True).splitlines()))
    assert len(trials) == TRIALS
    assert [one for one in trials if not (one["complete"] and one["honest"] and one["mended"])] == []
    assert {one["status"] for one in trials if one["act"] == "kill"} == {-9}
    assert {one["status"] for one in trials if one["act"] == "edit input"} <= {0, 2}
    assert {one["status"] for one in trials if one["act"] in ("delete", "truncate", "edit", "purge")} == {0}


@pytest.fixture(scope="module")
def clean(run_here, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    run_here(write_cohort(folder, 1), folder / "out", documents=False)
    return folder / "out"


@pytest.fixture
def run(run_here, tmp_path):
    config = write_cohort(tmp_path, 1)

    def again():
        run_here(config, tmp_path / "out", documents=False)
        return tmp_path / "out"

    return again


def before_each(monkeypatch, target, act):
    """Call `act` with the arguments of every call of a function, before the function itself."""
    module, _, name = target.rpartition(".")
    original = getattr(import_module(module), name)

    def wrapped(*arguments, **keywords):
        act(*arguments)
        return original(*arguments, **keywords)

    monkeypatch.setattr(target, wrapped)


def test_blocks_of_people_leave_no_trace(run, clean, monkeypatch):
    monkeypatch.setattr("cohortrisk.cohort.store.MOST_PEOPLE", 7)
    assert results(run()) == results(clean)


def test_deleting_every_data_file_costs_only_a_rerun(run, clean, tmp_path):
    for file in [path for path in run().rglob("*") if path.suffix in (".parquet", ".arrow")]:
        file.unlink()
    config = tmp_path / "config.yaml"
    config.write_text(config.read_text() + "data_note: Only the report depends on this.\n")
    assert results(run()) == results(clean)


@pytest.mark.parametrize("removed", ["its first partition", "all its scratch"])
def test_a_job_whose_scratch_is_removed_under_it_does_not_finish_with_half_the_people(
    run, clean, monkeypatch, capsys, removed
):
    done = []

    def remove_once(_, folder):
        if folder.name == "0001" and not done:
            done.append(shutil.rmtree(folder.with_name("0000") if "first" in removed else folder.parents[2]))

    before_each(monkeypatch, "cohortrisk.pipeline.handover.write_cohort", remove_once)
    out = run()
    assert "Making them again" in capsys.readouterr().out
    assert pl.read_csv(out / "tables/fits.csv")["people"].item() == 60
    assert tables_of(out) == tables_of(clean)


def test_a_file_in_the_place_of_a_jobs_folder_is_damage_too(run, clean):
    (folder,) = run().glob(".cohortrisk/rates/*")
    shutil.rmtree(folder)
    folder.touch()
    (folder.parents[2] / "report.html").unlink()
    assert tables_of(run()) == tables_of(clean)


def test_files_that_keep_vanishing_stop_the_run_with_nothing_published(run, monkeypatch, tmp_path):
    before_each(
        monkeypatch, "cohortrisk.pipeline.handover.load_cohort", lambda folder, _: shutil.rmtree(folder)
    )
    with pytest.raises(RunError, match="keeps removing"):
        run()
    assert results(tmp_path / "out") == {}


def test_a_job_that_outlives_its_run_keeps_its_scratch_and_a_dead_one_does_not(tmp_path):
    workspace = Workspace(tmp_path)
    (workspace.scratch / "dead").mkdir(parents=True)
    with workspace.private_scratch() as live:
        (live / "part").touch()
        workspace.clear_dead_scratch()
        assert [path.name for path in workspace.scratch.glob("*/*")] == ["part"]
        assert not (workspace.scratch / "dead").exists()
    assert list(workspace.scratch.iterdir()) == []


@pytest.mark.parametrize("undone", [False, True], ids=["edited", "edited and restored"])
@pytest.mark.parametrize(
    ("file", "reader"),
    [
        ("mine.yaml", "cohortrisk.analyses.validation.run.run_validation"),
        ("exams.csv", "cohortrisk.pipeline.steps.cohort.read_partitions"),
    ],
    ids=["model", "data"],
)
def test_an_input_that_changes_while_it_is_read_stops_the_run(
    run, clean, monkeypatch, tmp_path, file, reader, undone
):
    path = tmp_path / file
    text = path.read_text()

    def restore(task):
        if task.rule in ("cohort", "validate"):
            path.write_text(text)

    with monkeypatch.context() as patch:
        before_each(
            patch, reader, lambda *_: path.write_text(text.replace("-0.05", "-0.06").replace(",1,", ",0,"))
        )
        if undone:
            writer = "steps.cohort.write_tables" if file == "exams.csv" else "steps.analysis.write_output"
            before_each(patch, f"cohortrisk.pipeline.{writer}", lambda task, *_: restore(task))
        with pytest.raises(InputError, match=f"{file} changed while it was being read"):
            run()
    path.write_text(text)
    assert results(run()) == results(clean)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/a").write_text("1234")
    made = JobFolder(tmp_path / "new")
    made.add([tmp_path / "new/a"])
    made.move_to(tmp_path / "rule/0f")
    assert is_whole(tmp_path / "rule/0f")
    return tmp_path / "rule/0f"


@pytest.mark.parametrize(
    "harm",
    [
        lambda folder: (folder / "a").write_text("1235"),
        lambda folder: (folder / "a").unlink(),
        lambda folder: (folder / MANIFEST).unlink(),
        lambda folder: (folder / MANIFEST).write_text((folder / MANIFEST).read_text().replace('"a"', '"b"')),
    ],
    ids=["same size", "absent", "no list", "edited list"],
)
def test_a_folder_is_whole_only_as_its_list_says(folder, harm):
    harm(folder)
    with pytest.raises(DamageError):
        JobFolder.open(folder).verify()


def test_another_jobs_folder_is_not_whole_here_and_a_copy_of_its_own_is(folder, tmp_path):
    assert not is_whole(shutil.copytree(folder, folder.with_name("1f")))
    assert is_whole(shutil.copytree(folder, tmp_path / "elsewhere/0f"))


@pytest.fixture
def no_flock(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)


def test_a_run_needs_no_flock(no_flock, run, clean):
    out = run()
    assert tables_of(out) == tables_of(clean)
    assert list(out.rglob("*.owner")) == []


def test_without_flock_a_lock_ends_with_its_process(no_flock, tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as holder:
        (tmp_path / "run.owner").write_text(f"{socket.gethostname()} {holder.pid}")
        with Lock(tmp_path / "run.lock") as lock:
            assert not lock.try_to_take()
        holder.communicate(b"\n")
    with Lock(tmp_path / "run.lock") as lock, Lock(tmp_path / "run.lock") as other:
        assert lock.try_to_take()
        assert not other.try_to_take()


def test_without_flock_a_lock_of_another_host_is_the_users_to_lift(no_flock, tmp_path):
    workspace = Workspace(tmp_path)
    (workspace.scratch / "theirs").mkdir(parents=True)
    for owner in (workspace.folder / "run.owner", workspace.scratch / "theirs.owner"):
        owner.write_text("another-node 1")
    with pytest.raises(InputError, match="run.owner.*another-node.*no locks.*delete the file"):
        workspace.lock()
    workspace.clear_dead_scratch()
    assert (workspace.scratch / "theirs").is_dir()

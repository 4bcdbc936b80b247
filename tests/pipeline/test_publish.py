import errno
import json
import shutil
from pathlib import Path

import pytest

from cohortrisk.errors import InputError
from cohortrisk.pipeline.fingerprints import checksum
from cohortrisk.pipeline.job_folder import DamageError
from cohortrisk.pipeline.publish import UNFINISHED, is_published, publish, refuse_results_as_inputs
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import results_of


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "out")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(workspace, name, files):
    shutil.rmtree(workspace.scratch, ignore_errors=True)
    write(workspace.scratch, files)
    outputs = {file: checksum(workspace.scratch / file) for file in files}
    publish(workspace.scratch, outputs, {"tool": "cohortrisk", "run": name}, workspace)


def test_stale_results_go_and_the_users_files_stay(workspace):
    run(workspace, "a", {"tables/old.csv": "1", "tables/rates.csv": "1", "periods/mi/part.parquet": "1"})
    write(workspace.out, {"tables/mine.csv": "x", "notes.txt": "x"})
    run(workspace, "b", {"tables/rates.csv": "2"})
    assert set(results_of(workspace.out)) == {
        "tables/rates.csv",
        "tables/mine.csv",
        "notes.txt",
        "provenance.json",
    }
    assert not (workspace.out / "periods").exists()
    assert is_published("b", workspace)
    assert not is_published("a", workspace)


@pytest.mark.parametrize("mine", ["tables/rates.csv", "tables", "tables/rates.csv/x", "provenance.json"])
def test_a_users_file_in_the_way_stops_the_run_and_changes_nothing(workspace, mine):
    write(workspace.out, {mine: "mine"})
    before = results_of(workspace.out)
    with pytest.raises(InputError, match="not written by cohortrisk.*another --out"):
        run(workspace, "a", {"report.html": "1", "tables/rates.csv": "1"})
    assert results_of(workspace.out) == before


def test_an_edited_result_is_kept(workspace):
    run(workspace, "a", {"report.docx": "ours"})
    write(workspace.out, {"report.docx": "a day's work"})
    assert not is_published("a", workspace)
    run(workspace, "a", {"report.docx": "ours"})
    assert [path.read_text() for path in (workspace.out / "edited").iterdir()] == ["a day's work"]
    assert (workspace.out / "report.docx").read_text() == "ours"


def test_only_results_are_removed_whatever_the_provenance_lists(workspace):
    write(workspace.out.parent, {"mine.csv": "x", "out/notes.txt": "x"})
    listed = dict.fromkeys(
        ["../mine.csv", "tables/../../mine.csv", "notes.txt", str(workspace.out / "notes.txt")]
    )
    write(workspace.out, {"provenance.json": json.dumps({"tool": "cohortrisk", "outputs": listed})})
    run(workspace, "a", {"report.html": "1"})
    assert {"mine.csv", "out/notes.txt"} <= set(results_of(workspace.out.parent))


def test_a_result_cannot_be_an_input_of_the_run_that_would_replace_it(workspace):
    run(workspace, "a", {"models/chd.yaml": "1"})
    with pytest.raises(InputError, match="Copy it out"):
        refuse_results_as_inputs([workspace.out / "models/chd.yaml"], workspace)


@pytest.mark.parametrize("moves", range(4))
def test_publishing_that_was_cut_short_leaves_nothing_missing_and_is_put_right(workspace, monkeypatch, moves):
    run(workspace, "a", {"tables/a.csv": "a", "tables/z.csv": "a"})
    replace, left = Path.replace, iter(range(moves))

    def cut_short(source, target):
        if ".cohortrisk" not in target.parts and next(left, None) is None:
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", cut_short)
        with pytest.raises(KeyboardInterrupt):
            run(workspace, "b", {"tables/b.csv": "b", "tables/z.csv": "b"})
    assert {"tables/a.csv", "tables/z.csv", "provenance.json"} <= set(results_of(workspace.out))
    assert (workspace.out / UNFINISHED).exists() == (moves > 0)
    assert not is_published("a", workspace)
    assert not is_published("b", workspace)
    run(workspace, "c", {"tables/z.csv": "c"})
    assert set(results_of(workspace.out)) == {"tables/z.csv", "provenance.json"}


@pytest.mark.parametrize("lost", ["provenance.json", ".cohortrisk/published.json"])
@pytest.mark.parametrize("text", [None, '{"tool": "coho'])
def test_either_record_of_our_files_is_enough(workspace, lost, text):
    run(workspace, "a", {"tables/a.csv": "a", "report.html": "a"})
    (workspace.out / lost).unlink()
    write(workspace.out, {lost: text} if text else {})
    assert not is_published("a", workspace)
    run(workspace, "b", {"report.html": "b"})
    assert is_published("b", workspace)
    assert not (workspace.out / "tables").exists()


def test_a_staged_file_that_is_not_as_its_job_wrote_it_is_not_published(workspace):
    write(workspace.scratch, {"tables/a.csv": "whole"})
    outputs = {"tables/a.csv": checksum(workspace.scratch / "tables/a.csv")}
    write(workspace.scratch, {"tables/a.csv": "who"})
    with pytest.raises(DamageError):
        publish(workspace.scratch, outputs, {}, workspace)
    assert results_of(workspace.out) == {}


def test_a_folder_on_another_disk_is_published_to(workspace, monkeypatch):
    replace = Path.replace

    def within_a_disk(source, target):
        if source.parent != target.parent:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", within_a_disk)
    run(workspace, "a", {"tables/a.csv": "a"})
    assert is_published("a", workspace)

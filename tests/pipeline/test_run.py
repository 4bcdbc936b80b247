"""The workflow, run as a user runs it."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

from cohortrisk.pipeline.fingerprints import checksum
from tests.pipeline.runs import EXAMS, RATES, results_of, write_study


def person_years(out):
    return pl.read_csv(out / "tables/rates.csv", glob=False)["person_years"].sum()


def test_the_life_of_an_output_folder(command, run_here, tmp_path):
    study, out = tmp_path / "étude d'été [1] {a}", tmp_path / "my results; $(x) {b} [2]"
    config = write_study(study, rates=RATES)
    command("run", config, "--out", out)
    assert person_years(out) == 3 + 9 + 8
    assert pl.read_parquet(out / "periods/mi/part-0000.parquet", glob=False)["end"].to_list() == [2, 3, 9, 8]
    provenance = json.loads((out / "provenance.json").read_text())
    assert provenance["format_version"] == 1
    assert [file["sha256"] for file in provenance["inputs"]] == [checksum(study / "exams.csv")]
    assert set(results_of(study)) == {"config.yaml", "exams.csv"}
    assert (study / "exams.csv").read_text() == EXAMS

    first = results_of(out)
    assert "Nothing to be done" in command("run", config, "--out", out).stdout
    assert "Nothing to be done" in command("run", config, "--out", out, "--", "-np").stdout
    assert "failed" not in command("run", config, "--out", out, "--", "--lint", status=1).stderr
    command("run", config, "--out", out, "--", "--report", "workflow.html", cwd=tmp_path)
    assert "rates.csv" in (tmp_path / "workflow.html").read_text()
    assert results_of(out) == first

    (out / "tables/rates.csv").unlink()
    assert "[ 1/1]" in command("run", config, "--out", out).stdout
    assert person_years(out) == 20

    (study / "exams.csv").write_text(EXAMS.replace("145", "high"))
    refused = command("run", config, "--out", out, status=2).stderr
    assert all(part in refused for part in ("exams.csv", "sbp", "high", "from an earlier run"))
    assert person_years(out) == 20

    (study / "exams.csv").write_text(EXAMS)
    run_here(write_study(study), out, documents=False)
    assert not [name for name in results_of(out) if "rate" in name or "periods" in name]


@pytest.mark.usefixtures("stubbed")
def test_a_killed_run_leaves_no_result_and_the_next_recovers(command, tmp_path):
    config, out = write_study(tmp_path, rates=RATES), tmp_path / "out"
    line = [sys.executable, "-m", "cohortrisk", "run", config, "--out", out]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, start_new_session=True) as run:
        while not any(out.glob(".cohortrisk/tables/*")):
            assert run.poll() is None
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGKILL)
    assert results_of(out) == {}
    assert "Reading" not in command("run", config, "--out", out, "--cores", 1).stdout
    assert person_years(out) == 20


def test_a_run_that_cannot_write_leaves_no_result_and_the_next_recovers(command, run_here, tmp_path):
    config, out = write_study(tmp_path, rates=RATES), tmp_path / "out"
    small_files = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))}
    command("run", config, "--out", out, status=1, **small_files)
    assert results_of(out) == {}
    run_here(config, out, documents=False)
    assert person_years(out) == 20


@pytest.mark.usefixtures("stubbed")
def test_two_runs_on_one_folder_take_turns(command, tmp_path):
    config, out = write_study(tmp_path, rates=RATES), tmp_path / "out"
    with ThreadPoolExecutor() as both:
        runs = list(both.map(lambda _: command("run", config, "--out", out), range(2)))
    assert sorted("Nothing to be done" in run.stdout for run in runs) == [False, True]
    assert person_years(out) == 20


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"rate": {}}, "rate: unknown key. Did you mean 'rates'?"),
        ({"rates": {"classify": {"c": {"measure": "sbp", "brakes": [1]}}}}, "Did you mean 'breaks'?"),
        ({"rates": {"outcomes": ["MI"]}}, "rates.outcomes: there is no outcome 'MI'. Did you mean 'mi'?"),
        ({"people": {"file": "absent.csv", "id": "id", "sex": "sex"}}, "absent.csv"),
        ({"validations": {"v": {"outcome": "mi", "models": ["anderson1991.chd"]}}}, "anderson1991.chd.sbp"),
    ],
    ids=["key", "nested key", "outcome", "file", "model"],
)
def test_a_mistake_exits_with_2_and_a_remedy(command, tmp_path, sections, message):
    done = command("run", write_study(tmp_path, **sections), "--out", tmp_path / "out", status=2)
    assert message in done.stderr
    assert results_of(tmp_path / "out") == {}


def test_a_flag_that_snakemake_would_ignore_is_refused(command, tmp_path):
    done = command("run", "--out", tmp_path, "--", "--config", "out=elsewhere", status=2)
    assert "give the folder as --out" in done.stderr

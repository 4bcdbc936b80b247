"""The workflow with Snakemake itself as the command."""

import os
import re
import shutil
import subprocess
import sys
from base64 import urlsafe_b64encode

import pytest
import yaml

from cohortrisk.pipeline.snakefile import _lift_guards
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import CONFIG, EXAMS, RATES, tables_of, write_study
from tests.pipeline.sabotage import write_cohort
from tests.pipeline.test_run import person_years

pytestmark = pytest.mark.usefixtures("stubbed")

OWN_RULE = """
rule mine:
    default_target: True
    input:
        "{out}/tables/rates.csv",
    output:
        "mine.csv",
    shell:
        "cp {{input}} {{output}}"
"""
MODULE = """
module study:
    snakefile: {snakefile!r}
    config: {config}
    {prefix}

use rule * from study as study_*
"""


@pytest.fixture
def snakemake(root, tmp_path):
    def run(*flags, status=0, snakefile=root / "Snakefile"):
        line = [sys.executable, "-m", "snakemake", *flags, "-s", snakefile, "--cores", "2"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def outer(root, tmp_path):
    """A user's own Snakefile, with ours as a module and a rule that reads a result."""

    def write(config, out="results", prefix=""):
        module = MODULE.format(snakefile=str(root / "workflow/Snakefile"), config=config, prefix=prefix)
        (tmp_path / "Snakefile").write_text(module + OWN_RULE.format(out=out))
        return tmp_path / "Snakefile"

    return write


def test_a_given_config_replaces_the_demos_and_each_kind_of_result_is_a_target(snakemake, command, tmp_path):
    config, out = write_cohort(tmp_path / "study", 1), tmp_path / "results"
    given = ["--configfile", config]
    snakemake("results/tables/rates.csv", *given)
    assert "anderson1991" not in tables_of(out)["validation.csv"].decode()
    assert "Nothing to be done" in snakemake(*given)
    assert "Nothing to be done" in command("run", config, cwd=tmp_path).stdout
    others = [
        "figures/stub.svg",
        "models/own.yaml",
        "report.html",
        "scores/v.parquet",
        "periods/mi/part-0001.parquet",
    ]
    before = {name: (out / name).read_bytes() for name in others}
    absent = snakemake(*(f"results/{name}" for name in [*others, "tables/rate.csv"]), "-k", *given, status=1)
    assert (
        absent.count("Error: this config makes no") == absent.count("rate.csv. Did you mean 'rates.csv'?") > 0
    )
    assert {name: (out / name).read_bytes() for name in others} == before
    (out / "tables/fits.csv").write_text("Never a target before, and damaged.")
    snakemake("results/tables/fits.csv", *given)
    assert tables_of(out)["fits.csv"].startswith(b"refit,")
    (log,) = out.glob(".cohortrisk/logs/validate/*.log")
    assert log.read_text().startswith("Made validate/")
    snakemake("--report", "workflow.html", *given)
    assert "rates.csv" in (tmp_path / "workflow.html").read_text()


def test_a_users_rule_follows_the_results_of_the_config_that_the_module_is_given(snakemake, outer, tmp_path):
    write_study(tmp_path, rates=RATES)
    snakefile = outer(repr(CONFIG | {"rates": RATES, "out": "ours"}), "ours")
    snakemake(snakefile=snakefile)
    assert person_years(tmp_path / "ours") == 20
    first = (tmp_path / "mine.csv").read_bytes()
    assert first == tables_of(tmp_path / "ours")["rates.csv"]

    (tmp_path / "exams.csv").write_text(EXAMS.replace("145", "high"))
    assert "high" in snakemake(snakefile=snakefile, status=1)
    assert person_years(tmp_path / "ours") == 20

    (tmp_path / "exams.csv").write_text(EXAMS.replace("0,9", "0,7"))
    os.utime(tmp_path / "exams.csv", (0, 0))
    shutil.rmtree(tmp_path / ".snakemake")
    snakemake(snakefile=outer(repr({"configfile": "config.yaml", "out": "ours"}), "ours"))
    assert person_years(tmp_path / "ours") == 18
    assert first != (tmp_path / "mine.csv").read_bytes() == tables_of(tmp_path / "ours")["rates.csv"]
    assert not (tmp_path / "ours/edited").exists()


@pytest.mark.parametrize(
    ("config", "prefix", "message"),
    [
        ("{}", "", "The module has no config"),
        ('{"configfile": "config.yaml"}', 'prefix: "sub"', "Give `out`"),
    ],
)
def test_a_module_never_runs_the_demo_unasked(snakemake, outer, config, prefix, message):
    assert message in snakemake("-n", snakefile=outer(config, prefix=prefix), status=2)


def test_a_module_on_the_top_snakefile_plans_its_config_by_default(root, snakemake, tmp_path):
    write_study(tmp_path, rates=RATES)
    module = MODULE.format(
        snakefile=str(root / "Snakefile"), config='{"configfile": "config.yaml"}', prefix=""
    )
    (tmp_path / "Snakefile").write_text(module)
    planned = snakemake("-n", snakefile=tmp_path / "Snakefile")
    assert ("study_rates" in planned, "study_source" in planned) == (True, False)


def test_a_folder_that_snakemake_would_read_as_another_number_is_refused(snakemake, tmp_path):
    assert "Put ./ before" in snakemake("-n", "--config", "out=2026_12_19", status=2)
    snakemake("-n", "--config", "out=2026")
    assert [path.name for path in tmp_path.glob("2*")] == ["2026"]


def test_the_only_lint_is_the_one_that_the_manual_explains(snakemake):
    titles = set(re.findall(r"^ +\* (.*):$", snakemake("--lint", status=1), re.MULTILINE))
    assert titles == {"Specify a conda environment or container for each rule."}


def test_the_catalog_finds_what_it_looks_for(root):
    assert yaml.safe_load((root / ".snakemake-workflow-catalog.yml").read_text())["usage"]["report"]
    assert all((root / name).is_file() for name in ("Snakefile", "workflow/Snakefile", "config/README.md"))
    assert all(word in (root / "README.md").read_text().lower() for word in ("snakemake", "workflow"))


def test_a_kill_leaves_snakemakes_guards_on_the_users_own_files_and_not_on_ours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine, ours = "out/tables/mine.csv", "out/.cohortrisk/rates/0f"
    encoded = {name: urlsafe_b64encode(name.encode()).decode() for name in (mine, ours)}
    files = {f"incomplete/@{code[:8]}/{code[8:]}": "{}" for code in encoded.values()}
    files |= {"locks/0.output.lock": mine, "locks/1.output.lock": ours}
    files |= {
        "backups/plot.pdf": "",
        "backups/out/tables/rates.csv": "",
        f"backups{tmp_path}/out/report.html": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    _lift_guards(tmp_path, Workspace(tmp_path / "out"))
    left = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert left == {encoded[mine][8:], "0.output.lock", "plot.pdf"}

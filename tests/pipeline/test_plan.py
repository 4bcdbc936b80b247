"""A job reruns exactly when its address changes."""

import gzip
import json
import os
import re
import subprocess
import sys

import pytest
import yaml

from cohortrisk.config.root import Config, load_config
from cohortrisk.pipeline import fingerprints, plan
from cohortrisk.pipeline.shipped import DEMO_CONFIG, SNAKEFILE
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import EXAMS, RATES, write_study

REPORT = {"tables", "figures", "page", "office", "publish"}
REFIT = {"fit": {"outcome": "mi", "terms": ["ln(sbp)"]}}
STUDY = {"rates": RATES, "refits": REFIT, "validations": {"v": {"outcome": "mi", "models": ["refit.fit"]}}}


def jobs(config, on_cluster=False):
    return plan.Planner(load_config(config), Workspace(config.parent / "out"), on_cluster).plan()


def rerun(before, after):
    return {job.rule for job in after if job.path not in {old.path for old in before}}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({}, set()),
        ({"data_note": "Another"}, REPORT),
        # `describe` holds the limits of the classes against the cohort.
        ({"rates": RATES | {"age_classes": [55]}}, {"describe", "periods", "rates", *REPORT}),
        (
            {"refits": {"fit": REFIT["fit"] | {"scale": "linked"}}},
            {"refit", "validate", "resample", "optimism", *REPORT},
        ),
    ],
    ids=["nothing", "note", "rates", "refit"],
)
def test_a_change_of_config_reruns_what_depends_on_it(tmp_path, change, rules):
    before = jobs(write_study(tmp_path, **STUDY))
    assert rerun(before, jobs(write_study(tmp_path, **STUDY | change))) == rules


def test_new_data_of_the_same_size_and_date_rerun_everything(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "SETTLED_NS", -(10**12))
    config, exams = write_study(tmp_path, **STUDY), tmp_path / "exams.csv"
    os.utime(exams, (0, 0))
    before = jobs(config)
    exams.write_text(EXAMS.replace("145", "154"))
    os.utime(exams, (0, 0))
    assert rerun(before, jobs(config)) == {job.rule for job in before}
    exams.write_text(EXAMS)
    assert rerun(before, jobs(config)) == set()


@pytest.mark.parametrize("file", ["model.yaml", "base.yaml", "rates.csv"])
def test_a_model_file_and_those_it_names_are_inputs(tmp_path, file):
    config = write_study(tmp_path, validations={"v": {"outcome": "mi", "models": ["model.yaml"]}})
    (tmp_path / "model.yaml").write_text("base: base.yaml\n")
    (tmp_path / "base.yaml").write_text("tables: {rates: rates.csv}\n")
    (tmp_path / "rates.csv").write_text("age\n")
    before = jobs(config)
    with (tmp_path / file).open("a") as changed:
        changed.write("# changed\n")
    assert rerun(before, jobs(config)) == {"validate", *REPORT}


@pytest.mark.parametrize("file", sorted(DEMO_CONFIG.parent.glob("*.yaml")), ids=lambda file: file.name)
def test_a_config_reaches_the_steps_unchanged(file):
    config = load_config(file)
    assert Config.model_validate(plan._dump(config)) == config


def test_a_large_cohort_has_more_jobs_that_ask_for_more(tmp_path):
    def planned(people):
        content = yaml.safe_load(DEMO_CONFIG.read_text()) | {"source": {"simulate": {"people": people}}}
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
        return jobs(tmp_path / "config.yaml")

    small, large = planned(5000), planned(10_000_000)
    assert [job.rule for job in small].count("periods") == 1
    assert [job.rule for job in large].count("periods") > 10
    assert [job.rule for job in large].count("refit") == 3
    assert [[job.rule for job in plan].count("association") for plan in (small, large)] == [1, 4]
    assert large[1].mem_mb > 2 * small[1].mem_mb
    assert large[1].minutes > 2 * small[1].minutes


@pytest.mark.parametrize(
    "file", ["report/page.py", "analyses/rates/periods.py", "models/published/pce2013.yaml"]
)
def test_a_change_of_code_reruns_everything(tmp_path, monkeypatch, file):
    config = write_study(tmp_path, **STUDY)
    before, sources = jobs(config), fingerprints._sources()
    assert file in sources
    monkeypatch.setattr(fingerprints, "_sources", lambda: sources | {file: "edited"})
    assert rerun(before, jobs(config)) == {job.rule for job in before}


def test_an_upgrade_of_any_declared_library_reruns_everything(tmp_path, monkeypatch):
    config = write_study(tmp_path, **STUDY)
    before, versions = jobs(config), fingerprints.versions()
    assert {"rdata", "pyarrow", "pydantic", "pyyaml", "matplotlib"} <= versions.keys()
    monkeypatch.setattr(fingerprints, "versions", lambda: versions | {"rdata": "99"})
    assert rerun(before, jobs(config)) == {job.rule for job in before}


@pytest.mark.parametrize(("resamples", "shares"), [(None, [100]), (60, [25, 25, 10]), (0, [])])
def test_no_resample_job_of_a_large_cohort_is_idle(tmp_path, resamples, shares):
    """The default of 100 falls to 5 once a million people are read, which would leave later jobs nothing."""
    validation = STUDY["validations"]["v"] | {"resamples": resamples}
    planned = jobs(write_study(tmp_path, **STUDY | {"validations": {"v": validation}, "partitions": 2}))
    options = [json.loads(job.spec)["settings"]["options"] for job in planned if job.rule == "resample"]
    assert [one["stop"] - one["start"] for one in options] == shares


def test_a_cluster_divides_the_parsing_and_makes_the_same_folders(tmp_path):
    config = write_study(tmp_path, **STUDY, partitions=3)
    local, divided = jobs(config), jobs(config, on_cluster=True)
    assert [job.rule for job in divided[:4]] == ["parse", "parse", "parse", "cohort"]
    assert divided[3].inputs["parsed"] == [job.path for job in divided[:3]]
    assert [job.path for job in divided[3:]] == [job.path for job in local]


def test_a_file_that_each_job_would_have_to_unpack_is_parsed_by_one(tmp_path):
    (tmp_path / "people.csv.gz").write_bytes(gzip.compress(EXAMS.encode()))
    config = write_study(tmp_path, partitions=3, people={"file": "people.csv.gz", "id": "id", "sex": "sex"})
    assert jobs(config, on_cluster=True)[0].rule == "cohort"


def test_each_rule_names_the_inputs_that_its_jobs_have(tmp_path):
    rules = "".join(file.read_text() for file in (SNAKEFILE.parent / "workflow/rules").glob("*.smk"))
    named = {
        name: set(re.findall(r'needs\("(\w+)"\)', body))
        for name, body in re.findall(r"use rule job as (\w+) with:\n((?: .*\n)+)", rules)
    }
    study = write_study(
        tmp_path, **STUDY, populations={"p": {"model": "lim2015"}}, source={"simulate": {"people": 9}}
    )
    assert {job.rule: set(job.inputs) for job in jobs(study)}.items() <= named.items()


def test_the_tables_that_every_job_declares_load_no_sql_parser():
    script = "import sys, cohortrisk.results as r; r.declarations(); print('sqlglot' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_planning_loads_no_numerical_library(tmp_path):
    script = (
        "import sys; from pathlib import Path; from tests.pipeline.test_plan import jobs;"
        "jobs(Path(sys.argv[1])); print(sorted({'numpy', 'polars'} & sys.modules.keys()))"
    )
    config = write_study(tmp_path, **STUDY, populations={"p": {"model": "lim2015"}})
    assert (
        subprocess.check_output([sys.executable, "-c", script, config], text=True, cwd=SNAKEFILE.parent)
        == "[]\n"
    )

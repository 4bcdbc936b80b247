"""A job reruns exactly when its address changes."""

import ast
import os

import pytest
import yaml

from cohortrisk.config.root import Config, load_config
from cohortrisk.pipeline import fingerprints, plan
from cohortrisk.pipeline.shipped import DEMO_CONFIG, PACKAGE
from cohortrisk.pipeline.workspace import Workspace
from tests.pipeline.runs import EXAMS, RATES, write_study

REPORT = {"tables", "figures", "page", "office", "publish"}
REFIT = {"fit": {"outcome": "mi", "terms": ["ln(sbp)"]}}
STUDY = {"rates": RATES, "refits": REFIT, "validations": {"v": {"outcome": "mi", "models": ["refit.fit"]}}}


def jobs(config):
    return plan.Planner(load_config(config), Workspace(config.parent / "out")).plan()


def rerun(before, after):
    return {job.rule for job in after if job.path not in {old.path for old in before}}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({}, set()),
        ({"data_note": "Another"}, REPORT),
        # `describe` holds the limits of the classes against the cohort.
        ({"rates": RATES | {"age_classes": [55]}}, {"describe", "periods", "rates", *REPORT}),
        ({"refits": {"fit": REFIT["fit"] | {"scale": "linked"}}}, {"refit", "validate", "resample", *REPORT}),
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


@pytest.mark.parametrize(
    ("file", "rules"),
    [("report/page.py", REPORT), ("incidence/periods.py", {"periods", "rates", *REPORT})],
)
def test_a_change_of_code_reruns_what_depends_on_it(tmp_path, monkeypatch, file, rules):
    config = write_study(tmp_path, **STUDY)
    before = jobs(config)
    edited = fingerprints._sources() | {(PACKAGE / file).relative_to(PACKAGE): "edited"}
    monkeypatch.setattr(fingerprints, "_sources", lambda: edited)
    assert rerun(before, jobs(config)) == rules


def subpackages_reached(*modules):
    """Through every import statement, those inside functions too."""
    seen, pending = set(), list(modules)
    while pending:
        path = PACKAGE.joinpath(*pending.pop().split(".")[1:])
        file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if file.exists() and file not in seen and path != PACKAGE:
            seen.add(file)
            for node in ast.walk(ast.parse(file.read_text())):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("cohortrisk"):
                    pending += [node.module, *(f"{node.module}.{name.name}" for name in node.names)]
    return {file.relative_to(PACKAGE).parts[0] for file in seen}


@pytest.mark.parametrize("rule", plan._UNUSED_CODE)
def test_no_step_imports_code_that_its_hash_leaves_out(rule):
    assert not subpackages_reached(f"cohortrisk.pipeline.steps.{rule}") & plan._UNUSED_CODE[rule]


@pytest.mark.parametrize(
    ("package", "barred"),
    [
        ("cohort", "incidence models validation analyses report steps"),
        ("incidence", "models validation analyses report steps"),
        ("models", "incidence analyses report steps"),
        ("validation", "cohort incidence models analyses report steps"),
        ("report", "cohort incidence models validation analyses steps"),
    ],
)
def test_imports_point_one_way(package, barred):
    files = (file.relative_to(PACKAGE.parent).with_suffix("") for file in (PACKAGE / package).rglob("*.py"))
    assert not subpackages_reached(*(".".join(file.parts) for file in files)) & set(barred.split())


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
    assert [job.rule for job in large].count("refit") == 2
    assert large[1].mem_mb > 2 * small[1].mem_mb
    assert large[1].minutes > 2 * small[1].minutes

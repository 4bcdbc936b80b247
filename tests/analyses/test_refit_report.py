"""Refits of each family through `check`, a whole run and the report."""

import html
import re
from pathlib import Path

import polars as pl
import pytest
import yaml

from cohortrisk.analyses.refit.report.methods import methods
from cohortrisk.config.root import Config
from cohortrisk.report.references import References
from cohortrisk.report.study import Study
from cohortrisk.results import stack
from tests.analyses.cohorts import refit, weibull_cohort

PEOPLE = pl.read_csv(Path(__file__).parent / "reference/refit_people.csv")
COX = {"outcome": "mi", "family": "cox", "horizons": [10]}
REFITS = {
    "net": COX | {"terms": ["spline(age, 3)", "site"]},
    "crude": COX | {"family": "fine_gray", "terms": ["x"], "extends": "old.yaml"},
    "rare": COX | {"terms": ["category(CASE WHEN x > 2.6 THEN 'Rockall' ELSE 'other' END)"]},
}


def config_of(**sections):
    people = {"file": "people.csv", "sex": {"column": "female", "female": 1, "male": 0}}
    outcomes = {name: {"time": "time", "status": f"status = {k}"} for k, name in ((1, "mi"), (2, "death"))}
    exams = {"age": "age", "measures": {"x": "x", "site": {"column": "site", "kind": "category"}}}
    return {"time": {"unit": "years"}, "people": people, "exams": exams, "outcomes": outcomes} | sections


def written(folder, **sections):
    PEOPLE.write_csv(folder / "people.csv")
    (folder / "old.yaml").write_text(
        refit(weibull_cohort(1, 300), "old", terms=["age"], family="cox", horizons=8).equation.to_yaml()
    )
    (folder / "config.yaml").write_text(yaml.safe_dump(config_of(**sections), sort_keys=False))
    return folder / "config.yaml"


def test_a_run_reports_each_family_and_writes_no_model_that_shows_a_small_count(tmp_path, run_here):
    validations = {"v": {"outcome": "mi", "models": ["refit.crude", "refit.rare"], "resamples": 2}}
    run_here(
        written(tmp_path, refits=REFITS, validations=validations, report={"min_count": 5}), tmp_path / "out"
    )
    page = re.sub(r"<[^>]+>", "", (tmp_path / "out/report.html").read_text())
    page = " ".join(html.unescape(page).split())
    for words in (
        "Subdistribution hazard ratio (95% CI)",
        "site = 'south'Reference",
        "Knots are at",
        "Aalen-Johansen estimates are taken",
        "Efron's method",
        "with the risk at 8 years from",
        "tested together by a Wald test",
        "too few people, events or people without an event",
    ):
        assert words in page
    assert "Weibull" not in page
    assert sorted(file.stem for file in (tmp_path / "out/models").iterdir()) == ["crude", "net"]
    assert set(pl.read_csv(tmp_path / "out/tables/coefficients.csv")["refit"]) == {"crude", "net"}
    assert set(pl.read_csv(tmp_path / "out/tables/optimism.csv")["model"]) == {"refit.crude"}


def test_check_gives_levels_and_knots_and_refuses_a_horizon_that_nobody_reaches(tmp_path, command):
    refits = REFITS | {"long": COX | {"terms": ["x"], "horizons": [30]}}
    done = command("check", written(tmp_path, refits=refits, report={"min_count": 5}), status=2)
    said = " ".join(done.stdout.split())
    assert "A Cox model, for net risk at 10 years. spline(age, 3) has knots at" in said
    assert "site has 3 levels, against site = 'south'" in said
    assert "One term is the risk at 8 years from refit.old" in said
    assert "The refit will fail. A level of" in said
    assert "refits.long.horizons: nobody is followed for 30 years" in done.stderr


@pytest.mark.parametrize(
    ("engines", "words"),
    [
        (["newton", "newton"], None),
        (["auto", "newton"], "For a lifelines [1] was then started from that solution and confirmed it"),
        (["auto", "lifelines"], "In each case lifelines [1] was then started from that solution"),
    ],
)
def test_the_methods_say_what_lifelines_did(engines, words):
    refits = {
        name: {"outcome": "mi", "terms": ["x"], "engine": e} for name, e in zip("ab", engines, strict=True)
    }
    tables = stack(
        {"fits": refit(weibull_cohort(1, 200), name, **keys).fits} for name, keys in refits.items()
    )
    study = Study(Config.model_validate(config_of(refits=refits)), tables)
    text = " ".join(methods(study, References())["Refits."])
    assert "with Newton's method" in text
    assert words in text if words else "lifelines" not in text

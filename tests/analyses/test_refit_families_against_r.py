"""Cox, Fine-Gray and Weibull refits, from a cohort to a model file, against R (reference/refits.R)."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import yaml
from lifelines import CoxPHFitter

import cohortrisk
from cohortrisk.analyses.baseline.people import model_inputs
from cohortrisk.models.risk_limits import risk_intervals
from cohortrisk.stats.cloglog import cloglog
from tests.analyses.baselines import term_values
from tests.analyses.cohorts import build, refit, reloaded

FOLDER = Path(__file__).parent / "reference"
PEOPLE, VALUES = (pl.read_csv(FOLDER / f"refit_{name}.csv") for name in ("people", "values"))
TERMS = ["female", "spline(age)", "x", "site"]
COX, FINE_GRAY = ({"family": family, "horizons": [5, 10]} for family in ("cox", "fine_gray"))
FAMILIES = {"cox": COX, "fine_gray": FINE_GRAY, "weibull": {}}


def invented(design=(), visits=(0,)):
    sex = pl.col("female").replace_strict({1: "female", 0: "male"})
    people = PEOPLE.rename({"weight": "survey_weight"}).cast({"stratum": pl.String, "cluster": pl.String})
    exams = PEOPLE.with_row_index("person").join(pl.DataFrame({"exam": visits}), how="cross")
    return build(
        people.select("site", *design, sex=sex, birth=-pl.col("age"), exit="time"),
        exams.filter(pl.col("exam") < pl.col("time")).select("person", "x", time="exam"),
        mi=PEOPLE.select(event=pl.when(status=1).then("time")),
        death=PEOPLE.select(event=pl.when(status=2).then("time")),
    )


@pytest.fixture(params=["invented", "framingham", "whitehall"], scope="module")
def study(request, root):
    """The cohort's name, the cohort, and the keys of its refit."""
    if request.param == "invented":
        return "invented", invented(), {"terms": TERMS}
    data = request.getfixturevalue("shared") / "data"
    if request.param == "whitehall":
        cohort, _ = cohortrisk.read_cohort(data / "cohorts/whitehall/config.yaml")
        terms = ["spline(sbp, 3)", "total_cholesterol", "category(grade, 1)"]
        return "whitehall", cohort, {"outcome": "chd_death", "terms": terms}
    config = yaml.safe_load((root / "config/framingham.yaml").read_text())
    config = {key: config[key] for key in ("time", "people", "exams", "outcomes")}
    config["people"]["file"] = config["exams"]["file"] = str(data / "framingham/frmgham2.csv")
    terms = ["female", "age", "spline(sbp, 5)", "ln(total_cholesterol)", "smoker"]
    return "framingham", cohortrisk.read_cohort(config)[0], {"outcome": "chd", "terms": terms, "baseline": 1}


def theirs(case, quantity, tolerance=1e-6):
    values = VALUES.filter(case=case, quantity=quantity)["value"].to_numpy()
    assert len(values)
    return pytest.approx(values, rel=tolerance)


def fitted(result):
    return result.coefficients.filter(pl.col("_role").is_in(["term", "spline"]))


def first_risks(result, model):
    people = model_inputs(result.baseline.head(3))
    return pl.concat(risk_intervals(model, people, horizon) for horizon in (5, 10))


def test_cox_is_coxph_and_its_file_gives_the_risks_of_survfit(study, tmp_path):
    name, cohort, keys = study
    result, case = refit(cohort, **keys, **COX), f"{name}.cox"
    for column in ("estimate", "se"):
        assert fitted(result)[column].to_numpy() == theirs(case, column)
    assert result.fits["log_likelihood"].to_numpy() == theirs(case, "log_likelihood", 1e-9)
    model = reloaded(result.equation, tmp_path)
    risks = first_risks(result, model)
    assert risks["risk"].to_numpy() == theirs(case, "risk")
    width = cloglog(risks["ci_high"].to_numpy()) - cloglog(risks["ci_low"].to_numpy())
    assert width / (2 * 1.959963985) == theirs(case, "cloglog_se")
    assert (model.about.risk_type, model.about.horizons) == ("net", "5 or 10 years")


def test_fine_gray_is_crr_and_its_file_gives_the_risks_of_predict(study, tmp_path):
    name, cohort, keys = study
    result, case = refit(cohort, **keys, **FINE_GRAY), f"{name}.fine_gray"
    for column in ("estimate", "se"):
        assert fitted(result)[column].to_numpy() == theirs(case, column)
    model = reloaded(result.equation, tmp_path)
    assert first_risks(result, model)["risk"].to_numpy() == theirs(case, "risk")
    assert model.about.risk_type == "crude"
    assert result.fits["aic"].item() is None


def test_the_ratios_of_a_weibull_refit_are_those_of_survreg(study):
    name, cohort, keys = study
    rows = fitted(refit(cohort, **keys))
    plain = (rows["_role"] == "term").to_numpy()
    for (column,), values in VALUES.filter(case=f"{name}.weibull").group_by("quantity"):
        assert rows[column].to_numpy()[plain] == pytest.approx(values["value"].to_numpy()[plain], rel=1e-6)
        assert rows[column].filter(~plain).is_null().all()


@pytest.mark.parametrize(
    ("case", "cohort", "keys", "errors"),
    [
        ("weighted", {"design": ["survey_weight"]}, {"terms": TERMS}, "robust"),
        ("survey", {"design": ["survey_weight", "stratum", "cluster"]}, {"terms": TERMS}, "survey"),
        (
            "stacked",
            {"visits": (0, 3)},
            {"terms": ["female", "age", "x"], "baseline": "every_exam"},
            "person",
        ),
    ],
)
def test_cox_with_weights_and_clusters(case, cohort, keys, errors):
    result = refit(invented(**cohort), **keys, **COX)
    assert result.fits["errors"].item() == errors
    for column in ("estimate", "se"):
        assert fitted(result)[column].to_numpy() == theirs(case, column)
    if case == "weighted":
        assert first_risks(result, result.equation)["risk"].to_numpy() == theirs(case, "risk")


def test_cox_agrees_with_lifelines():
    result = refit(invented(), terms=["female", "age", "x"], **COX)
    terms = pl.DataFrame(term_values(result.baseline, ["female", "age", "x"], ""))
    table = terms.hstack(result.baseline.select("time", "event"))
    other = CoxPHFitter().fit(
        pd.DataFrame(table.to_dict(as_series=False)), "time", "event", fit_options={"precision": 1e-12}
    )
    for column, name in (
        ("estimate", "coef"),
        ("se", "se(coef)"),
        ("hazard_ratio_ci_low", "exp(coef) lower 95%"),
    ):
        assert fitted(result)[column].to_numpy() == pytest.approx(other.summary[name].to_numpy(), rel=1e-5)
    assert result.fits["log_likelihood"].item() == pytest.approx(other.log_likelihood_)


@pytest.mark.parametrize("family", FAMILIES)
def test_what_terms_add_to_a_model_whose_file_is_then_gone(family, tmp_path):
    content = {"format_version": 1, "id": "old", "citation": "None", "outcome": "mi", "risk_type": "net"}
    content |= {"family": "cox", "horizons": [8], "baseline_survival": 0.8, "mean_lp": 0}
    file = tmp_path / "old.yaml"
    file.write_text(yaml.safe_dump(content | {"terms": {"age - 50": 0.04, "female": -0.4}}))
    result = refit(invented(), extends=str(file), terms=["x", "site"], **FAMILIES[family])
    file.unlink()
    fit = result.fits.row(0, named=True)
    assert np.array([fit["added_chi2"]]) == theirs(f"extended.{family}", "added_chi2")
    assert (fit["extends"], fit["extends_horizon"], fit["added_df"]) == ("old", 8, 3)
    risks = first_risks(result, reloaded(result.equation, tmp_path))
    if family == "cox":
        assert fitted(result)["estimate"].to_numpy() == theirs("extended.cox", "estimate")
        assert risks["risk"].to_numpy() == theirs("extended.cox", "risk")

"""Risks and tests against R's survival, cmprsk and survey packages (reference/make_reference.R)."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy import stats

import cohortrisk
from tests.analyses.risk.cohorts import cohort_of

FOLDER = Path(__file__).parent / "reference"
PEOPLE, RISKS, TESTS = (
    pl.read_csv(FOLDER / f"{name}.csv", schema_overrides={"from_age": pl.Float64, "time": pl.Float64})
    for name in ("people", "risks", "tests")
)
SURVEY = ["survey_weight", "stratum", "cluster"]


def agrees(case, cohort, by_age, **keys):
    """Every value that R gave for this case and scale."""
    risks, tests = (t.filter(pl.col("from_age").is_not_null() == by_age, case=case) for t in (RISKS, TESTS))
    if by_age:
        keys |= {"time_scale": "age", "from_ages": risks["from_age"].unique().to_list()}
    tables = cohortrisk.risks(cohort, times=risks["time"].unique().to_list(), **keys).tables
    for theirs, name in ((risks, "cumulative_risks"), (tests, "risk_tests")):
        labels = [one for one in ("group", "risk_type", "from_age", "time") if one in theirs]
        both = theirs.join(tables[name], on=labels, nulls_equal=True, suffix="_ours")
        assert both.height == theirs.height > 0
        for column in theirs.drop("case", *labels).columns:
            known = both.drop_nulls(column)
            np.testing.assert_allclose(known[f"{column}_ours"], known[column], rtol=1e-6, err_msg=column)
    return tables


@pytest.mark.parametrize("by_age", [False, True])
@pytest.mark.parametrize(
    ("case", "design"),
    [("invented", []), ("weights", SURVEY[:1]), ("strata", SURVEY[:2]), ("clusters", SURVEY)],
)
def test_an_invented_cohort_with_ties(case, design, by_age):
    agrees(case, cohort_of(PEOPLE, design), by_age, outcome="mi", by="arm")


def test_the_design_can_be_set_aside():
    tables = agrees("invented", cohort_of(PEOPLE, SURVEY), False, outcome="mi", by="arm", weighted=False)
    tests = tables["risk_tests"]
    assert tests["p_value"].to_list() == pytest.approx(stats.chi2.sf(tests["chi2"], 2))


def test_svylogrank_and_the_designs_degrees_of_freedom():
    untied = PEOPLE.with_columns(pl.col("time") + (pl.int_range(pl.len()) + 1) / 1e4)
    tables = cohortrisk.risks(cohort_of(untied, SURVEY), outcome="mi", by="arm", times=5).tables
    test = tables["risk_tests"].row(1, named=True)
    assert (test["test"], test["errors"]) == ("log_rank", "survey")
    assert test["chi2"] == pytest.approx(TESTS.filter(case="untied")["chi2"].item(), rel=1e-6)
    assert test["p_value"] == pytest.approx(stats.f.sf(test["chi2"] * 17 / 18 / 2, 2, 17))  # 24 less 6
    risk, se, high = tables["cumulative_risks"].select("risk", "se", "ci_high").row(0)
    half = stats.t.ppf(0.975, 18) * se / (1 - risk) / -np.log(1 - risk)
    assert high == pytest.approx(1 - (1 - risk) ** np.exp(half))


@pytest.mark.parametrize("by_age", [False, True])
def test_framingham(shared, by_age):
    cohort, _ = cohortrisk.read_cohort(shared / "cases/framingham/config.yaml")
    by = {"measure": "total_cholesterol", "breaks": [200, 260]}
    agrees("framingham", cohort, by_age, outcome="chd", by=by)


@pytest.mark.parametrize(
    ("case", "by_age", "outcome", "by"),
    [
        ("whitehall", False, "chd_death", "grade"),
        ("whas500", False, "death", "sex"),
        ("whas500", True, "death", "sex"),
    ],
)
def test_public_cohorts(shared, case, by_age, outcome, by):
    cohort, _ = cohortrisk.read_cohort(shared / "data/cohorts" / case / "config.yaml")
    agrees(case, cohort, by_age, outcome=outcome, by=by)


def test_grays_variance_is_the_same_in_blocks_of_times(monkeypatch):
    monkeypatch.setattr("cohortrisk.stats.arrays._BLOCK", 7)
    agrees("invented", cohort_of(PEOPLE), False, outcome="mi", by="arm")

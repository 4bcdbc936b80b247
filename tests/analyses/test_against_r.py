"""Refits, from exams to tables, against R's survival and survey packages (reference/make_reference.R)."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.baseline.survey import SAMPLED, in_whole_design
from cohortrisk.stats.weibull.fit import fit_weibull
from tests.analyses.cohorts import TERMS, build, refit, validation

FOLDER = Path(__file__).parent / "reference"
EXAMS, VALUES = (pl.read_csv(FOLDER / name) for name in ("exams.csv", "values.csv"))
FIRST = EXAMS.filter(exam=0).rename({"weight": "survey_weight"})
SURVEY = ["survey_weight", "stratum", "cluster"]
STACKED = {"baseline": "every_exam"}
DOMAIN = {"baseline": {"where": "inside = 1"}}


def cohort(design=()):
    sex = pl.col("female").replace_strict({1: "female", 0: "male"})
    inside = ((pl.col("cluster") > 1) | (pl.col("stratum") > 3)).cast(pl.Float64)
    people = FIRST.select(*design, sex=sex, birth=-pl.col("age0"), exit="end", inside=inside)
    people = people.with_columns(pl.col(c).cast(pl.String) for c in design if c != "survey_weight")
    onset = FIRST.select(event=pl.when(event=1).then("end"))
    return build(people, EXAMS.select("person", "x", time="exam"), mi=onset)


@pytest.mark.parametrize("engine", ["newton", "lifelines"])
@pytest.mark.parametrize(
    ("case", "design", "keys", "errors"),
    [
        ("plain", [], {}, "model"),
        ("plain", SURVEY, {"weighted": False}, "model"),
        ("weighted", ["survey_weight"], {}, "robust"),
        ("stacked", [], STACKED, "person"),
        ("stacked_weighted", ["survey_weight"], STACKED, "person"),
        ("survey", SURVEY, {}, "survey"),
        ("stacked_survey", SURVEY, STACKED, "survey"),
        ("strata", ["survey_weight", "stratum"], {}, "survey"),
        ("linked", [], {"scale": "linked"}, "model"),
        ("stacked_linked", [], STACKED | {"scale": "linked"}, "person"),
    ],
)
def test_coefficients_errors_and_likelihood(case, design, keys, errors, engine):
    ours, theirs = refit(cohort(design), terms=TERMS, engine=engine, **keys), VALUES.filter(case=case)
    gap = (ours.coefficients["estimate"] - theirs["estimate"]) / theirs["se"]
    assert gap.abs().max() < 1e-4
    assert list(ours.coefficients["se"]) == pytest.approx(list(theirs["se"]), rel=5e-4)
    fit = ours.fits.row(0, named=True)
    assert (fit["engine"], fit["errors"], fit["people"]) == (engine, errors, FIRST.height)
    assert (fit["rows"], fit["events"]) == (
        (EXAMS if "baseline" in keys else FIRST).height,
        FIRST["event"].sum(),
    )
    assert theirs["log_likelihood"][0] in (None, pytest.approx(fit["log_likelihood"], rel=1e-9))
    assert (fit["aic"] is None) == (errors != "model")


@pytest.mark.parametrize(
    ("case", "design"), [("domain", SURVEY), ("strata_domain", ["survey_weight", "stratum"])]
)
def test_those_who_enter_are_a_domain_of_the_survey(case, design):
    ours = refit(cohort(design), terms=TERMS, **DOMAIN).coefficients
    assert list(ours["se"]) == pytest.approx(list(VALUES.filter(case=case)["se"]), rel=1e-4)


@pytest.mark.parametrize("design", [SURVEY, ["survey_weight", "stratum"], ["cluster"]])
def test_a_validation_of_a_domain_equals_that_group_of_everyone(design):
    keys = {"refits": {"own": {"terms": TERMS}}, "models": ["refit.own"]}
    alone, group = (
        validation(cohort(design), **keys, **DOMAIN),
        validation(cohort(design), **keys, by="inside"),
    )
    for metric in ("auc", "observed_risk", "calibration_slope"):
        ours, theirs = alone.row("refit.own", metric), group.row("refit.own", metric, "inside = 1")
        assert (ours["se"], ours["ci_low"]) == pytest.approx((theirs["se"], theirs["ci_low"]))


@pytest.mark.parametrize("design", [SURVEY, ["stratum"], ["cluster"]])
def test_the_design_is_counted_over_all_partitions(design):
    whole = cohort(design)
    parts = [replace(whole, people=part) for part in whole.people.iter_slices(7)]
    rows = refit(whole, terms=TERMS, **DOMAIN).baseline
    assert in_whole_design(rows.drop(SAMPLED), parts).equals(rows)


def test_the_likelihood_ratio_test_of_theta1():
    plain, linked = (VALUES.filter(case=case)["log_likelihood"][0] for case in ("plain", "linked"))
    fit = refit(cohort(), terms=TERMS, scale="linked").fits.row(0, named=True)
    assert fit["theta1_chi2"] == pytest.approx(2 * (linked - plain))
    assert fit["aic"] == pytest.approx(12 - 2 * linked)


def test_survey_intervals_have_clusters_less_strata_degrees_of_freedom():
    row = refit(cohort(SURVEY), terms=TERMS).coefficients.row(1, named=True)
    assert (row["ci_high"] - row["estimate"]) / row["se"] == pytest.approx(2.178813)  # t on 18 - 6


@pytest.mark.parametrize("engine", ["newton", "lifelines"])
@pytest.mark.parametrize("case", ["uncentred", "censored", "magnitudes"])
def test_inputs_that_have_broken_other_programs(case, engine):
    x, time, event = (FIRST[column].to_numpy() for column in ("x", "end", "event"))
    x, time, event = {
        "uncentred": (20000 + 10 * x, time, event),
        "censored": (x, np.minimum(time, 1.5), event * (time < 1.5)),
        "magnitudes": (x, time**6, event),
    }[case]
    fit, theirs = fit_weibull({"x": x}, time, event, engine=engine), VALUES.filter(case=case)
    assert list(fit.estimates.values()) == pytest.approx(list(theirs["estimate"]), rel=1e-5)
    assert np.sqrt(fit.covariance.diagonal()) == pytest.approx(theirs["se"].to_numpy(), rel=5e-4)


def test_age_and_sex_alone_is_the_cox_model():
    scores = validation(cohort(), {"own": {"terms": ["x"]}}, models=["refit.own"]).scores
    theirs = list(VALUES.filter(case="age_sex")["estimate"])
    assert list(scores.filter(model="age_sex")["risk"][:3]) == pytest.approx(theirs, rel=1e-6)

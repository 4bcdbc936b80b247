import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.refit.summary import run_refit
from cohortrisk.models.registry import load_equation, load_model
from tests.analyses.cohorts import (
    TERMS,
    TRUTH,
    build,
    messages,
    refit,
    simulated_cohort,
    validation,
    weibull_cohort,
    with_exams,
    with_people,
    with_spared,
)


def gaps(result, truth):
    """Estimates less the truth, in standard errors."""
    rows = result.coefficients.drop_nulls("estimate").select("term", "estimate", "se").rows()
    return np.array([(estimate - truth[term]) / se for term, estimate, se in rows])


@pytest.fixture(scope="module")
def simulated():
    return simulated_cohort(40_000)


@pytest.mark.parametrize("outcome", ["chd", "stroke"])
def test_a_refit_recovers_the_simulators_equation(simulated, outcome):
    result = refit(simulated, outcome=outcome, like=f"anderson1991.{outcome}.sbp", baseline=1)
    equation = load_equation(f"anderson1991.{outcome}.sbp")
    published = dict(result.coefficients.select("term", "published").rows())
    assert (
        list(published.values())[:-2]
        == [equation.file.intercept, *equation.terms.values()][: len(published) - 2]
    )
    assert np.abs(gaps(result, published)).max() < 3
    assert result.fits["scale"].item() == ("linked" if outcome == "chd" else "constant")


def test_only_errors_clustered_by_person_cover_when_exams_are_stacked():
    """With a constant hazard and no ageing, the same equation holds from every exam."""
    truth = TRUTH | {"intercept": 3, "ln(age)": 0, "theta0": 0}
    cohorts = (weibull_cohort(seed, 400, visits=(0, 1, 2, 3, 4), truth=truth) for seed in range(40))
    z = np.array([gaps(refit(c, terms=["female", "x"], baseline="every_exam"), truth) for c in cohorts])
    # Taking the rows as independent would give about 2.
    assert np.sqrt((z[:, 1:3] ** 2).mean()) == pytest.approx(1, abs=0.25)


def test_the_model_file_gives_the_fitted_risks_and_flags_extrapolation(tmp_path):
    result = refit(weibull_cohort(1), terms=TERMS, scale="linked")
    (tmp_path / "own.yaml").write_text(result.equation.to_yaml())
    people = pl.DataFrame({"sex": "female", "age": [60.0, 60, 80], "x": [1.0, 9, 1]})
    scores, b = load_model(tmp_path / "own.yaml").risk(people, 10), result.coefficients["estimate"]
    mu = b[0] + b[1] + b[2] * np.log(60) + b[3]
    assert scores["risk"][0] == pytest.approx(
        1 - np.exp(-np.exp((np.log(10) - mu) / np.exp(b[4] + b[5] * mu)))
    )
    assert scores["note"][0] is None
    assert "x is outside the range" in scores["note"][1]
    assert "age is outside the range 35 to 73" in scores["note"][2]


def test_curves_of_a_true_model_follow_kaplan_meier():
    curves = refit(weibull_cohort(2, 8000), terms=TERMS).refit_curves
    assert curves.filter(time=0)["at_risk"].to_list() == [2000] * 4
    assert curves.filter(time=10)["fitted_risk"].is_sorted()
    assert (curves["observed_risk"] - curves["fitted_risk"]).abs().max() < 0.03


def test_a_cohort_of_women_fits_andersons_terms_and_says_what_absorbs_the_rest(simulated):
    women = with_people(simulated, sex=pl.lit("female", simulated.people["sex"].dtype))
    result = refit(women, outcome="chd", like="anderson1991.chd.sbp")
    notes = dict(result.coefficients.select("term", "note").rows())
    assert notes["female"] == "Left out: it was 1 for everyone."
    assert notes["intercept"] == "Includes the effect of female."
    assert notes["ln(age) * female"] == "Left out: it was collinear with ln(age)."
    assert notes["ln(age)"] == "Includes the effect of ln(age) * female."
    assert "without the term female" in result.equation.about.caveats[0]


def test_an_assumed_input_is_left_out_and_shown_as_missing():
    result = refit(weibull_cohort(1), terms=["x", "lvh"], assume={"lvh": 0})
    assert result.coefficients.filter(term="lvh")["estimate"].item() is None
    assert messages(result, "assumed_input") == "lvh is missing for everyone, and is assumed to be 0."
    assert result.characteristics.filter(measure="lvh", sex="all")["missing"].item() == 1500
    assert result.equation.about.required == ("x",)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"terms": ["spared", "female"]}, "Separation: people set apart by 'spared' have"),
        ({"terms": TERMS, "ages": [35, 35.2]}, "Too few events"),
        ({"terms": TERMS, "ages": [90, 100]}, "Nobody entered"),
        ({"terms": TERMS, "baseline": 2, "impute": 2}, "Nobody entered"),
    ],
)
def test_a_failed_fit_gives_its_reason_and_no_numbers(keys, reason):
    result = refit(with_spared(weibull_cohort(3)), **keys)
    assert result.equation is None
    assert result.coefficients.is_empty()
    assert result.fits["log_likelihood"].item() is None
    assert reason in result.fits["note"].item()
    assert reason in messages(result, "fit_failed")


def test_a_refit_with_no_terms_gives_everyone_one_risk():
    result = refit(weibull_cohort(4), terms=[])
    assert list(result.coefficients["term"]) == ["intercept", "theta0"]
    assert set(result.refit_curves["risk_group"]) == {1}
    assert result.equation.risk(result.baseline, 10)["risk"].n_unique() == 1


def test_few_events_and_codes_for_missing_get_a_caution():
    assert refit(weibull_cohort(4), terms=TERMS).cautions.is_empty()
    assert "each of the 5 parameters" in messages(refit(weibull_cohort(4, 100), terms=TERMS), "few_events")
    coded = with_exams(weibull_cohort(4), x=pl.when(person=7).then(999).otherwise("x"))
    assert "The term x has values far" in messages(refit(coded, terms=TERMS), "out_of_range")


def test_imputation_removes_the_bias_of_complete_cases():
    """x is missing for most of those who stay well, so complete cases overstate the risk."""
    cohort = weibull_cohort(5, 3000)
    well = cohort.events.filter(outcome="mi")["event"] > 15
    holed = with_exams(cohort, x=pl.when(~well | (pl.col("person") % 5 < 2)).then("x"))
    full, cases, imputed = (
        refit(c, terms=TERMS, impute=m) for c, m in ((cohort, 0), (holed, 0), (holed, 20))
    )
    truth = dict(full.coefficients.select("term", "estimate").rows())
    assert np.abs(gaps(cases, truth)).max() > 3
    assert np.abs(gaps(imputed, truth)).max() < 1.5
    assert imputed.coefficients["se"][3] > full.coefficients["se"][3]
    assert imputed.equation.covariance.diagonal() == pytest.approx(imputed.coefficients["se"].to_numpy() ** 2)
    assert "Imputed 20 times" in messages(imputed, "assumed_input")


@pytest.mark.parametrize("keys", [{"baseline": "every_exam"}, {"impute": 3}])
def test_the_order_of_partitions_changes_no_digit(keys):
    cohort = with_exams(weibull_cohort(6, visits=(0, 2)), x=pl.when(pl.col("person") % 9 > 0).then("x"))
    result = refit(cohort, terms=TERMS, **keys)
    parts = result.baseline.with_columns(_part=pl.col("id").hash() % 3).partition_by(
        "_part", include_key=False
    )
    again = run_refit("own", result.section, pl.concat(parts, rechunk=False))
    assert again.equation.to_yaml() == result.equation.to_yaml()
    assert all(frame.equals(getattr(result, name)) for name, frame in again.tables.items())


def test_table_one_has_the_length_of_follow_up():
    people = {"sex": ["male"] * 3, "birth": [-50] * 3, "exit": [None, 4, None]}
    cohort = build(people, {"person": [0, 1, 2], "time": [1, 0, 0]}, cutoff=9, mi={"event": [3, None, None]})
    table = refit(cohort, terms=["age"]).characteristics.filter(measure="follow_up", sex="all")
    assert table.select("unit", "mean", "median").rows() == [("years", 5, 4)]


def test_a_failed_refit_and_recalibration_are_described_under_models():
    cohort = weibull_cohort(1, 50)
    failed = refit(cohort, terms=TERMS, ages=[90, 99])
    assert failed.equation is None
    assert failed.models.select("model", "title").rows() == [("refit.own", "Refit own")]
    early = validation(
        cohort, {"own": {"terms": ["x"]}}, models="refit.own", ages=[90, 99], recalibrate="slope"
    )
    assert not early.files
    assert set(early.validation["model"]) == set(early.models["model"])


def test_published_values_are_marked_when_the_terms_differ():
    ours = refit(weibull_cohort(1), like="anderson1991.chd.sbp", terms=TERMS, scale="constant").coefficients
    marked = ours["note"].fill_null("").str.contains("other terms")
    assert marked.to_list() == ours["published"].is_not_null().to_list() == [True, True, True, False, True]

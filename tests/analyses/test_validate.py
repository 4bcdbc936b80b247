from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.validation.evaluation import run_validation
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.row_labels import APPARENT
from cohortrisk.cohort.cohort import OutcomeKind
from cohortrisk.errors import InputError
from cohortrisk.models.registry import load_model
from tests.analyses.cohorts import (
    TERMS,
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

ANDERSON = "anderson1991.chd.sbp"
OWN = {"own": {"terms": TERMS}}


@pytest.fixture(scope="module")
def simulated():
    return simulated_cohort(4000)


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    """The file of a refit from another cohort."""
    path = tmp_path_factory.mktemp("models") / "other.yaml"
    path.write_text(refit(weibull_cohort(100, 30_000), "other", terms=TERMS).equation.to_yaml())
    return str(path)


def chd(cohort, **keys):
    return validation(cohort, **{"outcome": "chd", "models": [ANDERSON], "baseline": 1} | keys)


def test_the_true_equation_is_calibrated_and_beats_age_and_sex(simulated):
    result = chd(simulated)
    for metric in ("observed_expected", "calibration_slope"):
        assert result.row(ANDERSON, metric)["ci_low"] < 1 < result.row(ANDERSON, metric)["ci_high"]
    assert (
        result.model_differences.filter(reference="age_sex", group="all", metric="auc")["ci_low"].item() > 0
    )
    assert result.risk_percentiles["people"].sum() == result.flow["remaining"][-1]
    assert result.endpoint_correlations.height == 5
    assert list(result.models["model"]) == [ANDERSON, "age_sex"]
    assert result.cautions.is_empty()


def test_within_a_sex_the_reference_has_the_auc_of_age(simulated):
    result = chd(
        replace(simulated, people=simulated.people.with_columns(exit=None)), outcome="death", horizon=8
    )
    men = result.baseline.filter(sex="male").with_columns(case=pl.col("event") & (pl.col("time") <= 8))
    older = np.subtract.outer(*(men.filter(case=case)["age"].to_numpy() for case in (True, False)))
    assert result.row("age_sex", "auc", "male")["estimate"] == pytest.approx((np.sign(older).mean() + 1) / 2)
    assert f"'death' may differ from that of {ANDERSON}" in messages(result, "outcome_differs")


def test_a_refit_from_one_cohort_validates_on_another(elsewhere):
    result = validation(weibull_cohort(1, 4000), OWN, models=[elsewhere, "refit.own"])
    slope = result.row("refit.other", "calibration_slope")
    assert slope["ci_low"] < 1 < slope["ci_high"]
    assert slope["note"] is None
    assert result.row("refit.own", "auc")["note"] == APPARENT
    assert [result.row(m, "hosmer_lemeshow")["df"] for m in ("refit.other", "refit.own")] == [10, 8]
    assert result.cautions.filter(kind="outcome_differs").is_empty()


def test_a_refit_on_other_people_of_the_cohort_is_not_apparent():
    cohort = with_people(weibull_cohort(1), site=pl.col("person") % 2)
    refits = {"own": {"terms": TERMS, "baseline": {"where": "site = 0"}}}
    result = validation(cohort, refits, models=["refit.own"], baseline={"where": "site = 1"}, resamples=3)
    assert result.row("refit.own", "auc")["note"] is None
    assert result.row("refit.own", "hosmer_lemeshow")["df"] == 10
    assert result.optimism.is_empty()


def test_groups(elsewhere):
    site = pl.when(pl.col("person") > 9).then(pl.col("person") % 2)
    cohort = with_people(weibull_cohort(1, 600), site=site)
    keys = {"age_classes": [55, 90], "sex_by_age": True, "by": ["site", "x > 0"]}
    result = validation(cohort, models=[elsewhere], **keys)
    people = dict(
        result.validation.filter(model="refit.other", metric="auc").select("group", "people").rows()
    )
    assert list(people) == [
        *("all", "female", "male", "age <55", "age 55-89"),
        *("female, age <55", "female, age 55-89", "male, age <55", "male, age 55-89"),
        *("site = 0", "site = 1", "site is missing", "x > 0", "not (x > 0)"),
    ]
    assert (people["site = 0"], people["site is missing"]) == (295, 10)
    assert people["male, age <55"] == result.baseline.filter(pl.col("age") < 55, sex="male").height


def test_other_deaths_compete_only_for_a_model_of_crude_risk(simulated):
    result = chd(simulated, models=[ANDERSON, "score2.low"], outcome_note="Coronary disease only.")
    net, crude = (result.row(model, "observed_risk")["estimate"] for model in (ANDERSON, "score2.low"))
    assert 0.9 * net < crude < net
    assert messages(result, "outcome_differs") == "Coronary disease only."
    no_deaths = replace(simulated, outcomes={"chd": OutcomeKind()})
    assert "needs an outcome named death" in messages(
        chd(no_deaths, models=["score2.low"]), "outcome_differs"
    )


def test_weights_reach_the_estimates_and_clusters_the_errors(elsewhere):
    cohort = with_people(weibull_cohort(2), survey_weight=1.0 + pl.col("person") % 5)
    result = validation(cohort, models=[elsewhere])
    mean = np.average(
        result.scores.filter(model="refit.other")["risk"], weights=result.baseline["survey_weight"]
    )
    assert result.row("refit.other", "mean_risk")["estimate"] == pytest.approx(mean)
    by_age = with_people(cohort, cluster=(pl.col("birth") // 2).cast(pl.String))
    clustered = validation(by_age, models=[elsewhere]).row("refit.other", "mean_risk")
    assert clustered["se"] > 2 * result.row("refit.other", "mean_risk")["se"]


def test_a_yes_no_outcome(elsewhere):
    timed = weibull_cohort(3)
    onset = timed.events.filter(outcome="mi")["event"].to_numpy()
    answers = {"event": np.where(onset <= 10, 10, np.nan), "censored": np.where(onset > 10, 10, np.nan)}
    cohort = build(timed.people.select("sex", "birth"), timed.exams, mi=(answers, OutcomeKind(within=10)))
    result = validation(cohort, models=[elsewhere], recalibrate=["slope"], resamples=3)
    assert result.row("refit.other", "observed_risk")["estimate"] == pytest.approx((onset <= 10).mean())
    assert result.row("age_sex", "observed_expected")["estimate"] == pytest.approx(1, abs=0.01)
    assert list(result.optimism.filter(pl.col("corrected").is_null())["metric"]) == ["harrell_c"]
    with pytest.raises(InputError, match="Set 'horizon: 10'"):
        validation(cohort, models=[elsewhere], horizon=5)
    with pytest.raises(InputError, match="needs event times"):
        refit(cohort, terms=TERMS)


def test_recalibrations_are_validated_and_their_files_give_the_same_risks(simulated, tmp_path):
    result = chd(simulated, outcome="stroke", recalibrate=["in_the_large", "slope"])
    assert result.row(ANDERSON, "observed_expected")["estimate"] < 0.5
    assert result.row(f"{ANDERSON}.slope", "calibration_slope")["estimate"] == pytest.approx(1)
    assert result.models["title"].is_unique().all()
    for method in ("in_the_large", "slope"):
        row = result.row(f"{ANDERSON}.{method}", "observed_expected_adjusted")
        assert (row["estimate"], row["note"]) == (pytest.approx(1), APPARENT)
        (tmp_path / "new.yaml").write_text(result.files[f"check.{ANDERSON}.{method}"].to_yaml())
        risk = load_model(tmp_path / "new.yaml").risk(result.baseline, 10)["risk"].to_numpy()
        assert risk == pytest.approx(result.scores.filter(model=f"{ANDERSON}.{method}")["risk"].to_numpy())


def test_someone_whom_one_model_cannot_score_is_left_out_for_all(simulated):
    cohort = with_exams(simulated, hdl=pl.when(pl.col("person") < 100).then(0).otherwise("hdl"))
    result = chd(cohort, models=[ANDERSON, "dagostino2008.bmi"])
    step, excluded, remaining = result.flow.select("step", "excluded", "remaining").row(-1)
    assert (step, excluded) == ("A model gives no risk", (result.baseline["hdl"] == 0).sum())
    assert set(result.validation.filter(group="all")["people"]) == {remaining}
    assert "hdl is not above 0" in messages(result, "other")
    assert result.scores.filter(model=ANDERSON)["risk"].null_count() == excluded


def test_cautions_of_range_events_and_censoring(simulated):
    lost = pl.when(pl.col("person") % 2 == 0).then(pl.col("entry") + 1)
    result = chd(with_people(simulated, exit=lost), models=["score2.low"], ages=[30, 42])
    assert "score2.low, for " in messages(result, "out_of_range")
    assert "fewer than 100 events within 10 years" in messages(result, "few_events")
    assert "Follow-up ends before 10 years without an event for" in messages(result, "heavy_censoring")


@pytest.mark.parametrize(
    ("refits", "keys", "reason"),
    [
        ({"own": {"terms": ["spared"]}}, {}, "The refit failed."),
        (OWN, {"horizon": 20}, "ends before the horizon"),
    ],
)
def test_a_refit_that_gives_no_risks_has_empty_rows_with_the_reason(refits, keys, reason):
    result = validation(with_spared(weibull_cohort(3)), refits, models=["refit.own"], resamples=2, **keys)
    rows = result.validation.filter(model="refit.own")
    assert (list(rows["metric"]), rows["estimate"].null_count()) == (
        [metric.name for metric in METRICS],
        len(METRICS),
    )
    assert reason in rows["note"][0]
    assert reason in messages(result, "fit_failed")


@pytest.mark.parametrize(
    "keys", [{"ages": [90, 99]}, {"ages": [35, 35.05]}, {"horizon": 0.001}, {"ages": [90, 99], "impute": 2}]
)
def test_with_nobody_or_no_events_every_empty_value_has_a_reason(elsewhere, keys):
    models = [elsewhere, "refit.own"]
    result = validation(weibull_cohort(4), OWN, models=models, recalibrate=["slope"], resamples=2, **keys)
    assert result.row("refit.other", "auc")["estimate"] is None
    assert result.validation.filter(pl.col("estimate").is_null())["note"].null_count() == 0
    assert messages(result, "few_events")
    assert not result.files


def test_imputation_keeps_everyone_and_widens_the_interval(elsewhere):
    cohort = weibull_cohort(5)
    holed = with_exams(cohort, x=pl.when(pl.col("person") % 3 > 0).then("x"))
    full, cases = (validation(c, models=[elsewhere]).row("refit.other", "auc") for c in (cohort, holed))
    result = validation(holed, models=[elsewhere], impute=10, recalibrate=["slope"], resamples=3)
    imputed = result.row("refit.other", "auc")
    assert (cases["people"], imputed["people"]) == (1000, 1500)
    assert imputed["estimate"] == pytest.approx(full["estimate"], abs=full["se"])
    assert imputed["se"] > full["se"]
    assert list(result.scores["note"][:2]) == ["x is imputed", None]
    assert "x (33% of people)" in messages(result, "assumed_input")
    with pytest.raises(InputError, match="nobody has x at baseline"):
        validation(with_exams(cohort, x=pl.lit(None, pl.Float64)), models=[elsewhere], impute=2)


@pytest.mark.parametrize("impute", [0, 2])
def test_optional_inputs_exclude_nobody(simulated, impute):
    result = validation(simulated, outcome="death", models=["lim2015"], impute=impute)
    assert result.row("lim2015", "auc")["people"] == 4000
    lacking = messages(result, "assumed_input").split("lim2015, not measured")[1]
    assert "ldl (everyone)" in lacking
    assert "former_smoker (" in lacking
    assert ("bmi" in lacking) == (not impute)


def test_the_caution_of_optional_inputs_is_the_models_own_account(simulated):
    """CHIME estimates its lipid ratio from cholesterol, and has no English means for women."""
    result = chd(simulated, models=["chime2008.england"])
    assert "apob_apoa1 (everyone)" not in messages(result, "assumed_input")
    assert "chime2008.england, left out for want of a population mean: " in messages(result, "assumed_input")


def test_published_figures_are_checked_and_kept(simulated):
    figure = {"metric": "auc", "group": "male", "estimate": 0.84, "source": "A paper"}
    assert chd(simulated, published=[figure]).published_validation.row(0)[:5] == (
        "check",
        ANDERSON,
        "male",
        "auc",
        0.84,
    )
    with pytest.raises(InputError, match="published.0.group: .* Did you mean 'male'"):
        chd(simulated, published=[figure | {"group": "males"}])


def test_mistakes_name_their_place(elsewhere, simulated):
    with pytest.raises(InputError, match="two models have the id 'refit.other'"):
        validation(weibull_cohort(1), {"other": {"terms": TERMS}}, models=[elsewhere, "refit.other"])
    with pytest.raises(InputError, match="validations.check.horizon: .* 4 to 12 years"):
        chd(simulated, horizon=20)
    with pytest.raises(InputError, match="validations.check.by: 'age' has over 200 values"):
        chd(simulated, by=["age"])


def test_the_order_of_rows_changes_no_digit(simulated):
    result = chd(
        with_people(simulated, survey_weight=1.0 + pl.col("person") % 7), recalibrate=["slope"], impute=2
    )
    again = run_validation(
        "check", result.section, result.baseline.sample(fraction=1, shuffle=True, seed=1), {}, {}
    )
    assert again.scores.equals(result.scores)
    assert again.tables["endpoint_correlations"]["correlation"].count() >= 5
    assert all(frame.equals(getattr(result, name)) for name, frame in again.tables.items() if name != "flow")


@pytest.mark.parametrize(
    "keys",
    [
        {"by": "sex = 'X'"},
        {"baseline": {"where": "sex <> 'X'"}},
        {"refits": {"own": {"terms": ["age", "race IN ('white', 'Asian')"], "assume": {"race": "white"}}}},
    ],
)
def test_a_level_that_nobody_can_have_is_refused(keys):
    keys = {"refits": {"own": {"terms": ["age"]}}} | keys
    with pytest.raises(InputError, match=r"is never '(X|Asian)'"):
        validation(weibull_cohort(1, 200), models="refit.own", **keys)


def test_a_refit_flags_the_sex_and_categories_that_it_was_not_fitted_on():
    site = pl.Series(["north", "o'south", "east", "east"] * 200)
    cohort = with_people(weibull_cohort(1, 800), site=site)
    own = {"terms": ["age", "site = 'north'"], "baseline": {"where": "male = 1 AND site <> 'east'"}}
    result = validation(cohort, {"own": own}, models="refit.own", ages=[36, 73])
    notes = result.scores.filter(model="refit.own")["note"].fill_null("")
    assert notes.str.contains("sex is outside").to_list() == (result.baseline["female"] == 1).to_list()
    assert notes.str.contains("site is outside").to_list() == (result.baseline["site"] == "east").to_list()
    assert "sex is outside" in messages(result, "out_of_range")


def test_a_category_in_another_case_is_flagged():
    cohort = with_people(weibull_cohort(1, 400), site=pl.Series(["north", "south"] * 200))
    model = refit(cohort, terms=["site = 'north'"]).equation
    people = pl.DataFrame({"sex": "male", "age": 50, "site": ["north", "North ", "south"]})
    notes = model.risk(people, 10)["note"].fill_null("")
    assert notes.str.contains("not spelt as the model's 'north'").to_list() == [False, True, False]

"""What Cox and Fine-Gray refits, categories and `extends` do beyond their arithmetic."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import yaml

import cohortrisk
from cohortrisk.analyses.baseline.people import model_inputs
from cohortrisk.analyses.refit.summary import run_refit
from cohortrisk.errors import InputError
from cohortrisk.expressions.unit_columns import unit_columns
from cohortrisk.stats.cloglog import cloglog, inverse_cloglog
from tests.analyses.cohorts import (
    TERMS,
    TRUTH,
    build,
    messages,
    refit,
    reloaded,
    simulated_cohort,
    validation,
    weibull_cohort,
    with_exams,
    with_people,
    with_spared,
)

COX, FINE_GRAY = ({"family": family, "horizons": [5, 10]} for family in ("cox", "fine_gray"))
each_family = pytest.mark.parametrize("family", [{}, COX, FINE_GRAY], ids=["weibull", "cox", "fine_gray"])
both_families = pytest.mark.parametrize("family", [COX, FINE_GRAY], ids=["cox", "fine_gray"])
PERSON = pl.col("person")


def with_sites(cohort, *names):
    return with_people(cohort, site=(PERSON % len(names)).replace_strict(dict(enumerate(names))))


@pytest.fixture(scope="module")
def simulated():
    cohort = simulated_cohort(2500)
    race = (PERSON % 3).replace_strict({0: "black", 1: "white", 2: "white"})
    cohort = with_people(cohort, race=race, marker=(PERSON % 17).cast(pl.Float64))
    return with_exams(cohort, egfr=50.0 + PERSON % 60, statin=pl.lit(0.0), hba1c=35.0 + PERSON % 20)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"family": "cox"}, "only at its 'horizons'"),
        ({"horizons": 10}, "Weibull refit gives risks at any horizon"),
        (COX | {"scale": "constant"}, "'scale' has no effect on a Cox refit"),
        (FINE_GRAY | {"engine": "lifelines"}, "'engine' has no effect on a Fine-Gray refit"),
        (FINE_GRAY | {"outcome": "death"}, "nothing competes"),
        (COX | {"horizons": [5, 20]}, "refits.cox.horizons: nobody is followed for 20 years"),
        ({"extends": "pce2013", "like": "pce2013"}, "Give only one"),
        ({"extends": "refit.other"}, "earlier run's refit"),
        ({"extends": {"model": "pce2013", "horizon": 5}}, "extends: pce2013 gives risks at 10 years"),
        ({"extends": "chime2008.us"}, "rests on population tables"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        cohortrisk.refit(weibull_cohort(1, 200), **{"outcome": "mi", "terms": ["x"]} | keys)


def test_fine_gray_needs_deaths():
    cohort = build({"sex": ["male"], "birth": [-50]}, {"person": [0], "time": [0]}, 12, mi={"event": [3]})
    with pytest.raises(InputError, match=r"refits\.own\.family: .* needs an outcome named death"):
        refit(cohort, terms=["age"], **FINE_GRAY)


def test_a_validation_needs_one_of_the_refits_horizons_unless_it_rescales():
    keys = {"refits": {"own": {"terms": TERMS, **COX}}, "models": ["refit.own"], "horizon": 8, "resamples": 3}
    with pytest.raises(InputError, match=r"validations\.check\.horizon: refit\.own gives no risk at .* 8"):
        validation(weibull_cohort(1, 400), **keys)
    result = validation(weibull_cohort(1, 400), **keys, rescale_horizon=True)
    ten = result.fits["own"].equation.risk(result.baseline, 10)["risk"].to_numpy()
    assert result.scores.filter(model="refit.own")["risk"].to_numpy() == pytest.approx(1 - (1 - ten) ** 0.8)
    assert set(result.optimism["resamples"]) == {3}


@both_families
@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"terms": ["spared", "female"]}, "Separation: people set apart by 'spared' have"),
        ({"terms": ["spline(female)"]}, "The term spline(female) cannot be fitted"),
        ({"terms": TERMS, "horizons": ["1 day"]}, "no event within 1 day"),
        ({"terms": [*TERMS, "power(x, 2)", "power(x, 3)"], "ages": [35, 35.2]}, "Too few events"),
    ],
)
def test_a_failed_fit_gives_its_reason(family, keys, reason):
    result = refit(with_spared(weibull_cohort(3)), **family | keys)
    assert result.equation is None
    assert reason in result.fits["note"].item()


@both_families
def test_redundant_terms_are_left_out_and_no_terms_give_the_observed_risk(family):
    notes = dict(
        refit(weibull_cohort(1), terms=["female", "male", "1"], **family).coefficients["term", "note"].rows()
    )
    assert notes["male"] == "Left out: it was collinear with female."
    assert notes["1"] == "Left out: it was 1 for everyone."
    curve = refit(weibull_cohort(1), terms=[], **family).refit_curves
    assert curve["fitted_risk"].to_numpy() == pytest.approx(curve["observed_risk"].to_numpy(), abs=5e-4)


@both_families
def test_curves_follow_the_observed_risk_of_the_familys_own_kind(family):
    curves = refit(weibull_cohort(2, 8000), terms=TERMS, **family).refit_curves
    assert curves.filter(time=10)["fitted_risk"].is_sorted()
    assert (curves["observed_risk"] - curves["fitted_risk"]).abs().max() < 0.03


def test_intervals_of_a_weighted_fine_gray_risk_are_as_wide_as_its_spread():
    person, found = pl.DataFrame({"sex": "male", "age": 60.0, "x": 1.0}), []
    for seed in range(60):
        cohort = with_people(weibull_cohort(seed, 500), survey_weight=1.0 + 3 * (PERSON % 2))
        model = refit(cohort, terms=["x"], **FINE_GRAY).equation
        estimate = model.estimate(person, 10, gradient=True)
        found.append(
            (estimate.u[0], np.sqrt(estimate.gradient.T @ model.covariance @ estimate.gradient).item())
        )
    estimates, errors = np.array(found).T
    assert errors.mean() == pytest.approx(estimates.std(ddof=1), rel=0.25)


@each_family
def test_an_unseen_level_gets_no_risk_and_case_does_not_count(family, tmp_path):
    cohort = with_people(with_sites(weibull_cohort(1), "North", "O'Hara", "South"), stage=1.0 + PERSON % 2)
    model = reloaded(refit(cohort, terms=["site", "category(stage)"], **family).equation, tmp_path)
    people = {"sex": ["male"] * 5, "age": [50] * 5, "stage": [1, 1, 1, 1, 1.5]}
    scores = cohortrisk.score(people | {"site": ["South", "SOUTH", "North", "East", "North"]}, model)
    assert scores["risk"][0] == scores["risk"][1] != scores["risk"][2]
    assert scores["risk"].is_null().to_list() == [False] * 3 + [True] * 2
    assert scores["note"][3] == "site has a level that was not in the fit"


def test_a_condition_holds_in_the_file_as_in_the_fit_whatever_its_case():
    result = refit(with_sites(weibull_cohort(1), "North", "South"), terms=["site = 'north'"])
    people = pl.DataFrame({"sex": "male", "age": 50.0, "site": ["North", "South"]})
    north, south = cloglog(result.equation.risk(people, 10)["risk"].to_numpy())
    assert np.exp(north - south) == pytest.approx(result.coefficients["hazard_ratio"][1])


def test_a_linked_scale_has_no_ratios_and_an_extreme_ratio_is_a_note():
    assert refit(weibull_cohort(1), terms=TERMS, scale="linked").coefficients["hazard_ratio"].count() == 0
    row = refit(weibull_cohort(1), terms=["x / 1000"], **COX).coefficients.row(0, named=True)
    assert row["hazard_ratio"] is None
    assert "too extreme" in row["note"]


@both_families
def test_imputation_with_a_category_and_a_spline(family):
    cohort = with_sites(weibull_cohort(5), "a", "b", "b")
    holed = with_people(cohort, site=pl.when(PERSON % 7 > 0).then("site"))
    holed = with_exams(holed, x=pl.when(PERSON % 4 > 0).then("x"))
    keys = {"terms": ["female", "spline(x, 3)", "site"], **family}
    full, imputed = refit(cohort, **keys), refit(holed, **keys, impute=5)
    assert imputed.fits["people"].item() == 1500
    assert (
        (imputed.coefficients["estimate"] - full.coefficients["estimate"]) / full.coefficients["se"]
    ).abs().max() < 2
    assert imputed.coefficients["se"][1] > full.coefficients["se"][1]
    parts = imputed.baseline.with_columns(_part=pl.col("id").hash() % 3).partition_by(
        "_part", include_key=False
    )
    again = run_refit("own", imputed.section, pl.concat(parts, rechunk=False))
    assert again.equation.to_yaml() == imputed.equation.to_yaml()


@both_families
def test_optimism_is_that_of_a_weibull_refit_of_the_same_terms(family):
    cohort, terms = weibull_cohort(1, 400, noise=8), [*TERMS, *(f"z{k}" for k in range(8))]
    refits = {"own": {"terms": terms, **family}, "weibull": {"terms": terms}}
    result = validation(cohort, refits, models=["refit.own", "refit.weibull"], resamples=20)
    ours, weibull = result.optimism.filter(metric="auc")["optimism"]
    assert ours > 0.01
    assert ours == pytest.approx(weibull, rel=0.25)
    ratio = result.row("refit.own", "observed_expected")["estimate"]
    assert ratio == pytest.approx(1, abs=0.03)
    assert (
        abs(result.optimism.filter(model="refit.own", metric="observed_expected")["optimism"].item()) < 0.02
    )


@both_families
def test_each_site_is_scored_by_a_fit_to_the_others(family):
    cohort, own = with_sites(weibull_cohort(1, 900), "a", "b", "c"), {"outcome": "mi", **family}
    refits = {"own": own | {"terms": ["spline(x, 3)"]}, "by_site": own | {"terms": ["x", "site"]}}
    result = cohortrisk.validate(
        cohort,
        refits=refits,
        outcome="mi",
        models=["refit.own", "refit.by_site"],
        pool_by="site",
        resamples=0,
    )
    others = refit(cohort, terms=["spline(x, 3)"], baseline={"where": "site <> 'a'"}, **family).equation
    at_a = refit(cohort, terms=["x"], baseline={"where": "site = 'a'"}).baseline
    held_out = result.scores.filter(model="refit.own.held_out").join(at_a, on="id", how="semi")
    assert held_out["risk"].to_numpy() == pytest.approx(others.risk(at_a, 10)["risk"].to_numpy())
    ratio = result.tables["validation"].filter(metric="observed_expected", group="all")
    ratios = dict(ratio["model", "estimate"].rows())
    assert ratios["refit.own.held_out"] == pytest.approx(ratios["refit.own"], abs=0.015)
    assert "a level that only one site has" in ratio.filter(model="refit.by_site.held_out")["note"].item()


@pytest.mark.parametrize(
    ("extends", "horizon"),
    [
        ("pce2013", 10),
        ("score2.low", 10),
        ("prevent2024.cvd", 10),
        ({"model": "prevent2024.cvd", "horizon": 30}, 30),
        ("anderson1991.chd.sbp", 10),
    ],
)
def test_the_file_of_an_extension_gives_the_published_risk_with_the_new_term(
    simulated, extends, horizon, tmp_path
):
    result = refit(simulated, outcome="chd", extends=extends, terms=["marker", "hdl"], **COX)
    base, people = cohortrisk.load_model(result.fits["extends"].item()), model_inputs(result.baseline)
    assert result.fits["extends_horizon"].item() == horizon
    assert result.baseline["age"].is_between(*base.ages_at(horizon)).all()
    slope, marker, hdl, _, at_ten = result.coefficients["estimate"]
    published = cloglog(base.risk(people, horizon)["risk"].to_numpy())
    expected = inverse_cloglog(
        at_ten + slope * published + (marker * people["marker"] + hdl * people["hdl"]).to_numpy()
    )
    scores = cohortrisk.score(people, reloaded(result.equation, tmp_path))
    assert scores["risk"].to_numpy() == pytest.approx(expected, rel=1e-9)


def test_a_recalibration_of_a_file_is_extended_and_extended_again(tmp_path):
    cohort, heading = weibull_cohort(1, noise=2), {"format_version": 1, "citation": "None", "outcome": "mi"}
    (tmp_path / "first.yaml").write_text(refit(cohort, terms=TERMS).equation.to_yaml())
    line = {"family": "recalibration", "horizon": 7, "intercept": 0.2, "slope": 0.9, "base": "first.yaml"}
    (tmp_path / "local.yaml").write_text(yaml.safe_dump(heading | line | {"id": "local", "risk_type": "net"}))
    second = refit(cohort, "second", extends=str(tmp_path / "local.yaml"), terms=["z0"])
    (tmp_path / "second.yaml").write_text(second.equation.to_yaml())
    third = refit(cohort, "third", extends=str(tmp_path / "second.yaml"), terms=["z1"])
    with pytest.raises(InputError, match="extends another model"):
        refit(cohort, like=str(tmp_path / "second.yaml"))
    for file in list(tmp_path.iterdir()):
        file.unlink()
    model = reloaded(third.equation, tmp_path)
    assert model.about.required == ("x", "z0", "z1")
    assert model.risk(third.baseline, 10).equals(third.equation.risk(third.baseline, 10))
    assert -third.coefficients["estimate"][1] / np.exp(TRUTH["theta0"]) == pytest.approx(1, abs=0.15)


def test_a_term_and_the_extended_model_read_a_measure_in_one_unit(simulated, tmp_path):
    cohort = replace(simulated, units={"hba1c": "mmol/mol"})
    result = refit(cohort, outcome="chd", extends="prevent2024.cvd.hba1c", terms=["hba1c"], **COX)
    model, people = reloaded(result.equation, tmp_path), model_inputs(result.baseline.head(5))
    in_percent = people.with_columns(pl.col("hba1c") * 0.09148 + 2.152, *unit_columns({"hba1c": "%"}))
    assert model.risk(in_percent, 10)["risk"].to_numpy() == pytest.approx(
        model.risk(people, 10)["risk"].to_numpy(), rel=1e-3
    )


@pytest.mark.parametrize("impute", [0, 2])
def test_people_whom_the_extended_model_cannot_score_are_counted(simulated, impute):
    keys = {"outcome": "chd", "extends": "pce2013", "terms": ["marker"], "baseline": 1, "impute": impute}
    holed = with_exams(simulated, hdl=pl.when(PERSON % 10 > 0).then("hdl"))
    before = refit(holed, **keys).baseline["id"].cast(pl.Int64)
    after = refit(with_exams(holed, sbp=pl.when(PERSON < 200).then(0.0).otherwise("sbp")), **keys)
    assert (
        after.flow.filter(step="pce2013 gives no risk to extend")["excluded"].item()
        >= (before < 200).sum()
        > 0
    )
    assert after.fits["people"].item() == (before >= 200).sum()
    assert after.fits["added_p_value"].item() > 0.01


def test_remarks_of_the_extended_model_are_passed_on(simulated):
    result = refit(simulated, outcome="chd", extends="pce2013", terms=["marker"], ages=[30, 80])
    assert "age is outside the range 40 to 79" in messages(result, "out_of_range")


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"terms": ["site"]}, "A level of site has too few"),
        ({"terms": ["x"], "family": "cox", "horizons": [10, 10.05]}, "between or after the horizons"),
    ],
)
def test_under_min_count_no_model_shows_a_small_count(keys, reason):
    cohort = weibull_cohort(1)
    first_cases = cohort.events.filter(pl.col("event") < 5, outcome="mi")["person"].head(3)
    site = pl.when(PERSON.is_in(first_cases.implode())).then(pl.lit("Rockall")).otherwise(pl.lit("north"))
    shown = refit(with_people(cohort, site=site), **keys)
    hidden = run_refit("own", shown.section, shown.baseline, min_count=5)
    assert shown.equation
    assert hidden.equation is None
    assert reason in hidden.tables["fits"]["note"].item()
    assert not any(
        "Rockall" in str(frame.rows()) for name, frame in hidden.tables.items() if name != "characteristics"
    )


def test_under_min_count_the_steps_of_a_fitted_curve_show_no_small_count():
    shown = refit(weibull_cohort(1, 200), terms=["x"], **COX)
    events = shown.baseline.filter("event")["time"].sort()

    def smallest_step(curves):
        counts = np.unique(events.search_sorted(pl.Series([*curves["time"], 5.0, 10.0, 99.0]), "right"))
        return np.diff(counts).min()

    thinned = run_refit("own", shown.section, shown.baseline, min_count=5).tables["refit_curves"]
    assert smallest_step(shown.refit_curves) < 5 <= smallest_step(thinned)
    assert thinned["time"].n_unique() > 3

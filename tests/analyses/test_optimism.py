import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.validation.bootstrap import Bootstrap
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.optimism import optimism_table, run_resamples
from cohortrisk.analyses.validation.predictions import sample_of
from cohortrisk.stats.sample import Prediction
from cohortrisk.stats.weibull.fit import fit_weibull
from tests.analyses.baselines import term_values
from tests.analyses.cohorts import TERMS, TRUTH, refit, validation, weibull_cohort, with_exams
from tests.analyses.validation.samples import point_values

NOISY = [*TERMS, *(f"z{k}" for k in range(12))]
METRICS = ["auc", "brier", "calibration_slope"]


def overfitted(seed, resamples):
    cohort = weibull_cohort(seed, 400, noise=12)
    return validation(cohort, {"own": {"terms": NOISY}}, models=["refit.own"], resamples=resamples)


def column(result, name):
    values = dict(result.optimism.select("metric", name).rows())
    return np.array([values[metric] for metric in METRICS])


def performance(people, risk):
    return np.array(list(point_values(sample_of(people, 10), Prediction("", risk), METRICS).values()))


def test_it_agrees_with_harrells_bootstrap_written_out():
    result, random, differences = overfitted(1, 100), np.random.default_rng(1), []
    people, terms = result.baseline, term_values(result.baseline, NOISY, "")
    for _ in range(300):
        rows = random.integers(400, size=400)
        drawn = {term: values[rows] for term, values in terms.items()}
        fit = fit_weibull(drawn, people["time"][rows], people["event"][rows], engine="newton")
        risk = fit.risk(fit.location(terms, 400), 10)
        differences.append(performance(people[rows], risk[rows]) - performance(people, risk))
    gap = column(result, "optimism") - np.mean(differences, axis=0)
    ours = np.array([result.resamples.filter(metric=metric)["optimism"].var() for metric in METRICS])
    theirs = np.var(differences, axis=0)
    assert (np.abs(gap) < 3 * np.sqrt(ours / 100 + theirs / 300)).all()
    assert (ours < theirs / 2).all()


def test_corrected_values_are_those_found_in_new_people():
    fresh = refit(weibull_cohort(0, 20_000, noise=12), terms=NOISY).baseline
    results = [overfitted(seed, 6) for seed in range(1, 21)]
    truth = np.array(
        [performance(fresh, r.fits["own"].equation.risk(fresh, 10)["risk"].to_numpy()) for r in results]
    )
    apparent, corrected = (
        np.array([column(r, name) for r in results]) - truth for name in ("apparent", "corrected")
    )
    error = corrected.std(axis=0) / np.sqrt(len(results))
    assert (np.abs(apparent.mean(axis=0)) > 3 * error).all()
    assert (np.abs(corrected.mean(axis=0)) < 2.5 * error).all()


def test_the_split_into_jobs_changes_no_digit():
    cohort = with_exams(weibull_cohort(2, 500, visits=(0, 2)), x=pl.when(pl.col("person") % 9 > 0).then("x"))
    refits = {"own": {"terms": TERMS, "baseline": "every_exam", "impute": 2}}
    whole = validation(cohort, refits, models=["refit.own"], recalibrate=["slope"], impute=3, resamples=7)
    own = whole.fits["own"]
    given = (whole.section, whole.baseline.reverse(), {"own": own.section}, {"own": own.baseline.reverse()})
    parts = [run_resamples("check", *given, numbers) for numbers in (range(5, 25), range(1), range(1, 5))]
    assert optimism_table("check", whole.section, whole.validation, pl.concat(parts)).equals(whole.optimism)
    assert set(whole.optimism["model"]) == {"refit.own", "refit.own.slope"}
    assert set(whole.optimism["resamples"]) == {7}


def test_failed_replicates_are_counted_and_too_many_give_no_value():
    statistics = pl.DataFrame(
        {"validation": "v", "model": ["a", "b"], "group": "all", "metric": "auc", "estimate": 0.8}
    )
    values = [0.01, 0.03, None, 0.01, None, None]
    resamples = pl.DataFrame({"model": list("aaabbb"), "metric": "auc", "optimism": values})
    a, b = optimism_table("v", Validation(outcome="mi", models=["a"]), statistics, resamples).to_dicts()
    assert (a["resamples"], a["corrected"]) == (2, pytest.approx(0.78))
    assert "1 of the 3" in a["note"]
    assert b["corrected"] is None
    assert "too many" in b["note"]


def test_a_person_is_drawn_with_all_their_rows_in_every_baseline():
    baselines = [pl.DataFrame({"id": list(ids)}) for ids in ("abcd", "bbdee")]
    first, second = Bootstrap(baselines).counts(np.random.default_rng(1))
    assert list(second[:3]) == list(first[[1, 1, 3]])
    assert first.sum() + second[-1] == 5


def test_a_survey_bootstrap_has_the_design_variance():
    """Totals of 1, 2 and 6 in one stratum: 3 / 2 x (4 + 1 + 9) = 21. A lone cluster adds nothing."""
    people = pl.DataFrame({"id": list("abcde"), "stratum": list("11112"), "cluster": list("12331")})
    bootstrap, random = Bootstrap([people]), np.random.default_rng(1)
    totals = [bootstrap.counts(random)[0] @ [1, 2, 2, 4, 50] for _ in range(3000)]
    assert (np.mean(totals), np.var(totals)) == pytest.approx((59, 21), rel=0.05)


def test_more_events_a_parameter_need_fewer_replicates_unless_told():
    section = Validation(outcome="mi", models=["refit.own"])
    assert [section.replicates(ratio) for ratio in (200, 201, 1001)] == [100, 25, 5]
    assert section.model_copy(update={"resamples": 200}).replicates(10**6) == 200
    assert Validation(outcome="mi", models=["pce2013"]).replicates() == 0


def test_a_large_cohort_with_few_events_gets_as_many_replicates_as_a_small_one():
    rare = weibull_cohort(3, 21_000, truth=TRUTH | {"intercept": 11.0})
    result = validation(rare, {"own": {"terms": TERMS}}, models=["refit.own"], resamples=None)
    assert result.row("refit.own", "auc")["events"] < 200
    assert set(result.optimism["resamples"]) == {100}


def test_the_simulation_error_is_the_spread_over_seeds():
    cohort, keys = weibull_cohort(4, 400, noise=12), {"models": ["refit.own"], "resamples": 8}
    results = [validation(cohort, {"own": {"terms": NOISY}}, seed=seed, **keys) for seed in range(25)]
    corrected, errors = (
        np.array([column(r, name) for r in results]) for name in ("corrected", "simulation_se")
    )
    assert corrected.std(axis=0, ddof=1) == pytest.approx(np.sqrt((errors**2).mean(axis=0)), rel=0.35)

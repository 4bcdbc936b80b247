"""Follow-up that is capped at the horizon, horizons in other units, and horizons that a model lacks."""

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import cohortrisk
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.errors import InputError
from cohortrisk.models.registry import load_model
from cohortrisk.wording import years
from tests.analyses.cohorts import model_file
from tests.analyses.risk_studies import cautions, crude, net, statistic, study, validated

RANDOM = np.random.default_rng(1)
X = RANDOM.normal(size=1500)
RISK = 1 / (1 + np.exp(2 - X))
EVENT = RANDOM.random(1500) < RISK
WHEN = RANDOM.uniform(0.01, 0.9, 1500)


def capped(folder, ends):
    return study(folder, np.where(EVENT, np.ceil(WHEN * np.min(ends)), ends), EVENT * 1, "days", p=RISK, x=X)


@pytest.mark.parametrize(
    ("horizon", "ends"),
    [
        (10, np.where(np.arange(1500) % 40, 3652, 3653)),
        (10, 3650),
        (5, 1825),
        ("1 year", 365),
        ("6 months", 181 + np.arange(1500) % 4),
    ],
)
def test_follow_up_that_is_capped_at_the_horizon_reaches_it(tmp_path, horizon, ends):
    result = validated(capped(tmp_path, ends), net("p"), horizon=horizon)
    wins = mannwhitneyu(RISK[EVENT], RISK[~EVENT]).statistic
    assert statistic(result, "column.p", "auc")["estimate"] == pytest.approx(
        wins / EVENT.sum() / (~EVENT).sum()
    )
    assert statistic(result, "column.p", "observed_risk")["estimate"] == pytest.approx(EVENT.mean())
    short = (
        np.broadcast_to(ends, 1500) < Validation(outcome="mi", models="m", horizon=horizon).horizon * 365.25
    )
    assert result.tables["checks"].filter(check="reached_horizon")["count"].item() == (short & ~EVENT).sum()
    assert not cautions(result, "heavy_censoring")


@pytest.mark.parametrize("ends", [3640, np.where(np.arange(1500) % 25, 4000, 3651)])
def test_an_earlier_end_or_a_few_late_losses_stay_censored(tmp_path, ends):
    result = validated(capped(tmp_path, ends), net("p"))
    assert result.tables["checks"].filter(check="reached_horizon").is_empty()
    assert (statistic(result, "column.p", "auc")["estimate"] is None) == (np.max(ends) == 3640)


def test_a_refit_to_capped_follow_up_is_validated_at_the_horizon(tmp_path):
    refits = {"own": {"outcome": "mi", "terms": ["x"], "engine": "newton"}}
    result = validated(capped(tmp_path, 3650), "refit.own", refits=refits, resamples=3)
    assert statistic(result, "refit.own", "observed_expected")["estimate"] == pytest.approx(1, abs=0.05)
    assert result.tables["optimism"]["corrected"].null_count() == 0
    assert statistic(result, "refit.own", "hosmer_lemeshow")["df"] == 8


@pytest.mark.parametrize(
    ("given", "in_years", "words"),
    [
        ("6 months", 0.5, "6 months"),
        ("1 Month", 1 / 12, "1 month"),
        ("90 days", 90 / 365.25, "90 days"),
        ("3650days", 3650 / 365.25, "3,650 days"),
        ("30 months", 2.5, "2.5 years"),
        ("5 years", 5, "5 years"),
        ("1e1", 10, "10 years"),
    ],
)
def test_a_horizon_may_have_a_unit(given, in_years, words):
    horizon = Validation(outcome="mi", models="m", horizon=given).horizon
    assert (horizon, years(horizon)) == (in_years, words)


@pytest.mark.parametrize("given", ["6 moons", "months", "-3 days", "0 days", "5 s"])
def test_any_other_horizon_is_refused(tmp_path, given):
    with pytest.raises(InputError, match="horizon"):
        validated(capped(tmp_path, 4000), net("p"), horizon=given)


def scores(result, model):
    return result.scores.filter(model=model)["risk"].to_numpy()


def test_a_shorter_horizon_is_rescaled_from_the_next_longer_only_when_asked(tmp_path):
    config, model = capped(tmp_path, 4000), model_file(tmp_path, "m", horizons=(2, 10, 30), x=-0.5)
    with pytest.raises(InputError, match="set 'rescale_horizon: true'"):
        validated(config, model, horizon=4)
    with pytest.raises(InputError, match=r"or 30 years\.$"):
        validated(config, model, horizon=40, rescale_horizon=True)
    at_ten = validated(config, model, rescale_horizon=True)
    result = validated(config, model, horizon=4, rescale_horizon=True, recalibrate="slope", resamples=0)
    assert scores(result, "m") == pytest.approx(1 - (1 - scores(at_ten, "m")) ** 0.4)
    assert "at 10 years. They were rescaled to 4 years" in cautions(result, "rescaled_horizon")
    assert not cautions(at_ten, "rescaled_horizon")
    (tmp_path / "new.yaml").write_text(result.models["validation.m.slope"].to_yaml())
    people = cohortrisk.score(tmp_path / "p.csv", load_model(tmp_path / "new.yaml"), horizon=4)
    assert people["risk"].to_numpy() == pytest.approx(scores(result, "m.slope"))


def test_a_model_for_ten_years_serves_for_3650_days(tmp_path):
    config, model = capped(tmp_path, 3650), model_file(tmp_path, "m", x=-0.5)
    result = validated(config, model, horizon="3650 days")
    assert (scores(result, "m") == scores(validated(config, model), "m")).all()
    assert "10 years, which are taken for 3,650 days" in cautions(result, "other")


@pytest.mark.parametrize("days", [14, 28, 60, 365, 3650])
def test_rounding_leaves_nobody_short_of_a_horizon_in_days(tmp_path, days):
    result = validated(capped(tmp_path, days), net("p"), horizon=f"{days} days")
    assert result.tables["cautions"].is_empty()
    assert result.tables["checks"].is_empty()


def test_one_small_site_may_have_capped_its_follow_up(tmp_path):
    small = np.arange(1500) < 70
    time = np.where(EVENT, np.ceil(WHEN * 3650), np.where(small, 3650, 5000))
    config = study(tmp_path, time, EVENT * 1, "days", p=RISK, site=np.where(small, "a", "b"))
    row = statistic(validated(config, net("p"), pool_by="site"), "column.p", "observed_risk", "site = a")
    assert row["estimate"] == pytest.approx(EVENT[small].mean())


def test_events_that_are_dated_on_anniversaries_include_the_tenth(tmp_path):
    year = 1 + np.arange(1500) % 12
    days = np.where(np.arange(1500) % 5, np.ceil(year * 365.25), np.floor(year * 365.25))
    result = validated(study(tmp_path, np.where(EVENT, days, 5000), EVENT * 1, "days", p=RISK), net("p"))
    assert statistic(result, "column.p", "auc")["events"] == (EVENT & (year <= 10)).sum()
    assert (
        result.tables["checks"].filter(check="event_at_horizon")["count"].item()
        == (EVENT & (days == 3653)).sum()
    )


def test_an_event_that_merely_falls_the_day_after_is_too_late(tmp_path):
    time = np.where(EVENT, np.ceil(WHEN * 3650), 5000)
    time[np.flatnonzero(EVENT)[:2]] = 3653
    result = validated(study(tmp_path, time, EVENT * 1, "days", p=RISK), net("p"))
    assert statistic(result, "column.p", "auc")["events"] == EVENT.sum() - 2


def test_rescaling_says_what_it_leaves_alone_and_how_it_errs_for_crude_risk(tmp_path):
    result = validated(capped(tmp_path, 4000), net("p"), horizon=5, rescale_horizon=True)
    assert "column.p is taken to hold risks at 5 years, and is not rescaled" in cautions(result, "other")
    result = validated(capped(tmp_path, 4000), crude("p", horizon=10), horizon=5, rescale_horizon=True)
    assert "understates" in cautions(result, "rescaled_horizon")

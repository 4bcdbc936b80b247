"""Seeded cohorts in which other deaths rise with risk, and the true risks are known."""

import numpy as np
import pytest

from tests.analyses.risk_studies import cautions, crude, net, statistic, study, validated


def frail(folder, people, death_slope, seed=1):
    random = np.random.default_rng(seed)
    x = random.normal(size=people)
    events, deaths = 0.02 * np.exp(0.8 * x), 0.03 * np.exp(death_slope * x)
    times = np.stack(
        [random.uniform(8, 30, people), *(random.exponential(1 / rate) for rate in (events, deaths))]
    )
    risks = {
        "n": -np.expm1(-10 * events),
        "c": events / (events + deaths) * -np.expm1(-10 * (events + deaths)),
    }
    return study(folder, times.min(axis=0), times.argmin(axis=0), **risks)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return frail(tmp_path_factory.mktemp("frail"), 40_000, death_slope=0.8)


@pytest.fixture(scope="module")
def both(config):
    return validated(config, net("n"), crude("c"), thresholds=0.2)


def test_models_that_rank_people_alike_have_one_auc_whatever_risk_they_predict(config, both):
    for metric in ("auc", "harrell_c", "uno_c"):
        rows = [statistic(both, model, metric) for model in ("column.n", "column.c")]
        assert rows[0]["estimate"] == pytest.approx(rows[1]["estimate"], abs=1e-6)
        assert [row["risk_type"] for row in rows] == ["crude", "crude"]
        assert "against crude risk" in rows[0]["note"]
    alone = statistic(validated(config, net("n")), "column.n", "auc")
    assert alone["estimate"] > statistic(both, "column.n", "auc")["estimate"] + 0.04


def test_the_order_of_the_models_does_not_decide_which_wins(config, both):
    def gap(result, model, reference):
        rows = result.tables["model_differences"].filter(model=model, reference=reference, group="all")
        return rows.filter(metric="brier")["difference"].item()

    turned = validated(config, crude("c"), net("n"))
    assert gap(both, "column.n", "column.c") == pytest.approx(-gap(turned, "column.c", "column.n"))
    briers = [statistic(both, model, "brier")["estimate"] for model in ("column.n", "column.c")]
    assert gap(both, "column.n", "column.c") == pytest.approx(briers[0] - briers[1])
    assert briers[1] < briers[0]


def test_a_perfect_crude_model_never_falls_below_treating_everyone(both):
    curves = both.tables["decision_curves"].filter(group="all")
    assert curves.unique(["threshold", "treat_all"]).height == curves["threshold"].n_unique()
    own = curves.filter(model="column.c").drop_nulls()
    assert (own["net_benefit"] > own["treat_all"] - 0.0005).all()


def test_calibration_stays_under_each_models_own_kind_of_risk(config, both):
    as_net = validated(config, net("n"), crude("c"), compare_as="net")
    for result in (both, as_net):
        row = statistic(result, "column.c", "observed_expected")
        assert row["ci_low"] < 1 < row["ci_high"]
        assert (row["risk_type"], statistic(result, "column.n", "observed_expected")["risk_type"]) == (
            "crude",
            "net",
        )
    for result, kind, model in ((both, "crude", "column.c"), (as_net, "net", "column.n")):
        assert statistic(result, "column.c", "brier")["risk_type"] == kind
        observed = [statistic(result, one, "observed_risk")["estimate"] for one in ("age_sex", model)]
        assert observed[0] == pytest.approx(observed[1])
    assert set(both.tables["thresholds"]["risk_type"]) == {"crude"}


def test_the_adjusted_ratio_and_recalibration_leave_a_true_net_model_alone(config):
    result = validated(config, net("n"), recalibrate="in_the_large", resamples=0)
    plain, adjusted = (
        statistic(result, "column.n", m) for m in ("observed_expected", "observed_expected_adjusted")
    )
    assert plain["ci_high"] < 0.97
    assert adjusted["ci_low"] < 1 < adjusted["ci_high"]
    assert "column.n" in cautions(result, "censoring_by_risk")
    update = result.tables["recalibrations"].row(0, named=True)
    assert abs(update["intercept"]) < 2 * update["intercept_se"] < 0.03


@pytest.mark.parametrize("people", [500, 2000, 8000])
def test_deaths_that_are_unrelated_to_risk_raise_no_caution(tmp_path, people):
    assert not cautions(validated(frail(tmp_path, people, death_slope=0), net("n")), "censoring_by_risk")


def test_the_bootstrap_corrects_the_statistic_that_the_table_has(tmp_path):
    config = frail(tmp_path, 3000, death_slope=0.8)
    result = validated(config, net("n"), crude("c"), recalibrate="slope", resamples=20)
    rows = result.tables["optimism"].filter(model="column.n.slope", metric="brier")
    assert rows["apparent"].item() == statistic(result, "column.n.slope", "brier")["estimate"]
    assert abs(rows["optimism"].item()) < 0.001


def test_without_deaths_the_table_says_that_a_crude_model_met_net_risk(tmp_path):
    config = frail(tmp_path, 500, death_slope=0)
    del config["outcomes"]["death"]
    result = validated(config, net("n"), compare_as="crude")
    assert set(result.tables["validation"]["risk_type"]) == {"net"}
    assert "compare_as" in cautions(result, "outcome_differs")


def test_a_difference_from_a_model_that_was_fitted_here_is_apparent(both):
    rows = both.tables["model_differences"].filter(group="all", metric="idi", model="column.n")
    assert [(row["reference"], "Apparent" in row["note"]) for row in rows.to_dicts()] == [
        ("column.c", False),
        ("age_sex", True),
    ]

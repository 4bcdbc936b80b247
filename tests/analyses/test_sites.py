"""`pool_by`, and refits that are validated on each site after being fitted on the others."""

import numpy as np
import polars as pl
import pytest

from cohortrisk.stats.meta_analysis import random_effects
from tests.analyses.cohorts import model_file
from tests.analyses.risk_studies import cautions, net, statistic, study, validated
from tests.analyses.validation.samples import draw, true_risk

SITE = np.resize(["a", "b", "c", "d", "d"], 2500)
X, TIME, STATUS = draw(np.random.default_rng(1), 2500, shift=0.8 * (SITE == "a"))
OWN = {"outcome": "mi", "terms": ["x"], "engine": "newton"}


@pytest.fixture
def config(tmp_path):
    return study(tmp_path, TIME, STATUS, p=true_risk(X), x=X, site=[None] * 30 + list(SITE[30:]))


def test_each_site_is_a_study_and_those_with_none_are_not(config):
    result = validated(config, net("p"), pool_by="site")
    sites = [statistic(result, "column.p", "observed_expected", f"site = {site}") for site in "abcd"]
    fit = random_effects(
        [np.log(r["estimate"]) for r in sites], [(r["se"] / r["estimate"]) ** 2 for r in sites]
    )
    row = result.tables["pooled"].filter(model="column.p", metric="observed_expected").row(0, named=True)
    assert (row["studies"], row["people"], row["tau2"]) == (4, 2470, pytest.approx(fit.tau2))
    assert row["estimate"] == pytest.approx(np.exp(fit.estimate))
    assert row["i2"] > 80
    assert statistic(result, "column.p", "auc", "site is missing")["people"] == 30
    assert "no site" in cautions(result, "other")


def test_a_held_out_site_gets_the_risks_of_a_refit_to_the_others(config):
    result = validated(config, "refit.own", refits={"own": OWN}, pool_by="site", resamples=0)
    others = OWN | {"baseline": {"where": "site <> 'a' OR site IS NULL"}}
    by_hand = validated(config, "refit.own", refits={"own": others}, baseline={"where": "site = 'a'"})
    for metric in ("mean_risk", "auc", "observed_expected", "calibration_slope"):
        row = statistic(result, "refit.own.held_out", metric, "site = a")
        assert (row["estimate"], row["note"]) == (
            pytest.approx(statistic(by_hand, "refit.own", metric)["estimate"]),
            None,
        )
    pooled = result.tables["pooled"].filter(metric="auc")
    assert pooled.filter(pl.col("note").str.contains("Apparent"))["model"].to_list() == [
        "refit.own",
        "age_sex",
    ]


def test_a_fit_that_fails_without_one_site_costs_the_other_models_nobody(tmp_path):
    config = study(tmp_path, TIME, STATUS * (SITE == "a"), x=X, site=SITE)
    result = validated(config, "refit.own", refits={"own": OWN}, pool_by="site", resamples=0)
    assert "with one of the sites held out" in statistic(result, "refit.own.held_out", "auc")["note"]
    assert statistic(result, "refit.own", "auc")["people"] == 2500
    assert (
        "Pooling needs two" in result.tables["pooled"].filter(model="refit.own", metric="auc")["note"].item()
    )


def test_sites_that_are_the_clusters_are_pooled_on_their_own_errors(tmp_path):
    config = study(tmp_path, TIME, STATUS, p=true_risk(X), site=SITE)
    plain = validated(config, net("p"), pool_by="site")
    config["people"]["cluster"] = "site"
    clustered = validated(config, net("p"), pool_by="site")
    assert clustered.tables["pooled"]["ci_low"].to_list() == pytest.approx(
        plain.tables["pooled"]["ci_low"].to_list()
    )
    assert (
        statistic(clustered, "column.p", "observed_risk")["se"]
        > 2 * statistic(plain, "column.p", "observed_risk")["se"]
    )


def test_an_input_that_a_whole_site_lacks_is_pointed_out(tmp_path):
    config = study(tmp_path, TIME, STATUS, x=np.where(SITE == "b", np.nan, X), site=SITE)
    result = validated(config, model_file(tmp_path, "m", x=-0.5), pool_by="site", impute=2)
    assert "Nobody has x at b." in cautions(result, "assumed_input")


def test_sites_with_few_events_are_said_to_bias_the_pool(tmp_path):
    config = study(tmp_path, TIME, STATUS, p=true_risk(X), few=np.arange(2500) % 40, many=SITE)
    notes = [
        validated(config, net("p"), pool_by=by).tables["pooled"]["note"][0] or "" for by in ("few", "many")
    ]
    assert ["O/E is too high" in note for note in notes] == [True, False]

"""Risks that were computed elsewhere."""

import numpy as np
import polars as pl
import pytest
import yaml

import cohortrisk
from cohortrisk.errors import InputError
from cohortrisk.stats.sample import Sample
from tests.analyses.risk_studies import cautions, net, statistic, study, validated
from tests.analyses.validation.samples import by_metric, draw, run, true_risk

X, TIME, STATUS = draw(np.random.default_rng(1), 600)
RISK = true_risk(X).round(3)


def test_a_column_is_validated_as_it_stands(tmp_path):
    risk = np.append([0, 1], RISK[2:])
    result = validated(study(tmp_path, TIME, STATUS, p=risk), net("p", label="Theirs"))
    assert (result.scores.filter(model="column.p")["risk"].to_numpy() == risk).all()
    for metric, row in by_metric(run(Sample(TIME, STATUS, 10), risk)).items():
        assert statistic(result, "column.p", metric)["estimate"] == pytest.approx(row["estimate"])
    assert result.tables["models"].filter(model="column.p")["title"].item() == "Theirs"
    assert not cautions(result, "outcome_differs")


def test_a_percentage_on_a_threshold_reaches_it(tmp_path):
    config = study(tmp_path, TIME, STATUS, p=np.resize([0.7, 5.7, 7.5, 29], 600))
    result = validated(config, net("p", unit="percent"), thresholds=[0.007, 0.057, 0.075, 0.29])
    above = result.tables["thresholds"].filter(model="column.p", group="all", metric="above")
    assert above["people"].to_list() == [600, 450, 300, 150]


@pytest.mark.parametrize(
    ("values", "entry", "message"),
    [
        (RISK * 100, net("p"), "above 1. If they are percentages, add 'unit: percent'"),
        (np.append(999, RISK[1:] * 100), net("p", unit="%"), "above 100. If they are codes"),
        (np.append(-9, RISK[1:]), net("p"), "below 0"),
        (np.where(RISK > 0.2, "high", "low"), net("p"), "holds text"),
        (RISK, {"column": "p"}, "needs a 'risk_type'"),
        (RISK, net("q"), "no measure 'q'"),
        (RISK, net("age"), "'age' is no risk"),
        (RISK, net("p", horizon=5), "column.p gives no risk at a horizon of 10"),
    ],
)
def test_a_column_that_cannot_be_meant_is_refused(tmp_path, values, entry, message):
    with pytest.raises(InputError, match=message):
        validated(study(tmp_path, TIME, STATUS, p=values), entry)


def test_proportions_that_are_called_percentages_are_pointed_out(tmp_path):
    result = validated(study(tmp_path, TIME, STATUS, p=RISK), net("p", unit="percent"))
    assert "none is above 1%" in cautions(result, "out_of_range")


def test_thresholds_in_per_cent_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"7\.5 is no risk"):
        validated(study(tmp_path, TIME, STATUS, p=RISK), net("p"), thresholds=[7.5])


def test_a_recalibrated_column_has_a_file_that_scores_new_people(tmp_path):
    config = study(tmp_path, TIME, STATUS, **{"Q risk": RISK * 100})
    entry = net("Q risk", unit="percent", horizon=10)
    result = validated(config, entry, horizon=5, rescale_horizon=True, recalibrate="slope", resamples=0)
    (model,) = result.models.values()
    (tmp_path / "new.yaml").write_text(model.to_yaml())
    risk = cohortrisk.score(tmp_path / "p.csv", tmp_path / "new.yaml", horizon=5)["risk"]
    assert risk.to_numpy() == pytest.approx(
        result.scores.filter(model="column.Q risk.slope")["risk"].to_numpy()
    )


@pytest.mark.parametrize("name", ["Q_risk", "../a b"])
def test_a_run_finds_a_column_that_is_not_listed_as_a_measure(tmp_path, run_here, name):
    config = study(tmp_path, TIME, STATUS, **{name: RISK})
    del config["people"]["measures"]
    keys = {"outcome": "mi", "models": [net(name)], "recalibrate": "slope", "resamples": 0}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config | {"validations": {"v": keys}}))
    run_here(tmp_path / "c.yaml", tmp_path / "out", documents=False)
    rows = pl.read_csv(tmp_path / "out/tables/validation.csv", infer_schema_length=None)
    mean = rows.filter(model=f"column.{name}", group="all", metric="mean_risk")["estimate"].item()
    assert mean == pytest.approx(RISK.mean())
    assert len(list((tmp_path / "out/models").glob("*.yaml"))) == 1


@pytest.mark.parametrize("impute", [0, 2])
def test_those_without_a_risk_are_counted_and_never_imputed(tmp_path, impute):
    result = validated(
        study(tmp_path, TIME, STATUS, p=np.append([np.nan] * 7, RISK[7:])), net("p"), impute=impute
    )
    assert result.tables["flow"].filter(step="Missing p")["excluded"].item() == 7
    assert statistic(result, "column.p", "auc")["people"] == 593


def test_chances_of_survival_are_pointed_out(tmp_path):
    assert "chance of survival" in cautions(
        validated(study(tmp_path, TIME, STATUS, p=1 - RISK), net("p")), "other"
    )

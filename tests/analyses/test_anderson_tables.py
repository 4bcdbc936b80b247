import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from cohortrisk.analyses.validation.anderson_tables import anderson_tables
from cohortrisk.models.registry import load_model
from tests.models.profiles import crowd

CHD, STROKE = "anderson1991.chd.sbp", "anderson1991.stroke.sbp"


def tables(people, *ids):
    return anderson_tables("chd", [load_model(model_id) for model_id in ids], people)


def test_percentiles_are_of_six_year_risk_within_sex_and_age():
    people = crowd(400).with_columns(pl.col("age").floor())
    table = tables(people, CHD)["risk_percentiles"]
    assert table["people"].sum() == 400
    men = people.filter(pl.col("age").is_between(55, 59), sex="male")
    risk = load_model(CHD).risk(men, 6)["risk"]
    row = table.filter(sex="male", age_class="55-59").row(0, named=True)
    assert [row["p10"], row["p50"], row["p90"]] == pytest.approx(
        [risk.quantile(q, "linear") for q in (0.1, 0.5, 0.9)]
    )
    assert [row[f"published_p{n}"] for n in (10, 50, 90)] == [0.043, 0.091, 0.175]


@pytest.mark.parametrize(("other", "published"), [(STROKE, 0.64), ("anderson1991.mi.sbp", None)])
def test_correlations_against_least_squares(other, published):
    people = crowd(300)
    age = np.log(people["age"].to_numpy())
    residuals = []
    for model_id in (CHD, other):
        u = np.log(-np.log1p(-load_model(model_id).risk(people, 10)["risk"].to_numpy()))
        residuals.append(u - np.polyval(np.polyfit(age, u, 2), age))
    unscored = people.head(1).with_columns(hdl=None)
    found = tables(pl.concat([unscored, people], how="vertical_relaxed"), other)
    assert list(found) == ["endpoint_correlations"]
    expected = pytest.approx(np.corrcoef(residuals)[0, 1])
    assert found["endpoint_correlations"].rows() == [("chd", CHD, other, 300, expected, published)]


@pytest.mark.parametrize("size", [0, 1, 3])
def test_too_few_people_give_no_correlation(size):
    assert tables(crowd(size), CHD)["endpoint_correlations"]["correlation"].null_count() == 5


def test_an_absent_measure_leaves_nobody():
    assert tables(crowd(10).drop("lvh"), CHD)["endpoint_correlations"]["people"].to_list() == [0] * 5


def test_people_of_one_age_are_still_correlated():
    table = tables(crowd(100).with_columns(age=50.0), CHD)["endpoint_correlations"]
    assert table["correlation"].is_between(0.3, 1).sum() == 5


def test_other_models_give_no_tables():
    assert tables(crowd(10), "pce2013") == {}


def test_working_in_blocks_changes_nothing(monkeypatch):
    people = crowd(100)
    whole = tables(people, CHD)
    monkeypatch.setattr("cohortrisk.stats.arrays._BLOCK", 8)
    for name, frame in tables(people, CHD).items():
        assert_frame_equal(frame, whole[name], rel_tol=1e-12, abs_tol=0)

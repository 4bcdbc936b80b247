"""`score` and `compare` on frames."""

import math

import pandas as pd
import polars as pl
import pytest

from cohortrisk.api.scoring import compare, score
from cohortrisk.errors import InputError
from cohortrisk.models.registry import load_model
from tests.models.profiles import LOGISTIC, ONE_REGION_EACH, PERSON, crowd, person, saved, scored

CHD = "anderson1991.chd.sbp"
WORKED = PERSON | {"diabetes": 1}
"""Anderson's worked example, whose risk is 0.22."""
IN_MMOL = {"total_cholesterol": "mmol/L", "hdl": "mmol/L"}


def in_mmol(people):
    return people.with_columns(pl.col("total_cholesterol", "hdl") / 38.67)


@pytest.mark.parametrize("model_id", ONE_REGION_EACH)
def test_the_table_comes_back_with_the_models_risk(model_id):
    people = crowd(20)
    assert score(people, model_id).equals(people.hstack(load_model(model_id).risk(people, 10)))


def test_pandas_keeps_its_index_and_types_and_is_not_changed():
    people = pd.DataFrame([WORKED, WORKED], index=["b", "b"]).astype({"sex": "category", "smoker": bool})
    people["hdl"] = pd.array([48, None], dtype="Int64")
    people[7] = [{"any": "object"}, 1.5]
    before = people.copy()
    result = score(people, CHD)
    pd.testing.assert_frame_equal(people, before)
    pd.testing.assert_frame_equal(result.drop(columns=["risk", "note"]), before, check_column_type=False)
    assert result["risk"].to_list() == pytest.approx([0.22, math.nan], abs=0.005, nan_ok=True)
    assert result["note"].to_list() == [None, "hdl is missing"]


def test_pandas_headers_match_in_any_case_and_an_index_counts():
    people = pd.DataFrame([WORKED]).rename(columns={"total_cholesterol": "Total Cholesterol"})
    assert round(score(people.set_index("sex"), CHD).loc["female", "risk"], 2) == 0.22


def test_one_person_as_a_dict_and_a_lazy_frame():
    assert round(score(WORKED, CHD)["risk"].item(), 2) == 0.22
    assert score(pl.LazyFrame([WORKED]), CHD).equals(score(WORKED, CHD))


def test_no_rows_give_no_rows():
    assert score(person().clear(), CHD, intervals=True).columns[-4:] == ["risk", "ci_low", "ci_high", "note"]
    assert compare(person().clear(), CHD, reference=PERSON).is_empty()


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
def test_a_column_with_the_name_of_a_result_is_kept(kind, caplog):
    result = score(kind([WORKED | {"risk": "high", "risk_original": "low", "note": "mine"}]), CHD)
    kept = ["risk_original_2", "risk_original", "note_original"]
    assert list(result.columns)[-5:] == [*kept, "risk", "note"]
    assert [result[name][0] for name in kept] == ["high", "low", "mine"]
    assert "kept as 'risk_original_2'" in caplog.text


@pytest.mark.parametrize("model_id", ["pce2013", "score2.low", "wilson1998.tc", "prevent2024.cvd"])
def test_either_unit_gives_the_same_risk(model_id):
    people = pl.concat([crowd(20), crowd(2).with_columns(total_cholesterol=240.0, hdl=45.0)])
    expected = score(people, model_id)["risk"].to_list()
    assert score(in_mmol(people), model_id, units=IN_MMOL)["risk"].to_list() == pytest.approx(expected)


def test_a_unit_that_the_values_contradict_is_an_error():
    with pytest.raises(InputError, match="mmol/L"):
        score(in_mmol(crowd(20)), "score2.low")
    with pytest.raises(InputError, match="mg/dL"):
        score(crowd(20), "score2.low", units=IN_MMOL)


def test_an_assumption_fills_only_what_is_missing_and_is_noted():
    result = score(pl.DataFrame([PERSON | {"lvh": 1}, PERSON | {"lvh": None}]), CHD, assume={"lvh": 0})
    assert result["risk"].to_list() == [scored(CHD, lvh=1)[0], scored(CHD, lvh=0)[0]]
    assert result["lvh"].to_list() == [1, None]
    assert result["note"][0] is None
    assert "lvh assumed" in result["note"][1]


def test_a_model_file_with_measures_of_its_own(tmp_path):
    inputs = {"shifts": {"kind": "flag"}, "site": {"kind": "category"}, "noise": {}}
    path = saved(tmp_path, LOGISTIC | {"inputs": inputs, "terms": {"shifts": 1, "site = '1'": 2, "noise": 1}})
    people = {"sex": "F", "age": 50, "shifts": "yes", "site": 1, "noise": "1.0"}
    assert score(people, path)["risk"].item() == pytest.approx(0.5)


def test_changed_values_are_in_the_stated_unit():
    """The first line of Anderson's Table III."""
    man = person(sex="male", age=65, smoker=0, sbp=160, total_cholesterol=240, hdl=38)
    values = {"sbp": 120, "total_cholesterol": 180 / 38.67, "hdl": 45 / 38.67}
    row = compare(in_mmol(man), CHD, values=values, units=IN_MMOL).row(0, named=True)
    assert [round(row[f"hazard_ratio{end}"], 1) for end in ("", "_ci_low", "_ci_high")] == [2.5, 2.1, 3.1]


def test_a_reference_for_each_row_and_values_on_top_of_it():
    people = crowd(10)
    other = people.reverse()
    result = compare(people, "pce2013", reference=other.to_pandas(), values={"sex": "M", "smoker": False})
    expected = score(other.with_columns(sex=pl.lit("male"), smoker=0), "pce2013")["risk"]
    assert result["reference_risk"].to_list() == expected.to_list()
    assert result["excess_risk"].to_list() == (result["risk"] - expected).to_list()


def test_what_is_assumed_of_the_reference_is_noted():
    note = compare(PERSON, CHD, reference=person().drop("lvh"), assume={"lvh": 0})["note"].item()
    assert note.startswith("reference: lvh assumed")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: score([PERSON], CHD), "Cannot read people from a list"),
        (lambda: score(pd.DataFrame([[1, 2]], columns=["age", "age"]), CHD), "more than one column"),
        (lambda: score(CHD, person()), "A DataFrame is not a model"),
        (lambda: score(PERSON, CHD, "10"), "Give a number of years"),
        (lambda: score({"sex": ["F"], "age": [40, 50]}, CHD), "differ in length"),
        (lambda: score(pd.DataFrame([PERSON]).rename(columns={"smoker": "smokes"}), CHD), "'smokes'"),
        (lambda: score(pd.DataFrame({"other": [1]}), CHD), "no column 'sex'"),
        (lambda: score(person().drop("lvh"), CHD), "lvh"),
        (lambda: score("absent.csv", "pce2013", 5), "Choose a horizon of 10 years"),
        (lambda: score("absent.csv", "pce2013", intervals=True), "no covariance matrix"),
        (lambda: compare(PERSON, CHD), "nothing to compare with"),
        (lambda: compare(PERSON, CHD, values={"bmi": 22}), "bmi"),
        (lambda: compare(crowd(3), CHD, reference=crowd(2)), "The reference has 2 rows"),
    ],
)
def test_a_mistake_is_an_input_error(call, message):
    with pytest.raises(InputError, match=message):
        call()

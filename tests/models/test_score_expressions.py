"""An expression means in scoring what it means in a config, and raises the same doubts."""

import pandas as pd
import polars as pl
import pyreadstat
import pytest
import yaml

import cohortrisk
from cohortrisk import InputError, score
from tests.models.profiles import LOGISTIC, PERSON, crowd, saved

MODEL = "dagostino2008.lipid"
TABLE = pl.DataFrame(
    {
        "Gender": [1, 2, 2, 1],
        "born": ["1950-03-01", "1961-07-15", "1948-11-30", "1955-01-20"],
        "seen": ["2005-03-01", "2006-01-10", "2004-06-01", "2005-09-09"],
        "quit": ["2001-03-01", "2005-01-10", "1990-06-01", "2003-09-09"],
        "TC": [5.0, 6.5, 6.1, 7.0],
        "GLU": [5.5, 7.2, 999, 6.9],
        "habit": ["never", "current", "former", "never"],
    }
)
MEASURES = {
    "total_cholesterol": {"column": "TC", "unit": "mmol/L"},
    "glucose": {"column": "GLU", "unit": "mmol/L", "missing": [999]},
    "diabetes": {"expr": "GLU >= 126 mg/dL"},
    "high": {"expr": "TC > 240 mg/dL AND sex = 'female'"},
    "clean": {"expr": "seen - quit", "unit": "years"},
}
SEX, AGE = {"column": "Gender", "male": 1, "female": 2}, {"expr": "seen - born"}
TERMS = {"age": 0.02, "diabetes": 0.5, "high": 0.3, "clean": -0.1}


@pytest.mark.parametrize("given", ["config", "mapping", "pandas"])
def test_the_inputs_are_those_of_a_cohort(tmp_path, given):
    inputs = {
        "diabetes": {},
        "high": {"kind": "flag"},
        "clean": {} if given == "config" else {"unit": "years"},
    }
    model = saved(tmp_path, LOGISTIC | {"inputs": inputs, "terms": TERMS})
    TABLE.write_csv(tmp_path / "a.csv")
    people = {"file": "a.csv", "sex": SEX, "age": AGE, "measures": MEASURES}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump({"people": people}, sort_keys=False))
    held = cohortrisk.read_cohort(tmp_path / "c.yaml")[0].people.with_columns(age=-pl.col("birth"))
    assert held["high"].to_list() == [0, 1, 0, 0]
    assert held["diabetes"].to_list() == [0, 1, None, 0]
    assert held.select("age", "clean").row(0) == pytest.approx((55, 4), abs=0.01)
    columns = {"sex": SEX, "age": AGE, **MEASURES, "clean": {"expr": "seen - quit"}}
    table = TABLE.to_pandas() if given == "pandas" else tmp_path / "a.csv"
    found = score(table, model, columns=tmp_path / "c.yaml" if given == "config" else columns)
    expected = score(held, model)["risk"].fill_null(-1).to_list()
    assert pl.Series(list(found["risk"])).fill_nan(None).fill_null(-1).to_list() == pytest.approx(expected)


def test_a_result_is_brought_to_the_inputs_unit():
    people = pl.DataFrame([PERSON]).with_columns(total_cholesterol=6.0, ldl=4.5)
    units = dict.fromkeys(("total_cholesterol", "ldl"), "mmol/L")
    found = score(
        people.drop("hdl"), MODEL, units=units, columns={"hdl": {"expr": "total_cholesterol - ldl"}}
    )
    expected = score(people.with_columns(hdl=1.5 * 38.67), MODEL, units=units)
    assert found["risk"].item() == pytest.approx(expected["risk"].item())


@pytest.mark.parametrize(
    ("expr", "marked", "warning"),
    [
        ("habit = 'current'", [], ""),
        ("habit = 'curent'", [0, 1, 2, 3], "in none of which habit is 'curent'"),
        ("habit LIKE 'Cur%'", [1], "ILIKE ignores case"),
        ("total_cholesterol > 6.2", [0, 1, 2, 3], "mg/dL"),
        ("CASE WHEN n > 1 THEN 1 ELSE 0 END", [2], "after ELSE"),
        ("1 / n > 0.5", [0], "division by 0"),
        ("n > 40", [], ""),
    ],
)
def test_an_expression_in_doubt_marks_its_rows(expr, marked, warning, caplog):
    people = pl.DataFrame([PERSON] * 4).with_columns(TABLE["habit"], n=pl.Series([0, 1, None, 3]))
    notes = score(people, MODEL, columns={"smoker": {"expr": expr}})["note"]
    assert notes.str.contains("in doubt|cannot be computed").arg_true().to_list() == marked
    assert warning in caplog.text
    assert bool(warning) == bool(caplog.text)


def test_one_person_has_one_level_and_a_crowd_has_both_answers():
    alone = score(PERSON | {"habit": "never"}, MODEL, columns={"smoker": {"expr": "habit = 'current'"}})
    assert alone["note"].item() is None
    everybody = score(crowd(40).with_columns(n=3), MODEL, columns={"smoker": {"expr": "n > 2"}})
    assert everybody["note"].str.contains("gives everybody the same smoker").all()


def test_a_code_that_the_expression_knows_of_is_no_stray():
    people = pl.DataFrame([PERSON] * 4).with_columns(n=pl.Series([0, 5, 999, 20]))
    for expr, stray in (("n > 0", [2]), ("n > 0 AND n < 900", [])):
        notes = score(people, MODEL, columns={"smoker": {"expr": expr}})["note"]
        assert notes.str.contains("n 999 may be a code").arg_true().to_list() == stray


def test_a_one_that_is_labelled_no_is_not_taken_for_yes(tmp_path):
    path, table = tmp_path / "a.sav", pd.DataFrame([PERSON] * 3).assign(q=[1, 2, 3], smoker=[1, 0, 0])
    labels = {"q": {1: "No", 2: "Yes", 3: "Refused"}, "smoker": {1: "Non-smoker", 0: "Smoker"}}
    pyreadstat.write_sav(table, path, variable_value_labels=labels)
    with pytest.raises(InputError, match=r"labelled 'No'.*'expr': \"q = 'Yes'\""):
        score(path, MODEL, columns={"smoker": {"expr": "q = 1"}})
    with pytest.raises(InputError, match="labelled 'Non-smoker'"):
        score(path, MODEL)
    notes = score(path, MODEL, columns={"smoker": {"expr": "q = 2"}})["note"]
    assert notes.to_list() == [None, None, "q 3 may be a code for no value"]

"""Scoring a table as it is: its own column names, codes and units."""

import io
import shlex
import sys

import pandas as pd
import polars as pl
import pyreadstat
import pytest
import yaml

from cohortrisk import InputError, compare, explain, score
from cohortrisk.cli import main
from tests.models.profiles import LOGISTIC, PERSON, crowd, saved

MODEL = "dagostino2008.lipid"
PLAIN = pl.DataFrame(
    {
        "sex": ["male", "female", "female"],
        "age": [52, 61, 47],
        "sbp": [138, 151, 122],
        "total_cholesterol": [5.0 * 38.67, 6.0 * 38.67, 4.5 * 38.67],
        "hdl": [45, 60, None],
        "bp_treated": [0, 1, 0],
        "smoker": [1, 0, 0],
        "diabetes": [0, 1, 0],
    }
)
CODED = pl.DataFrame(
    {
        "Gender": [1, 2, 2],
        "Age (y)": [52, 61, 47],
        "SYS1": [140, 150, 120],
        "SYS2": [136, 152, 124],
        "TC": [5.0, 6.0, 4.5],
        "hdl": [45, 60, 999],
        "Drugs": ["none", "ACE", "none"],
        "smoker": [1, 2, 2],
        "DM": ["-", "type 2", "-"],
    }
)
COLUMNS = {
    "sex": {"column": "gender", "male": 1, "female": 2},
    "age": "Age (y)",
    "sbp": {"expr": "(SYS1 + SYS2) / 2"},
    "total_cholesterol": {"column": "TC", "unit": "mmol/L"},
    "hdl": {"missing": [999]},
    "bp_treated": {"expr": "Drugs <> 'none'"},
    "smoker": {"values": {1: 1, 2: 0}},
    "diabetes": {"column": "DM", "values": {"-": False, "type 2": True}},
}
OPTIONS = """--column sex=Gender --recode sex=1:male,2:female --column "age=Age (y)"
--expr "sbp=(SYS1 + SYS2) / 2" --expr "bp_treated=Drugs <> 'none'"
--column total_cholesterol=TC --unit total_cholesterol=mmol/L --missing hdl=999,-9 --recode smoker=1:yes,2:no
--column diabetes=DM --recode diabetes=-:0 --recode "diabetes=type 2:1" """


def results(table, names=("risk", "note")):
    table = pl.from_pandas(table[list(names)]) if isinstance(table, pd.DataFrame) else table
    return [pytest.approx(row) for row in table.select(names).rows()]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """run("score people.csv ...") gives what the command prints, and its errors."""
    monkeypatch.chdir(tmp_path)
    CODED.write_csv("people.csv")

    def printed(line, status=0):
        monkeypatch.setattr(sys, "argv", ["cohortrisk", *shlex.split(line)])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        assert stopped.value.code == status, err
        return err if status else pl.read_csv(io.StringIO(out))

    return printed


@pytest.mark.parametrize("table", [CODED, CODED.to_pandas()])
def test_a_mapped_table_gives_the_risks_of_a_plain_one(table, caplog):
    scored = score(table, MODEL, columns=COLUMNS)
    assert score(PLAIN, MODEL).select("risk", "note").rows() == results(scored)
    assert list(scored.columns) == [*CODED.columns, "risk", "note"]
    assert caplog.text == ""


def test_options_a_file_and_a_cohorts_config_say_the_same(run, tmp_path):
    measures = {name: keys for name, keys in COLUMNS.items() if name not in ("sex", "age")}
    measures |= {"hdl": {"column": "hdl", "unit": "mg/dL", "missing": 999}, "unused": "absent"}
    people = {"file": "other.csv", "sex": COLUMNS["sex"], "age": COLUMNS["age"], "measures": measures}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"title": "A", "people": people}))
    (tmp_path / "columns.yaml").write_text(yaml.safe_dump(COLUMNS))
    (tmp_path / "stale.yaml").write_text(yaml.safe_dump(COLUMNS | {"age": {"expr": "1"}}))
    expected = score(PLAIN, MODEL).select("risk", "note").rows()
    files = ["--columns config.yaml", "--columns columns.yaml", "--columns stale.yaml --column 'age=Age (y)'"]
    for options in (OPTIONS, *files):
        assert expected == results(run(f"score people.csv --model {MODEL} {options}"))


def test_compare_takes_a_reference_in_either_form(run):
    names = ["hazard_ratio", "reference_risk"]
    expected = compare(PLAIN, MODEL, reference=PLAIN[0], values={"smoker": 0}).select(names).rows()
    plain = PLAIN[0].with_columns(total_cholesterol=5.0)
    for reference in (CODED[0], plain):
        found = compare(CODED, MODEL, reference=reference, values={"smoker": "no"}, columns=COLUMNS)
        assert expected == results(found, names)
    plain.write_csv("one.csv")
    line = f"compare people.csv --model {MODEL} --reference one.csv --set smoker=0 {OPTIONS}"
    assert expected == results(run(line), names)


def test_explain_and_the_options_of_a_file(run, tmp_path):
    (tmp_path / "a.txt").write_text("M;57;1,250\n")
    reading = "--option column_names=S,A,R --option decimal=, --column sex=S --column age=A"
    found = run(f"explain a.txt --model chime2008.us {reading} --column apob_apoa1=R")
    expected = explain({"sex": "M", "age": 57, "apob_apoa1": 1.25}, "chime2008.us")
    assert expected.select("log_odds_ratio").rows() == results(found, ["log_odds_ratio"])


def test_a_columns_missing_codes_hold_in_an_expression():
    people = PLAIN.drop("bp_treated").with_columns(sbp=pl.Series([999, 151, 122]))
    columns = {"sbp": {"missing": 999}, "bp_treated": {"expr": "sbp > 150"}}
    assert "bp_treated is missing" in score(people, MODEL, columns=columns)["note"][0]


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"sbpp": "SYS1"}, {}, "'sbpp' is mapped.*Did you mean 'sbp'"),
        ({"age": "Age(s)"}, {"assume": {"age": 50}}, r"age: the table has no column 'Age\(s\)'"),
        ({"hdl": {"mising": 999}}, {}, "hdl.*unknown key. Did you mean 'missing'"),
        ({"hdl": ["a", "b"]}, {}, "hdl: give one column's name"),
        ({"hdl": {"kind": "flag"}}, {}, "takes it as a number"),
        ({"smoker": "smoker"}, {}, r"smoker is '2'.*columns=\{'smoker': \{'values': \{1: 'yes', 2: 'no'"),
        ({"sex": "Gender"}, {}, r"which sex.*columns=\{'sex': \{'values'"),
        ({"total_cholesterol": "TC"}, {}, r"say so: units=\{'total_cholesterol': 'mmol/L'\}"),
        ({}, {"units": {"total_cholesterol": "mg/dL"}}, "in mmol/L by `columns`, but in mg/dL by `units`"),
        ({}, {"assume": {"hdl": 1.2}}, r"assume=\{'hdl': 1.2\}: the value looks like mmol/L"),
        ({"smoker": {"values": {1: 0, 2: 1}}}, {"assume": {"smoker": 1}}, "Write yes or no"),
        ({}, {"options": {"shet": 1}}, "Did you mean 'sheet'"),
    ],
)
def test_a_mistake_is_refused_in_pythons_terms(columns, settings, message):
    with pytest.raises(InputError, match=f"(?s){message}") as refused:
        score(CODED, MODEL, columns=COLUMNS | columns, **settings)
    assert "--" not in str(refused.value)


def test_an_absent_input_suggests_the_mapping(run):
    with pytest.raises(InputError, match=r"columns=\{'sbp': 'SBP 1'\}.*assume=\{'sbp': 'VALUE'\}"):
        score(PLAIN.rename({"sbp": "SBP 1"}), MODEL)
    assert "--column 'age=Age (y)'" in run(f"score people.csv --model {MODEL}", status=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--column SYS1", "--column SYS1: write an input's name"),
        ("--column SYS1=sbp", "'SYS1' is mapped, but the model has no such input"),
        ("--column sbp=SYS1 --expr sbp=SYS2", "sbp is mapped twice"),
        ("--recode smoker=1=1,2=0", "write CODE:VALUE"),
        ("--recode smoker=1:1,1:0", "'1' is recoded twice"),
        ("--option delimiter=ab", "give tab, space"),
        ("--option sheet=1", "--option KEY=VALUE"),
        ("--columns absent.yaml", "Cannot read absent.yaml"),
    ],
)
def test_a_mistake_in_an_option(run, options, message):
    assert message in run(f"score people.csv --model {MODEL} {options}", status=2)


@pytest.mark.parametrize(
    ("exams", "message"),
    [
        ({"time": "year"}, "no column with the age at each row's exam"),
        ({"wide": {"visits": [1]}}, "exams.wide"),
    ],
)
def test_a_config_whose_rows_cannot_be_scored(exams, message):
    with pytest.raises(InputError, match=message):
        score(PLAIN, MODEL, columns={"people": {"sex": "sex", "age": "age"}, "exams": exams})


@pytest.mark.parametrize(
    ("changes", "columns", "remark", "remedy"),
    [
        ({"hdl": [999, 60, 50]}, {}, "hdl 999 may be a code", "columns={'hdl': {'missing': [999]}}"),
        ({"age": [999, 60, 50]}, {}, "age 999 may be a code", "columns={'age': {'missing': [999]}}"),
        ({"q": [9, 1, 2]}, {"smoker": {"expr": "q = 1"}}, "q 9 may be a code", "'smoker': {'missing': [9]}"),
        ({"q": [-9, 0, 20]}, {"smoker": {"expr": "q > 0"}}, "q -9 may be a code", "{'missing': [-9]}"),
    ],
)
def test_a_stray_code_is_flagged_on_its_row(changes, columns, remark, remedy, caplog):
    people = PLAIN.with_columns(pl.Series(name, cells) for name, cells in changes.items())
    notes = score(people, MODEL, columns=columns)["note"].fill_null("")
    assert notes.str.contains(remark).to_list() == [True, False, False]
    assert remedy in caplog.text


def test_a_code_in_a_measure_with_no_range(tmp_path):
    model = saved(tmp_path, LOGISTIC | {"inputs": {"noise": {}}, "terms": {"noise": 0.01}})
    people = {"sex": ["F"] * 3, "age": [40, 41, 77], "noise": [3, -9, 5]}
    assert score(people, model)["note"].to_list() == [None, "noise -9 may be a code for no value", None]


def test_mappings_that_do_nothing_or_too_much_are_flagged(caplog):
    columns = {"dbp": "sbp", "diabetes": "smoker", "bp_treated": {"values": {"yse": 1}}}
    assert "are read from the same cells" in score(PLAIN, MODEL, columns=columns)["note"][0]
    assert "'dbp' is mapped, but the model does not use it" in caplog.text
    assert "no cell of bp_treated holds the stated code 'yse'" in caplog.text
    nobody = score(crowd(40), MODEL, columns={"smoker": {"expr": "sbp < 20"}})
    assert nobody["note"].str.contains("gives everybody the same smoker").all()


def test_value_labels_are_used_and_cannot_be_contradicted_in_silence(tmp_path):
    path, codes = tmp_path / "a.sav", {"sex": [2], "smoker": [1], "hdl": [88]}
    labels = {"sex": {1: "Male", 2: "Female"}, "smoker": {1: "No", 2: "Yes"}, "hdl": {88: "Refused"}}
    pyreadstat.write_sav(pd.DataFrame(PERSON | codes), path, variable_value_labels=labels)
    expected = score(PERSON | {"sex": "female", "smoker": 0, "hdl": 88}, MODEL)["risk"].item()
    for columns in ({}, {"smoker": {"values": {1: 0, 2: 1}}, "sex": {"male": 1, "female": 2}}):
        found = score(path, MODEL, columns=columns)
        assert found.select("risk", "note").row(0) == (expected, "hdl 88 is labelled 'Refused'")
    assert "smoker is" in score(path, MODEL, columns={"smoker": {"values": {1: 1, 2: 0}}})["note"].item()
    for sex in ({"male": 2, "female": 1}, {"values": {2: "male"}}):
        with pytest.raises(InputError, match="label"):
            score(path, MODEL, columns={"sex": sex})
    with pytest.raises(InputError, match="contradict the table's own words"):
        score(PLAIN, MODEL, columns={"sex": {"male": "female", "female": "male"}})


def test_m_may_stand_for_a_woman():
    people = PLAIN.with_columns(sex=pl.Series(["H", "M", "M"]))
    found = score(people, MODEL, columns={"sex": {"male": "H", "female": "M"}})
    assert found["risk"].equals(score(PLAIN, MODEL)["risk"])


def test_an_assumption_that_cannot_be_what_was_meant_is_reported(caplog):
    people = pl.DataFrame({"sex": ["F"], "age": 55, "sbp": 135, "total_cholesterol": 230, "HDL_C": 48})
    people = people.with_columns(smoker=1, diabetes=0)
    score(people, "anderson1991.chd.sbp", assume={"smoker": 0, "hdl": 50, "lvh": 0})
    assert "smoker is assumed for nobody" in caplog.text
    assert "there is a column 'HDL_C'" in caplog.text
    assert "lvh" not in caplog.text


def test_a_diastolic_pressure_that_is_scored_as_systolic_is_reported():
    people = pl.concat([PLAIN] * 12).with_columns(sbp=pl.col("sbp") - 60)
    assert score(people, MODEL)["note"].str.contains("the other blood pressure").all()

"""`cohortrisk init` on one invented cohort in each shape, and on the Framingham files."""

import sys
from contextlib import redirect_stdout
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from cohortrisk.cli.init import init
from cohortrisk.cohort.cohort import follow_up
from cohortrisk.cohort.read import read_cohort
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError

N = 60
START = date(2001, 1, 1)


def day(days):
    return pl.lit(START) + pl.duration(days=days)


@pytest.fixture(scope="module")
def exams():
    """Two exams each. Every third person has a stroke, and every fifth dies."""
    random, person = np.random.default_rng(1), np.repeat(np.arange(N), 2)
    visit = np.tile([1, 2], N)
    return pl.DataFrame(
        {
            "pid": person + 100,
            "gender": np.where(person % 2, "F", "M"),
            "visit": visit,
            "days": (visit - 1) * (1461 + person),
            "age": 40 + person // 2 + 4 * (visit - 1),
            "SysBP": random.integers(100, 180, 2 * N),
            "chol": random.normal(5.5, 1, 2 * N).round(1),
            "stroke": (person % 3 == 0) * 1,
            "stroke_time": np.where(person % 3 == 0, 2000 + person, np.where(person % 5 == 0, 3000, 4500)),
            "dead": (person % 5 == 0) * 1,
            "time_to_death": np.where(person % 5 == 0, 3000, 4500),
        }
    )


@pytest.fixture
def guess(draft):
    return lambda *paths, **keys: draft(*paths, **keys).text


def assert_is_the_cohort(exams):
    cohort, _ = read_cohort(load_config("config.yaml"))
    assert cohort.people["sex"].to_list() == ["male", "female"] * (N // 2)
    assert cohort.exams["sbp"].to_list() == exams["SysBP"].to_list()
    assert cohort.exams["total_cholesterol"].to_list() == pytest.approx(list(exams["chol"] * 38.67))
    entry, birth = cohort.people["entry"], cohort.people["birth"]
    assert list(entry - birth) == pytest.approx(list(exams["age"][::2]), abs=0.01)
    assert list((cohort.exams["time"][1::2] - entry) * 365.25) == pytest.approx(list(exams["days"][1::2]))
    stroke = follow_up(cohort, "stroke")
    assert list(((stroke["event"] - entry) * 365.25).drop_nulls()) == pytest.approx(
        list(range(2000, 2000 + N, 3))
    )
    assert follow_up(cohort, "death")["died"].sum() == N // 5
    assert (stroke["stop"] - entry).max() * 365.25 == pytest.approx(4500)


def test_a_row_for_each_exam(guess, exams):
    assert "unit: mmol/L}  # GUESS" in guess(exams=exams)
    assert_is_the_cohort(exams)


def test_like_files_are_stacked(guess, exams):
    guess(early=exams[:40], late=exams[40:])
    assert_is_the_cohort(exams)


def test_a_file_for_each_visit(guess, exams):
    guess(first=exams[::2], second=exams[1::2])
    assert_is_the_cohort(exams)


def test_a_row_for_each_measurement(guess, exams):
    others = [name for name in exams.columns if name not in ("SysBP", "chol")]
    text = guess(labs=exams.unpivot(index=others, variable_name="test", value_name="result"))
    assert "long: {name: test, value: result}" in text
    assert_is_the_cohort(exams)


@pytest.mark.parametrize("tags", [("{}1", "{}2"), ("v1_{}", "v2_{}"), ("{}_bl", "{}_fu"), ("{}", "{}_2")])
def test_a_column_for_each_visit(guess, exams, tags):
    varying = ["days", "age", "SysBP", "chol"]
    visits = [
        exams[index::2].select(pl.col(n).alias(tag.format(n)) for n in varying)
        for index, tag in enumerate(tags)
    ]
    guess(wide=exams[::2].drop("visit", *varying).hstack(visits[0]).hstack(visits[1]))
    assert_is_the_cohort(exams)


def dated(exams, stroke="Stroke"):
    people = exams[::2]
    events = [
        people.filter(pl.col(flag) == 1).select(patient_id="pid", date=day(time), diagnosis=pl.lit(name))
        for flag, time, name in [("stroke", "stroke_time", stroke), ("dead", "time_to_death", "Death")]
    ]
    born = day(-(pl.col("age") * 365.25).cast(pl.Int64))
    return {
        "events": pl.concat(events),
        "visits": exams.select(
            "SysBP", "chol", id=pl.int_range(2 * N), patient_id="pid", visit_date=day("days")
        ),
        "people": people.select("gender", id="pid", dob=born, last_contact=day("time_to_death")),
    }


@pytest.mark.parametrize("stroke", ["Stroke", "I63.9"])
def test_people_exams_and_events(guess, exams, stroke):
    files = dated(exams, stroke)
    if stroke != "Stroke":
        files["deaths"] = files["events"].filter(diagnosis="Death").drop("diagnosis")
        files["events"] = files["events"].filter(diagnosis=stroke)
    guess(**files)
    assert_is_the_cohort(exams)


def test_a_joined_file(guess, exams):
    files = dated(exams)
    files["lab"] = files["visits"].select("patient_id", "chol", date="visit_date")
    guess(**files | {"visits": files["visits"].drop("chol").with_columns(bmi=25.5)})
    assert_is_the_cohort(exams)


def test_a_file_joined_by_the_number_of_the_visit(guess, exams):
    guess(exams=exams.drop("chol").with_columns(bmi=25.5), lab=exams.select("pid", "visit", "chol"))
    assert_is_the_cohort(exams)


def test_the_sheets_of_a_workbook(guess, exams):
    with xlsxwriter.Workbook("study.xlsx") as book:
        for name, frame in dated(exams).items():
            frame.write_excel(book, name)
    guess(Path("study.xlsx"))
    assert_is_the_cohort(exams)


def test_age_as_the_clock(guess, exams):
    died = pl.when(pl.col("dead") == 1).then(90.5)
    guess(a=exams.select("pid", "gender", "age", "SysBP", age_at_death=died, exit_age=died.otherwise(95)))
    config = load_config("config.yaml")
    assert (config.time.unit, config.exams.time.column, config.people.exit.column) == (
        "age",
        "age",
        "exit_age",
    )
    assert follow_up(read_cohort(config)[0], "death")["event"].drop_nulls().to_list() == [90.5] * (N // 5)


def test_codes_are_proposed_and_marked(draft, exams):
    index = pl.int_range(N)
    drafted = draft(
        one=exams[::2].select(
            "pid",
            "age",
            "dead",
            "time_to_death",
            sex=index % 2,
            height_cm=178 - index % 2 * 13 + index % 3,
            weight_kg=pl.lit(80),
            sbp=pl.when(index == 0).then(999).otherwise("SysBP"),
            smoking=pl.Series(["Never", "Former", "Current"] * (N // 3)),
            diabetes=2 - (index % 10 == 0),
            ethnicity=pl.Series(["White British", "Black", "Asian"] * (N // 3)),
        )
    )
    for line in (
        "sex: {column: sex, male: 0, female: 1}  # GUESS",
        "sbp: {column: sbp, missing: [999]}  # GUESS",
        "values: {Current: 1, Former: 0, Never: 0}}  # GUESS",
    ):
        assert line in drafted.text
    first = drafted.pick(diabetes="diabetes: {column: diabetes, values: {1: 1, 2: 0}}").cohort.exams.row(
        0, named=True
    )
    assert (first["bmi"], first["race"], first["sbp"]) == (pytest.approx(80 / 1.78**2), "white", None)


def test_ambiguous_dates_are_left_to_the_user(guess, exams):
    when = pl.format("0{}/03/200{}", "visit", "visit")
    text = guess(a=exams.select("pid", "gender", "age", "SysBP", date=when))
    assert "format: FILL_IN" in text
    with pytest.raises(InputError, match="time.format"):
        read_cohort(load_config("config.yaml"))


def test_names_and_values_stay_text(guess, exams):
    files = dated(exams, "it's: a #stroke")
    files["visits"] = (
        files["visits"].rename({"SysBP": 'SBP "#": {mmHg}'}).with_columns(pl.lit(1).alias("x\nrates: 1"))
    )
    guess(**files)
    cohort, _ = read_cohort(load_config("config.yaml"))
    assert cohort.exams["sbp"].to_list() == exams["SysBP"].to_list()
    assert follow_up(cohort, "it_s_a_stroke")["event"].count() == N // 3


def test_options_reach_the_reader_and_the_config(guess, exams):
    exams.write_csv("a.txt", separator="~")
    guess(Path("a.txt"), option=["delimiter=~"])
    assert_is_the_cohort(exams)
    with pytest.raises(InputError, match="Did you mean 'sheet'"):
        guess(Path("a.txt"), option=["shet=1"])


@pytest.mark.parametrize(
    "name", ["frmgham2.csv", "frmgham2_renamed_cols.csv", "frmgham.sas7bdat", "framingham.xlsx"]
)
def test_framingham_is_read_as_the_shipped_config_reads_it(draft, shared, root, name):
    folder = shared / "data" / "framingham"
    answers = {} if "renamed" in name else {"sex": "sex: {column: SEX, male: 1, female: 2}"}
    config = draft(folder / name).pick(**answers).config
    reference = load_config(root / "config" / "framingham.yaml")
    frames = {reference.files()[0]: pl.read_csv(folder / "frmgham2.csv", infer_schema_length=None)}
    ours, theirs = read_cohort(config)[0], read_cohort(reference, frames)[0]
    assert ours.people.equals(theirs.people)
    assert ours.exams.select(theirs.exams.columns).equals(theirs.exams)
    for outcome in ("chd", "stroke", "cvd", "angina", "mi_fchd", "hypertension", "death"):
        assert follow_up(ours, outcome).equals(follow_up(theirs, outcome))
    assert config.validations["chd_10y"].models == ["anderson1991.chd.sbp", "wilson1998.tc"]
    assert config.data_kind == "teaching"


def test_framingham_files_without_event_times(guess, shared):
    folder = shared / "data" / "framingham"
    assert "within: FILL_IN" in guess(folder / "frmgham_one_row_per_person.dta")
    guess(folder / "kaggle_4238.sav")
    config = load_config("config.yaml")
    assert (config.outcomes["chd"].within, config.validations["chd_10y"].models) == (
        10,
        ["dagostino2008.bmi"],
    )


@pytest.mark.parametrize("saved", ["config.yaml", "elsewhere/config.yaml"])
def test_the_config_works_in_any_folder(exams, tmp_path, monkeypatch, saved):
    monkeypatch.chdir(tmp_path)
    for folder in ("data", "elsewhere"):
        Path(folder).mkdir()
    exams.write_csv("data/é 1.csv")
    with Path(saved).open("w") as stream, redirect_stdout(stream):
        init([Path("data/é 1.csv")])
    assert read_cohort(load_config(saved))[0].people.height == N
    if sys.platform == "linux" and saved == "config.yaml":
        assert 'file: "data/é 1.csv"' in Path(saved).read_text(encoding="utf-8")


def test_an_event_as_a_calendar_year(guess):
    n = np.arange(N)
    people = {"sex": np.where(n % 2, "F", "M"), "dobth": 1940.3 + n / 4, "entry": 1995.5, "dox": 2009.5}
    guess(register=pl.DataFrame(people | {"dodth": [2000.5 if i % 5 == 0 else None for i in n]}))
    seen = follow_up(read_cohort(load_config("config.yaml"))[0], "death")
    assert (seen["event"].count(), (seen["stop"] - 1995.5).sum()) == (12, 12 * 5 + 48 * 14)


def test_laboratory_values_are_drafted_with_their_units_and_raise_no_question(draft, exams):
    index = pl.int_range(N)
    people = exams[::2].select("pid", "age", "dead", "time_to_death", sex=pl.Series(["F", "M"] * (N // 2)))
    drafted = draft(
        one=people.with_columns(HbA1c=35 + index % 30, Creatinine=60 + index % 35, ACR=3 + index % 9)
    )
    for line in (
        "  hba1c: {column: HbA1c, unit: mmol/mol}  # GUESS",
        "  creatinine: {column: Creatinine, unit: umol/L}  # GUESS",
        '# uacr: {column: ACR, unit: "?"}',
        "# egfr: {derive: ckd_epi_2021}",
    ):
        assert line in drafted.text
    assert not drafted.answer().doubts

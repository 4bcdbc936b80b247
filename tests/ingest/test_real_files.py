"""Every copy of the Framingham teaching data gives the right cohort, or a message with its real problem."""

from dataclasses import replace

import polars as pl
import pytest

from cohortrisk.cohort.cohort import follow_up
from tests.ingest.studies import Study, assert_same, counts


def preset(root, folder, file):
    text = (root / "config/framingham.yaml").read_text(encoding="utf-8")
    return Study(folder).write(config=text.replace("../data/framingham/frmgham2.csv", str(file)))


@pytest.fixture(scope="module")
def reference(root, shared, tmp_path_factory):
    return preset(root, tmp_path_factory.mktemp("reference"), shared / "data/framingham/frmgham2.csv").read()


@pytest.fixture
def reading(root, shared, tmp_path):
    return lambda name: preset(root, tmp_path, shared / "data/framingham" / name)


def on_sheet(study, number):
    return study.edit("config", ".xlsx\n", f".xlsx\n  sheet: {number}\n")


def test_the_reference_has_the_codebooks_numbers(reference):
    cohort, tables = reference
    assert (cohort.people.height, cohort.exams.height) == (4434, 11627)
    assert dict(cohort.people["sex"].value_counts().rows()) == {"male": 1944, "female": 2490}
    assert follow_up(cohort, "chd")["prevalent"].sum() == 194
    assert follow_up(cohort, "death")["died"].sum() == 1550
    assert counts(tables)["censored_after_death", "stroke"] == 7
    assert set(tables["checks"]["check"]) == {"censored_after_death"}


def test_sas(reading, reference):
    assert_same(reading("frmgham.sas7bdat").cohort(), reference[0])


def test_renamed_columns(reading, reference):
    study = reading("frmgham2_renamed_cols.csv")
    message = study.error()
    assert "people.sex: frmgham2_renamed_cols.csv has no column 'SEX'" in message
    assert "exams.measures.smoker: frmgham2_renamed_cols.csv has no column 'CURSMOKE'" in message
    assert "there are 2 problems" in message
    study.edit("config", "CURSMOKE", "SMKR").edit("config", "column: SEX", "column: WOMEN")
    assert "WOMEN is '0'" in study.error()
    assert_same(
        study.edit("config", "male: 1, female: 2", "male: 0, female: 1").cohort(), reference[0], exact=True
    )


def test_the_workbooks_first_sheet_has_a_junk_row_and_side_notes(reading, reference):
    cohort, tables = on_sheet(reading("framingham.xlsx"), 1).read()
    assert_same(cohort, reference[0])
    assert tables["checks"].filter(pl.col("subject").str.starts_with("framingham.xlsx"))["count"].sum() == 1


def test_the_workbooks_second_sheet_was_sorted_apart_from_its_ids(reading):
    assert "the values no longer match their ids" in on_sheet(reading("framingham.xlsx"), 2).error()


@pytest.mark.parametrize("name", ["frmgham2_no_event_times.csv", "frmgham_one_row_per_person.dta"])
def test_files_that_lack_the_event_times(reading, name):
    message = reading(name).error()
    assert f"outcomes.chd.time: {name} has no column 'TIMECHD'" in message
    assert "If the file has no event times, there can be no rates" in message
    assert "Did you mean 'TIME'" not in message


def test_the_time_of_an_exam_cannot_stand_in_for_that_of_an_event(reading):
    study = reading("frmgham2_no_event_times.csv")
    for section in ("rates", "risks", "associations", "refits", "validations"):
        study.section(section, None)
    message = study.section("outcomes", "{chd: {time: TIME, status: ANYCHD}}").error()
    assert "every event falls on the first exam (1,240 of 1,240 rows)" in message


def test_without_event_times_an_outcome_is_yes_or_no(reading, reference):
    study = reading("frmgham2_no_event_times.csv")
    for section in ("rates", "risks", "associations", "refits", "validations"):
        study.section(section, None)
    cohort = study.section("outcomes", "{chd: {status: ANYCHD, within: 24, prevalent: PREVCHD}}").cohort()
    assert_same(replace(cohort, events=reference[0].events, outcomes=reference[0].outcomes), reference[0])
    seen = follow_up(cohort, "chd").filter(~pl.col("prevalent"))
    assert (seen.height, seen["event"].count()) == (4240, 1046)


def test_kaggles_ten_year_outcome(study, shared):
    """Sex comes from the value labels, and glucose is stored as text with 'NA'."""
    cohort = study.write(
        config=f"""
people:
  file: {shared}/data/framingham/kaggle_4238.sav
  sex: gender
  age: age
  measures: {{sbp: sysBP, smoker: currentSmoker, glucose: {{column: glucose, unit: mg/dL}}, edu: education}}
outcomes:
  chd: {{status: TenYearCHD = 1, within: 10}}
"""
    ).cohort()
    assert cohort.people.drop("person", "id").row(0) == (
        "male",
        -39,
        0,
        None,
        106,
        0,
        77,
        "second degree and above",
    )
    assert (cohort.people.height, cohort.people["glucose"].null_count()) == (4238, 388)
    assert follow_up(cohort, "chd")["event"].count() == 644

"""What real cohorts have is counted, and the run goes on."""

import pytest

from cohortrisk.cohort.cohort import follow_up
from tests.ingest.studies import counts


@pytest.mark.parametrize(
    ("stem", "lines", "expected"),
    [
        ("events", "2,8,mi", {("event_after_death", "mi"): 1}),
        ("events", "2,7,mi", {}),
        ("events", "10,11,mi", {("event_after_stop", "mi"): 1}),
        ("events", "10,-1,mi", {("event_before_entry", "mi"): 1}),
        ("events", "1,6,mi", {("repeat_event", "mi"): 1}),
        ("events", "1,5,mi", {}),
        ("events", "10,,mi", {("event_without_time", "mi"): 1}),
        ("events", "10,0,death", {("no_follow_up", "mi"): 1, ("event_on_entry_day", "death"): 1}),
        ("events", "3,1,mi", {("unknown_person", "events.csv"): 1}),
        ("events", "1,1,gout", {("row_not_chosen", "events.csv"): 1}),
        ("exams", "2,8,150,200", {("exam_after_death", "exams"): 1}),
        ("exams", "1,11,150,200\n1,12,150,200", {("exam_after_cutoff", "exams"): 2}),
        ("exams", "1,10,150,200", {}),
        ("people", "3,M,40", {("no_exam", "people"): 1}),
        ("people", "1,F,50\n2,,60", {}),
    ],
)
def test_an_odd_row_is_counted(study, stem, lines, expected):
    assert study.add(stem, lines).checks() == expected


def test_an_exam_after_exit(study):
    study.write(people="id,sex,age,left\n1,F,50,1\n2,M,60,\n10,F,45,0\n")
    assert study.edit("config", "age: age", "age: age, exit: left").checks() == {
        ("exam_after_exit", "exams"): 1,
        ("event_after_stop", "mi"): 1,
        ("no_events", "mi"): 3,
        ("no_follow_up", "mi"): 1,
        ("no_follow_up", "death"): 1,
    }


def test_everyone_left_out_is_in_the_flow(study):
    study.add("people", "3,M,40\n4,,40\n5,M,").add("exams", "4,0,120,200\n5,0,120,200")
    cohort, tables = study.read()
    assert tables["flow"].select("step", "excluded", "remaining").rows() == [
        ("People in the files", 0, 6),
        ("No exam recorded", 1, 5),
        ("No sex recorded", 1, 4),
        ("No age recorded", 1, 3),
    ]
    assert cohort.exams["person"].to_list() == [0, 0, 1, 1, 2]
    assert cohort.exams["sbp"].to_list() == [120, 130, 140, 150, 110]


def test_statuses_that_are_missing_or_differ_between_rows(study):
    study.add("people", "3,M,40\n4,M,40").add("exams", "3,0,120,200\n4,0,120,200")
    study.write(events="id,year,mi\n1,2,0\n1,4,1\n1,6,1\n2,3,0\n2,5,0\n3,9,\n4,,0\n")
    cohort, tables = study.section("outcomes", "{mi: {file: events.csv, time: year, status: mi}}").read()
    assert follow_up(cohort, "mi").select("event", "stop", "unknown").rows() == [
        (4, 10, False),
        (None, 5, False),
        (None, 10, True),
        (None, 10, False),
        (None, 10, False),
    ]
    assert {check: count for (check, _), count in counts(tables).items()} == {
        "outcome_rows_differ": 2,
        "repeat_event": 1,
        "unknown_status": 1,
        "no_censoring_time": 1,
        "no_outcome_row": 1,
    }


def test_a_forgotten_status_shows(study):
    assert study.section("outcomes", "{mi: {time: age}}").checks()["only_events", "mi"] == 3


def test_a_stated_age_off_the_clock_does_not_move_it(study):
    study.write(exams="id,year,age\n1,0,50\n1,2,53\n1,4,58\n2,0,60\n2,4,63\n10,0,45\n")
    study.edit("config", ", age: age", "").section("exams", "{file: exams.csv, time: year, age: age}")
    cohort, tables = study.read()
    assert cohort.people["birth"].to_list() == [-50, -60, -45]
    assert counts(tables) == {("age_disagrees", "exams.age"): 1}


def test_the_survey_design(study):
    study.write(people="id,sex,age,w,s,psu\n1,F,50,1.5,01,a\n2,M,60,0,1.0,\n10,F,45,,2,b\n")
    cohort, tables = study.edit("config", "age: age", "age: age, weight: w, stratum: s, cluster: psu").read()
    assert cohort.people.select("survey_weight", "stratum", "cluster").rows() == [
        (1.5, "1", "a"),
        (0, "1", None),
        (None, "2", "b"),
    ]
    assert counts(tables) == {
        ("missing_design", "weight"): 1,
        ("missing_design", "cluster"): 1,
        ("zero_weight", "weight"): 1,
    }
    assert "a weight is not a number of 0 or more" in study.edit("people", "1.5", "-1").error()


def test_the_files_are_not_changed(study):
    before = {path: path.read_bytes() for path in study.folder.iterdir()}
    study.read()
    assert {path: path.read_bytes() for path in study.folder.iterdir()} == before


def test_years_read_as_days_show(study):
    assert study.edit("config", "unit: years", "unit: days").checks()["short_follow_up", "mi"] == 3

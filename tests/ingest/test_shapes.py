"""The same three people give the same cohort in every shape."""

import pandas as pd
import polars as pl
import pytest

from cohortrisk.cohort.cohort import OutcomeKind, follow_up
from cohortrisk.cohort.read import read_cohort
from cohortrisk.cohort.store import load_cohort, write_cohort
from cohortrisk.config.data import DataConfig
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError
from cohortrisk.results import published
from tests.ingest.studies import assert_same, counts

MEASURES = "measures: {sbp: sbp, total_cholesterol: {column: chol, unit: mg/dL}}"
VISITS = "measures: {sbp: 'sbp{visit}', total_cholesterol: {column: 'chol{visit}', unit: mg/dL}}"


def test_the_cohort_by_eye(study):
    cohort, tables = study.read()
    assert cohort.people.rows() == [
        (0, "1", "female", -50, 0, None),
        (1, "2", "male", -60, 0, None),
        (2, "10", "female", -45, 0, None),
    ]
    assert cohort.exams.rows() == [
        (0, 0, 120, 200),
        (0, 2, 130, 210),
        (1, 0, 140, 250),
        (1, 4, 150, None),
        (2, 0, 110, 180),
    ]
    assert cohort.events.rows() == [("mi", 0, 5, None, False, False), ("death", 1, 7, None, False, False)]
    assert tables["checks"].is_empty()
    assert published(tables)["flow"].rows() == [("cohort", "all", "People in the files", 0, 3, 0)]


def long(study):
    study.write(
        exams="id,year,test,result\n2,4,SBP,150\n1,0,sbp,118\n1,0,chol,200\n1,0,sbp,122\n1,2,sbp,130\n"
        "1,2,TC,210\n2,0,sbp,140\n2,0,chol,250\n2,0,note,see letter\n10,0,sbp,110\n10,0,chol,180\n"
    ).section(
        "exams",
        "{file: exams.csv, time: year, long: {name: test, value: result}, "
        "measures: {sbp: sbp, total_cholesterol: {columns: [chol, TC], unit: mg/dL}}}",
    )


def wide(study):
    study.write(
        exams="id,t1,sbp1,chol1,t2,sbp2,chol2\n1,0,120,200,2,130,210\n2,0,140,250,4,150,\n10,0,110,180,,,\n"
    ).section("exams", f"{{file: exams.csv, wide: {{visits: [1, 2]}}, time: 't{{visit}}', {VISITS}}}")


def wide_with_set_times(study):
    study.write(exams="id,a,b,c,tc0,tc2\n1,120,130,,200,210\n2,140,,150,250,\n10,110,,,180,\n").section(
        "exams",
        "{file: exams.csv, wide: {visits: [1, 2, 3], times: [0, 2, 4]}, "
        "measures: {sbp: [a, b, c], total_cholesterol: {columns: [tc0, tc2, null], unit: mg/dL}}}",
    )


def wide_with_a_file_for_each_visit(study):
    study.write(
        exams="id,t1,sbp1,chol1\n1,0,120,200\n2,0,140,250\n10,0,110,180\n",
        later="id,t2,sbp2,chol2\n1,2,130,210\n2,4,150,\n",
    ).section(
        "exams",
        "{file: exams.csv, join: {file: later.csv}, wide: {visits: [1, 2]}, time: 't{visit}', "
        f"{VISITS}}}",
    )


def stacked(study):
    study.write(
        exams="id,year,sbp,chol\n1,0,120,200\n1,2,130,210\n2,0,140,250\n10,0,110,180\n",
        later="SBP;Year;ID\n150;4;2.0\n",
    ).edit("config", "file: exams.csv", "file: [exams.csv, {path: later.csv, delimiter: ';'}]")


def joined_by_time(study):
    study.write(
        exams="id,year,sbp\n1,0,120\n1,2,130\n2,0,140\n2,4,150\n10,0,110\n",
        labs="patient,drawn,chol\n010,0,180\n001,2,210\n001,0,200\n002,0,250\n",
    ).edit("config", "  time: year", "  time: year\n  join: {file: labs.csv, id: patient, time: drawn}")


def joined_by_visit(study):
    study.write(
        exams="id,visit,year,sbp\n1,1,0,120\n1,2,2,130\n2,1,0,140\n2,2,4,150\n10,1,0,110\n",
        labs="id,visit,chol\n10,1,180\n1,2,210\n1,1,200\n2,1,250\n",
    ).edit("config", "  time: year", "  time: year\n  join: [{file: labs.csv, by: visit}]")


def people_in_two_files(study):
    study.write(people="id,sex\n1,F\n2,M\n10,F\n", ages="id,age\n10,45\n2,60\n1,50\n")
    study.edit("config", "age: age}", "age: age, join: {file: ages.csv}}")


def one_file(study):
    study.write(
        people="id,sex,age,year,sbp,chol,mi,died\n1,F,50,0,120,200,5,\n1,,52,2,130,210,5,\n"
        "2,M,60,0,140,250,,7\n2,M,64,4,150,,,7\n10,F,45,0,110,180,,\n"
    ).edit("config", ", age: age", "").section("exams", f"{{time: year, age: age, {MEASURES}}}")
    study.section("outcomes", "{mi: {time: mi}, death: {time: died}}")


def in_months(study):
    study.edit("exams", "1,2,", "1,24,").edit("exams", "2,4,", "2,48,")
    study.write(events="id,year,event\n1,60,mi\n2,84,death\n").section("time", "{unit: months, cutoff: 120}")


def parquet(study):
    for stem in ("people", "exams", "events"):
        pl.read_csv(study.path(stem)).write_parquet(study.folder / f"{stem}.parquet")
    study.edit("config", ".csv", ".parquet")


@pytest.mark.parametrize(
    "reshape",
    [
        long,
        wide,
        wide_with_set_times,
        wide_with_a_file_for_each_visit,
        stacked,
        joined_by_time,
        joined_by_visit,
        people_in_two_files,
        one_file,
        in_months,
        parquet,
    ],
)
def test_every_shape_gives_the_same_cohort_and_its_config_survives_the_pipeline(study, reshape):
    plain = study.cohort()
    reshape(study)
    assert_same(study.cohort(), plain)
    dumped = load_config(study.config).model_dump(mode="json", by_alias=True, exclude_unset=True)
    assert DataConfig.model_validate(dumped).model_dump(mode="json", exclude_unset=True) == dumped


@pytest.mark.parametrize(
    ("reshape", "expected"),
    [
        (long, {("repeated_measurement", "sbp"): 1, ("unused_measurement", "exams.csv"): 1}),
        (wide_with_set_times, {("missed_visit", "exams"): 4}),
        (stacked, {("absent_column", "total_cholesterol"): 1}),
    ],
)
def test_what_a_shape_averages_or_skips_is_counted(study, reshape, expected):
    reshape(study)
    assert study.checks() == expected


@pytest.mark.parametrize(
    ("clock", "born", "first", "second", "event", "age"),
    [
        ("{unit: dates, cutoff: 2012-01-01}", "birth: born", "2000-01-01", "2004-01-01", "2008-01-01", 48),
        ("{unit: dates, cutoff: 2012-01-01}", "age: age", "2000-01-01", "2004-01-01", "2008-01-01", 48),
        (
            "{unit: dates, cutoff: 2012-01-01}",
            "birth_year: year",
            "2000-01-01",
            "2004-01-01",
            "2008-01-01",
            47.4986,
        ),
        ("{unit: calendar_years, cutoff: 2012}", "age: age", "2000", "2004", "2008.0", 48),
        ("{unit: calendar_years, cutoff: 2012}", "birth_year: year", "2000", "2004", "2008.0", 47.5),
        ("{unit: years, cutoff: 2012}", "birth: year", "2000", "2004", "2008", 48),
        ("{unit: age, cutoff: 60}", "", "48", "52", "56", 48),
        ("{unit: days, cutoff: 4383}", "age: age", "0", "1461", "2922", 48),
        ("{unit: days, cutoff: 5844}", "age: age", "1461", "2922", "4383", 52),
    ],
)
def test_every_clock(study, clock, born, first, second, event, age):
    """Exams 4 years apart, an event after 8 and the cut-off after 12. Four years are 1,461 days."""
    study.write(
        people="id,sex,born,year,age\n1,F,1952-01-01,1952,48\n",
        exams=f"id,year,sbp,chol\n1,{first},120,200\n1,{second},130,210\n",
        events=f"id,year,event\n1,{event},mi\n",
    )
    cohort = study.section("time", clock).edit("config", "age: age", born).cohort()
    entry = cohort.people["entry"].item()
    since = [*cohort.exams["time"], cohort.events["event"].item(), cohort.cutoff]
    assert [time - entry for time in since] == pytest.approx([0, 4, 8, 12], abs=1e-12)
    assert entry - cohort.people["birth"].item() == pytest.approx(age, abs=1e-4)


def test_a_column_may_have_its_own_date_format(study):
    study.write(
        people="id,sex,age\n1,F,50\n",
        exams="id,year,sbp,chol\n1,01/02/2000,120,200\n",
        events="id,year,event\n1,02/03/2000,mi\n",
    ).section("time", "{unit: dates, format: '%d/%m/%Y', cutoff: 2010-01-01}")
    cohort = study.edit("config", "year, where", "{column: year, format: '%m/%d/%Y'}, where").cohort()
    assert (cohort.events["event"] - cohort.people["entry"]).item() * 365.25 == pytest.approx(2)


def test_one_row_a_person_with_no_id_exams_or_times(study):
    cohort = study.write(
        people="sex,age,sbp,chd,earlier\nF,50,120,1,0\nM,60,140,0,0\nM,55,130,,0\nF,41,110,0,1\n",
        config="people: {file: people.csv, sex: sex, age: age, measures: {sbp: sbp}}\n"
        "outcomes: {chd: {status: chd, within: 10, prevalent: earlier}}",
    ).cohort()
    assert cohort.people["sbp"].to_list() == [120, 140, 130, 110]
    assert cohort.exams.rows() == [(person, 0) for person in range(4)]
    assert cohort.outcomes == {"chd": OutcomeKind(within=10)}
    assert cohort.events.drop("outcome", "person").rows() == [
        (10, None, False, False),
        (None, 10, False, False),
        (None, None, False, True),
        (None, 10, True, False),
    ]


def test_a_composite_is_the_first_event_while_all_its_parts_are_observed(study):
    cohort = study.write(
        people="id,sex,age,a,ta,b,tb,old\n1,F,50,1,6,1,4,0\n2,M,60,0,8,0,9,0\n3,F,45,1,5,0,3,0\n"
        "4,M,50,0,9,1,2,1\n",
        config="time: {unit: years}\npeople: {file: people.csv, id: id, sex: sex, age: age}\noutcomes:\n"
        "  either: {first_of: [a, b]}\n  a: {time: ta, status: a, prevalent: old}\n"
        "  b: {time: tb, status: b}",
    ).cohort()
    seen = follow_up(cohort, "either").select("event", "stop", "prevalent")
    assert seen.rows() == [(4, 4, False), (None, 8, False), (None, 3, False), (2, 9, True)]


def test_prevalent_is_judged_at_the_first_exam_whatever_the_order_of_rows(study):
    study.write(exams="id,year,sbp,chol\n1,2,150,210\n1,0,120,200\n2,4,120,\n2,0,140,250\n10,0,110,180\n")
    cohort = study.edit("config", "'mi'}", "'mi', prevalent: sbp >= 140}").cohort()
    assert follow_up(cohort, "mi")["prevalent"].to_list() == [False, True, False]


def test_prevalent_may_be_in_the_outcomes_own_file(study):
    study.add("events", "10,,old mi").edit(
        "config", "event = 'mi'}", "\"event LIKE '%mi'\", prevalent: event = 'old mi'}"
    )
    assert follow_up(study.cohort(), "mi")["prevalent"].to_list() == [False, False, True]


def test_where_leaves_out_people_and_exams_and_counts_them(study):
    study.edit("config", "age: age}", "age: age, where: age < 60}")
    cohort, tables = study.edit("config", "  time: year", "  time: year\n  where: year < 2").read()
    assert cohort.people["id"].to_list() == ["1", "10"]
    assert cohort.exams["sbp"].to_list() == [120, 110]
    assert published(tables)["flow"].rows()[-1][2:] == ("Left out by people.where", 1, 2, 0)
    assert counts(tables) == {
        ("row_not_chosen", "exams"): 1,
        ("no_events", "death"): 2,
        ("absent_level", "death"): 1,
    }


def test_frames_stand_in_for_files(study):
    plain, config = study.cohort(), load_config(study.config)
    frames = {"people.csv": pd.read_csv(study.path("people")), "exams.csv": pl.read_csv(study.path("exams"))}
    study.path("people").unlink()
    assert_same(read_cohort(config, frames)[0], plain)
    with pytest.raises(InputError, match="names no file 'event.csv'.*Did you mean 'events.csv'"):
        read_cohort(config, frames | {"event.csv": frames["exams.csv"]})


def test_a_stored_cohort_comes_back_with_the_measures_asked_for(study):
    cohort = study.cohort()
    write_cohort(cohort, study.folder / "a [b]")
    assert_same(load_cohort(study.folder / "a [b]"), cohort, exact=True)
    assert load_cohort(study.folder / "a [b]", ["sbp"]).exams.columns == ["person", "time", "sbp"]


def test_a_source_puts_every_file_in_its_folder(study):
    joined_by_time(study)
    config = load_config(study.add("config", "source: {simulate: {people: 1}}").config)
    names = ["people.csv", "exams.csv", "labs.csv", "events.csv"]
    assert config.files() == names
    assert config.with_folder(study.folder).files() == [str(study.folder / name) for name in names]


def test_dates_become_days_from_a_start_by_subtraction(study):
    cohort = study.write(
        people="id,sex,age,start,seen,days,mi\n1,F,50,2000-01-01,2000-01-01,2922,1\n"
        "1,F,50,2000-01-01,2004-01-01,2922,1\n",
        config="time: {unit: days}\npeople: {file: people.csv, id: id, sex: sex, age: age}\n"
        "exams: {time: {expr: seen - start}}\noutcomes: {mi: {time: days, status: mi}}",
    ).cohort()
    assert [*cohort.exams["time"], *cohort.events["event"]] == pytest.approx([0, 4, 8])


def test_a_status_at_each_exam(study):
    study.section("outcomes", "{high: {file: exams.csv, time: year, status: sbp >= 130, detection: exam}}")
    seen = follow_up(study.cohort(), "high").select("event", "stop", "prevalent")
    assert seen.rows() == [(2, 10, False), (0, 10, True), (None, 0, False)]


def test_a_status_at_each_visit_of_a_wide_file(study):
    wide(study)
    study.section("outcomes", "{high: {file: exams.csv, time: 't{visit}', status: 'sbp{visit} >= 130'}}")
    assert follow_up(study.cohort(), "high").select("event", "stop").rows() == [(2, 10), (0, 10), (None, 0)]


def test_repeats_that_disagree_in_a_long_file(study):
    study.write(
        exams="id,year,test,value\n1,0,smokes,yes\n1,0,smokes,no\n1,1,smokes,yes\n1,1,smokes,1\n1,1,site,a\n"
        "2,0,site,b\n2,0,crp,1\n2,0,crp,999\n2,0,crp,4\n10,0,crp,\n"
    ).section(
        "exams",
        "{file: exams.csv, time: year, long: {name: test, value: value}, "
        "measures: {smoker: smokes, site: site, crp: {column: crp, missing: 999}}}",
    )
    cohort, tables = study.read()
    expected = [
        (0, 0, None, None, None),
        (0, 1, 1, "a", None),
        (1, 0, None, "b", 2.5),
        (2, 0, None, None, None),
    ]
    assert cohort.exams.rows() == expected
    assert counts(tables) == {("repeated_measurement", "smoker"): 1, ("repeated_measurement", "crp"): 1}
    assert "row 10: test is 'crp', value is 'high'" in study.edit("exams", "crp,4", "crp,high").error()


def test_of_a_stata_file_the_columns_in_use_are_read_and_the_others_still_suggested(study):
    wide(study)
    plain = study.cohort()
    pd.read_csv(study.path("exams")).assign(weight=1).to_stata(study.folder / "exams.dta")
    study.edit("config", "exams.csv", "exams.dta").edit("config", "'sbp{visit}'", "{expr: 'sbp{visit}+0'}")
    assert_same(study.cohort(), plain)
    assert "Did you mean 'weight'?" in study.edit("config", "measures: {", "measures: {kg: wieght, ").error()

"""Habits of registers, health records and R data sets."""

import pytest

from cohortrisk.cohort.cohort import follow_up


def ages_at_entry(cohort):
    return (cohort.people["entry"] - cohort.people["birth"]).to_list()


def test_a_cohort_of_one_sex(study):
    study.edit("config", "sex: sex", "sex: male")
    assert """sex: {expr: "'male'"}""" in study.error()
    study.edit("config", "sex: male", """sex: {expr: "'male'"}""")
    assert study.cohort().people["sex"].to_list() == ["male"] * 3


def test_ages_sexes_and_times_can_be_recoded(study):
    study.write(people="id,sex,age\n1,K,90+\n2,M,60\n10,F,45\n").edit("exams", "2,0,", "2,baseline,")
    study.edit("config", "age: age", "age: {column: age, values: {90+: 92}}")
    study.edit("config", "sex: sex", "sex: {column: sex, values: {K: female}}")
    cohort = study.edit(
        "config", "  time: year\n", "  time: {column: year, values: {baseline: 1}}\n"
    ).cohort()
    assert ages_at_entry(cohort) == [92, 61, 45]
    assert cohort.people["sex"].to_list() == ["female", "male", "female"]


@pytest.mark.parametrize(("key", "ages"), [("age: age", [50, 60, 45]), ("birth_year: born", [50, 61, 46.5])])
def test_years_may_be_calendar_years(study, key, ages):
    study.write(
        people="id,sex,age,born\n1,F,50,1950\n2,M,60,1940\n10,F,45,1955\n",
        exams="id,year,sbp,chol\n1,2000.5,120,200\n2,2001.5,140,250\n10,2002,110,180\n",
        events="id,year,event\n1,2005,mi\n2,2007,death\n",
    )
    study.edit("config", "cutoff: 10", "cutoff: 2010").edit("config", "age: age", key)
    assert ages_at_entry(study.cohort()) == ages
    assert study.checks() == ({("calendar_years", "people.age"): 3} if key == "age: age" else {})


def test_an_age_long_before_every_exam_is_pointed_out(study):
    study.write(exams="id,year,sbp,chol\n1,3,120,200\n2,4,140,250\n10,3,110,180\n")
    assert study.checks() == {("age_before_exams", "people.age"): 3, ("late_first_exam", "people.entry"): 3}


@pytest.mark.parametrize(
    ("header", "sql"), [("bp.sys", "bp.sys / 2.0"), ("bp.1", '"bp.1" * 0.5'), ("end", "end / 2")]
)
def test_names_with_dots_need_no_quotes(study, header, sql):
    study.edit("exams", "sbp", header).edit("config", "sbp: sbp", f"half:\n      expr: '{sql}'")
    assert study.cohort().exams["half"].to_list() == [60, 65, 70, 75, 55]


@pytest.mark.parametrize("sql", ["concat(y, '-', m, '-', d)", "y || '-' || m || '-' || d"])
def test_a_date_in_three_columns(study, sql):
    study.write(exams="id,y,m,d\n1,1970,1,2\n2,1970,12,31\n").section("outcomes", "")
    study.section("time", "{unit: dates}").section("exams", f'{{file: exams.csv, time: {{expr: "{sql}"}}}}')
    assert (study.cohort().exams["time"] * 365.25).round(6).to_list() == [1, 364]


def test_each_row_of_a_long_file_may_have_its_own_unit(study):
    rows = ["1,0,TC,5,mmol/l", "1,0,TC,206.65,mg/dL", "1,0,SBP,120,mm[Hg]", "2,0,TC,6,", "10,0,TC,180,mg%"]
    study.write(exams="\n".join(["id,year,test,value,units", *rows, "10,0,note,fine,words\n"]))
    study.section(
        "exams",
        "{file: exams.csv, time: year, long: {name: test, value: value, unit: units}, "
        "measures: {sbp: SBP, total_cholesterol: {column: TC, unit: mmol/L}}}",
    )
    assert "a unit of total_cholesterol is not mg/dL or mmol/L (1 row)" in study.error()
    assert "row 6: test is 'TC', value is '180', units is 'mg%'" in study.error()
    exams = study.edit("config", "unit: units", "unit: {column: units, values: {mg%: mg/dL}}").cohort().exams
    assert exams["total_cholesterol"].to_list() == [200, 232.02, 180]
    assert exams["sbp"].to_list() == [120, None, None]


def test_a_cause_that_is_blank_for_the_living_does_not_drop_them(study):
    rows = (
        f"{n},M,70,5,{cause},{int(bool(cause))}" for n, cause in enumerate(["CVD", "other"] * 4 + [""] * 5)
    )
    study.write(people="\n".join(["id,sex,age,years,cause,dead", *rows, ""])).section("exams", "")
    study.section(
        "outcomes", """{death: {time: years, status: dead}, cvd: {time: years, status: "cause = 'CVD'"}}"""
    )
    assert "missing for nearly everyone who did not die (5 of 5 rows)" in study.error()
    seen = follow_up(study.edit("config", "cause = 'CVD'", "COALESCE(cause = 'CVD', false)").cohort(), "cvd")
    assert (seen["event"].count(), seen["stop"].sum()) == (4, 65)


def test_codes_that_like_passes_over_for_their_case_are_counted(study):
    study.add("events", "10,3,MI").edit("config", "event = 'mi'", "event LIKE 'mi%'")
    assert study.checks()["case_differs", "events.csv"] == 1
    assert study.edit("config", "LIKE", "ILIKE").checks() == {}


def test_death_under_another_name_is_pointed_out(study):
    assert study.edit("config", "  death:", "  Died:").checks() == {("not_named_death", "Died"): 1}


def test_unreadable_cells_of_an_outcome_are_its_only_problem(study):
    study.write(people="id,sex,age,years,dead\n1,F,50,5,2\n2,M,60,7,2\n10,F,45,9,1\n")
    error = study.section("outcomes", "{death: {time: years, status: dead}}").error()
    assert error.startswith("outcomes.death.status: a value is not yes/no or 1/0 (2 rows)")


@pytest.mark.parametrize(
    "status", ["cause <> ''", "NOT cause = ''", "died != ''", "COALESCE(cause, '') <> ''"]
)
def test_a_cell_may_be_compared_with_empty_text(study, status):
    study.write(people="id,sex,age,years,cause,died\n1,F,50,5,I21,2005-01-01\n2,M,60,7,,\n10,F,45,9,NA,\n")
    cohort = study.section("outcomes", f'{{death: {{time: years, status: "{status}"}}}}').cohort()
    seen = follow_up(cohort, "death")
    assert (seen["event"].to_list(), seen["stop"].to_list()) == ([5, None, None], [5, 7, 9])


@pytest.mark.parametrize("text", ['"mi"', "mi"])
def test_text_outside_single_quotes(study, text):
    assert "Text goes in single quotes" in study.edit("config", "'mi'", text).error()

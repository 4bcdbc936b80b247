"""An expression over a file means what its author meant."""

import pandas as pd
import pyreadstat
import pytest

import cohortrisk
from cohortrisk.cohort.cohort import follow_up
from tests.ingest.follow_up import one_file, totals

DEATH = "death: {time: t, status: dead = 1}"


def measured(study, cells, measures, people=""):
    """The last measure. `cells` are a header and rows, which follow a person's id, age and follow-up."""
    header, *rows = cells.split()
    own_sex = "sex" in header.split(",") or "sex:" in people
    lines = [f"id,age,t,dead,{'x0' if own_sex else 'sex'},{header}"]
    lines += [f"{n},50,5,{n % 2},F,{row}" for n, row in enumerate(rows)]
    sex = "" if "sex:" in people else "sex: sex, "
    study.write(
        rows="\n".join([*lines, ""]),
        config=f"time: {{unit: years}}\noutcomes: {{{DEATH}}}\n"
        f"people: {{file: rows.csv, id: id, age: age, {sex}{people} measures: {{{measures}}}}}\n",
    )
    return study.cohort().people.to_series(-1).to_list()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2004-03-25", "2004-05-04"),
        ("20040325", "20040504"),
        ("25/03/2004", "4May2004"),
        ("2004-03-25", "20040504"),
        ("2004-03-25", "38111"),
    ],
)
def test_dates_in_any_spelling_differ_by_days(study, first, second):
    cells = f"a,b {first},{second}"
    assert measured(study, cells, "x: {expr: b - a}") == [40]
    assert measured(study, cells, "x: {expr: b - a > 30 AND b - a < 6 weeks AND a < b}") == [1]
    assert measured(study, cells, "x: {expr: b - a, unit: weeks}") == [pytest.approx(40 / 7)]
    assert measured(
        study, cells, "x: {expr: \"a > 2004-01-31 AND a < '26/03/2004' AND year(a) = 2004\"}"
    ) == [1]


def test_dates_as_digits_stay_numbers_where_they_are_used_as_such(study):
    cells = "born,seen 19500610,20000609 19500610,20000610"
    assert measured(study, cells, 'x: {expr: "floor((seen - born) / 10000)"}') == [49, 50]
    assert measured(study, cells, "x: {expr: seen > 20000609 AND seen < 99999999}") == [0, 1]


@pytest.mark.parametrize(
    ("unit", "time"), [("days", "b - a"), ("years", "b - a"), ("years", "(b - a) / 365.25")]
)
def test_a_difference_of_dates_is_a_time_on_any_clock(study, unit, time):
    rows = "id,sex,age,a,b 1,F,50,2000-01-01,2004-01-01"
    one_file(study, rows, unit=unit, people="age: age", outcomes=f"death: {{time: {{expr: {time}}}}}")
    assert totals(study.cohort(), "death") == (1, 4)


def test_an_age_from_two_dates_is_in_years(study):
    one_file(
        study,
        "id,sex,a,b,t 1,F,1960-01-01,2000-01-01,2",
        people="age: {expr: b - a}",
        outcomes="death: {time: t}",
    )
    assert study.cohort().people["birth"].item() == pytest.approx(-40)


@pytest.mark.parametrize("born", ["1948-05-17", "19480517", "17670"])
def test_a_date_compared_with_a_year_is_refused(study, born):
    rows = f"id,sex,born,seen 1,F,{born},2000-01-01"
    people = "birth: born, date_origin: excel, where: born < 1950"
    one_file(study, rows, unit="dates", people=people, exams="time: seen", outcomes="death: {time: seen}")
    assert "people.where: cannot evaluate 'born < 1950': a date meets a number" in study.error()


def test_an_empty_column_takes_the_kind_of_its_neighbour(study):
    rows = "id,sex,age,seen,never,last 1,F,50,2000-01-01,,2004-01-01"
    outcome = "mi: {time: {expr: 'least(never, last)'}, status: never IS NOT NULL}"
    one_file(study, rows, unit="dates", people="age: age", exams="time: seen", outcomes=outcome)
    assert totals(study.cohort(), "mi") == (0, 4)


def test_an_undefined_value_is_counted_unless_the_expression_steers_round_it(study):
    cells = "a,b 0,0 62,2 4,2"
    assert measured(study, cells, "x: {expr: a / b > 30}") == [None, 1, 0]
    assert study.checks() == {("undefined_value", "x"): 1}
    assert measured(study, cells, "x: {expr: b > 0 AND a / b > 30}") == [0, 1, 0]
    assert study.checks() == {}


@pytest.mark.parametrize("test", ["code = 900000000000013009", "code IN ('900000000000013009')"])
def test_long_codes_compare_exactly(study, test):
    cells = "code 900000000000013009 900000000000013010 22298006"
    assert measured(study, cells, f'x: {{expr: "{test}"}}') == [1, 0, 0]
    assert measured(study, cells, "x: {expr: code IS NULL, missing: [900000000000013010]}") == [0, 1, 0]


@pytest.mark.parametrize(
    ("cells", "people"),
    [
        ("sex F M", ""),
        ("sex Woman man", ""),
        ("sex 2 1", "sex: {column: sex, male: 1, female: 2},"),
        ("gender 0 1", "sex: {column: gender, male: 1, female: 0},"),
        ("sexo M H", "sex: {column: sexo, male: H, female: M},"),
    ],
)
def test_female_is_female_on_any_coding(study, cells, people):
    assert measured(study, cells, "x: {expr: \"t + (sex = 'female') - (sex = 'Male')\"}", people) == [6, 4]
    assert measured(study, cells, "y: t, x: {expr: \"y * (sex <> 'male')\"}", people) == [5, 0]


def test_a_threshold_is_in_the_unit_that_it_states(study):
    cells, tc = "tc 6.2 6.1", "total_cholesterol: {column: tc, unit: mmol/L}"
    for test in (
        "total_cholesterol >= 6.2 mmol/L",
        "tc >= 6.2",
        "tc >= 239 mg/dL",
        "total_cholesterol >= 239",
    ):
        assert measured(study, cells, f"{tc}, x: {{expr: {test}}}") == [1, 0]
        assert study.doubts() == {}
    assert measured(
        study, "a1c 47 49", "hba1c: {column: a1c, unit: mmol/mol}, x: {expr: hba1c >= 6.5 %}"
    ) == [0, 1]


def test_a_computed_measure_is_in_the_unit_that_it_states(study):
    lipids = "total_cholesterol: {column: tc, unit: mmol/L}, hdl: {column: good, unit: mmol/L}"
    rest = "rest: {expr: total_cholesterol - hdl, unit: mmol/L}"
    assert measured(study, "tc,good 5.5,1.25", f"{lipids}, {rest}") == [pytest.approx(4.25)]


def test_a_columns_missing_codes_hold_for_every_key_that_reads_it(study):
    first = "cigarettes: {column: n, missing: [99]}"
    assert measured(study, "n 99 10", f"{first}, x: n") == [None, 10]
    assert measured(study, "n 99 10", f"{first}, x: {{column: n, values: {{99: 0}}}}") == [0, 10]


def test_a_code_for_no_event_is_no_time_but_can_be_the_status(study):
    rows = "id,sex,age,a,b,last 1,F,50,-9,4,8 2,F,50,3,-9,8 3,F,50,-9,-9,8"
    outcomes = (
        "a: {time: {column: a, missing: -9}, status: a > 0}, b: {time: {column: b, missing: -9}}, "
        "either: {time: {expr: 'least(a, b)'}}"
    )
    cohort = one_file(study, rows, people="age: age, exit: last", outcomes=outcomes).cohort()
    assert [totals(cohort, name) for name in ("a", "either")] == [(1, 19), (2, 15)]
    assert study.doubts() == {}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("NULLIF(crp, '<5')", [7, None]),
        ("NULLIF(crp, '<5') * 2", [14, None]),
        ("CASE WHEN crp LIKE '<%' THEN 2.5 ELSE crp END", [7, 2.5]),
        ("crp <> '<5' AND crp > 6", [1, 0]),
    ],
)
def test_a_cell_that_the_expression_deals_with_need_not_be_a_number(study, text, values):
    assert measured(study, "crp 7 <5", f'x: {{expr: "{text}"}}') == values
    assert "row 4: crp is 'high'" in study.add("rows", "9,50,5,0,F,high").error()


def test_a_code_among_dates_that_are_digits(study):
    rows = "id,sex,age,seen,mi,last 1,F,50,20000101,0,20040101 2,F,50,20000101,20080101,20100101"
    outcome = "mi: {time: {expr: CASE WHEN mi > 0 THEN mi ELSE last END}, status: mi > 0}"
    one_file(study, rows, unit="dates", people="age: age", exams="time: seen", outcomes=outcome)
    assert totals(study.cohort(), "mi") == (1, 12)
    assert study.doubts() == {}


def test_a_word_such_as_inf_is_a_category(study):
    assert measured(study, "kind INF SAH Infinity", "x: kind") == ["INF", "SAH", "Infinity"]


def test_text_is_equal_in_any_case_in_files_conditions_and_terms(study):
    sites = ["North", "south", "SOUTH", "East"] * 10
    measured(study, " ".join(["site", *sites]), "site: site, x: {expr: \"site IN ('north', 'South')\"}")
    cohort, where = study.cohort(), "site IN ('north', 'South')"
    flow = cohortrisk.refit(cohort, outcome="death", terms=["age"], baseline={"where": where}).tables["flow"]
    assert flow["remaining"][-1] == cohort.people["x"].sum() == 30


def labelled(study, labels, config):
    codes = list(labels)
    frame = pd.DataFrame({"sex": "F", "age": 50, "t": 5.0, "x": [codes[0]] * 3 + codes[1:]})
    pyreadstat.write_sav(frame, study.folder / "rows.sav", variable_value_labels={"x": labels})
    return study.write(
        config=f"time: {{unit: years}}\npeople: {{file: rows.sav, sex: sex, age: age{config}\n"
    )


def status(text):
    return f'}}\noutcomes: {{mi: {{time: t, status: "{text}"}}}}'


@pytest.mark.parametrize(
    ("labels", "config"),
    [
        ({1: "No", 2: "Yes"}, status("x = 1")),
        ({1: "No", 2: "Yes"}, status("COALESCE(x = 1, false) AND t > 1")),
        ({1: "Alive", 0: "Dead"}, status("x > 0")),
        ({1: "Non-smoker", 0: "Smoker"}, ", measures: {smoker: x}}"),
        ({1: "No", 2: "Yes"}, ", measures: {diabetes: {column: x, values: {1: 1, 2: 0}}}}"),
        ({1: "No", 2: "Yes"}, ", measures: {diabetes: {expr: x = 1}}}"),
    ],
)
def test_a_1_that_is_labelled_no_cannot_be_yes(study, labels, config):
    assert (
        f"the code 1 of x counts as yes, but is labelled '{labels[1]}'"
        in labelled(study, labels, config).error()
    )


@pytest.mark.parametrize("text", ["x", "x = 2", "x = 'yes'", "x <> 1", "NOT x = 1", "NULLIF(x, 9) = 'Yes'"])
def test_labels_hold_however_the_status_is_written(study, text):
    labelled(study, {1: "No", 2: "Yes"}, status(text))
    assert follow_up(study.cohort(), "mi")["event"].count() == 1
    assert study.doubts() == {}


def test_labels_pass_through_a_choice(study):
    labelled(study, {1: "No", 0: "Yes", 9: "Refused"}, ", measures: {smoker: {expr: 'NULLIF(x, 9)'}}}")
    assert study.cohort().people["smoker"].to_list() == [0, 0, 0, 1, None]


@pytest.mark.parametrize(
    ("labels", "config", "expected"),
    [
        ({2: "No", 1: "Yes"}, status("x = 2"), {("contradicts_labels", "mi"): 3}),
        ({0: "No", 1: "Yes", 3: "Don't know"}, status("x = 1"), {("likely_missing_code", "mi"): 1}),
        ({0: "None", 1: "Infarct", 9: "Cancer"}, status("x = 1"), {}),
        (
            {2: "Two", 3: "Three", 4: "Refused"},
            ", measures: {n: {column: x, kind: number}}}",
            {("likely_missing_code", "n"): 1},
        ),
    ],
)
def test_labels_raise_doubts_and_settle_them(study, labels, config, expected):
    assert labelled(study, labels, config).doubts() == expected


def test_every_number_in_a_long_file_is_converted_from_its_rows_unit(study):
    rows = "id,sex,age,t,test,value,unit 1,F,50,0,w,154,[lb_av] 1,F,50,0,a,48,mmol/mol 1,F,50,0,e,1.5,mL/s"
    rows += " 2,F,50,0,w,70,KG 2,F,50,0,a,5.5, 2,F,50,0,e,80,mL/min/{1.73_m2}"
    measures = "w: {column: w, unit: kg}, a: {column: a, unit: '%'}, egfr: e"
    exams = f"time: t, long: {{name: test, value: value, unit: unit}}, measures: {{{measures}}}"
    one_file(study, rows, people="age: age", exams=exams, outcomes="")
    assert study.cohort().exams.select("w", "a", "egfr").rows() == [
        pytest.approx((69.853, 6.543, 90), abs=1e-3),
        (70, 5.5, 80),
    ]
    assert study.doubts() == {}
    assert study.edit("rows", "KG", "grains").doubts() == {("units_differ", "w"): 1}
    assert study.edit("config", ", unit: kg", "").doubts() == {("units_differ", "w"): 2}


@pytest.mark.parametrize("partitions", [1, 3])
def test_an_id_of_two_columns(study, printed, partitions):
    study.write(
        people="site,n,sex,age\na,1,F,50\nb,1,M,60\na/1,2,F,40\na,1/2,F,45\n",
        events="centre,number,year\nb,001,4\n",
        config=f"time: {{unit: years, cutoff: 10}}\npartitions: {partitions}\n"
        "people: {file: people.csv, id: [site, n], sex: sex, age: age}\n"
        "outcomes: {death: {file: events.csv, id: [centre, number], time: year}}\n",
    )
    cohort = study.cohort()
    assert cohort.people["id"].to_list() == ["a/1", "b/1", "a/1\\/2", "a\\/1/2"]
    assert totals(cohort, "death") == (1, 34)
    assert "1 event in 34 person-years" in printed("check", study.config)
    assert "the id is missing" in study.add("people", ",3,F,50").error()

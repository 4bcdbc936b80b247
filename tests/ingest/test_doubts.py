"""A config that may be right runs with a doubt, and an ordinary one runs with none."""

from random import Random

import polars as pl
import pyreadstat
import pytest

import cohortrisk
from cohortrisk.cohort.read import read_partitions
from cohortrisk.config.root import load_config
from cohortrisk.errors import InputError
from tests.ingest.follow_up import one_file
from tests.ingest.studies import doubts

PEOPLE = 60


def cohort(study, measures="", status="dead = 1", more="", people="", outcome="", **changes):
    """Sixty ordinary people. Each of `changes` is a column's first values, or a function for all of them."""
    random = Random(1)
    columns = {
        "id": lambda n: n,
        "sex": lambda n: "FM"[n % 2],
        "age": lambda _: random.randint(40, 69),
        "t": lambda _: random.randint(100, 3000),
        "dead": lambda n: int(n % 4 == 0),
        "tc": lambda _: round(random.uniform(4, 8), 1),
        "site": lambda n: ["North", "South", "East"][n % 3],
        "x": lambda n: n % 2,
    }
    columns |= {name: change for name, change in changes.items() if callable(change)}
    cells = {name: [str(make(n)) for n in range(PEOPLE)] for name, make in columns.items()}
    for name, first in ((name, change) for name, change in changes.items() if not callable(change)):
        cells[name][: len(first)] = map(str, first)
    pl.DataFrame(cells).write_csv(study.path("rows"))
    measures = f"total_cholesterol: {{column: tc, unit: mmol/L}}, site: site, {measures}"
    return study.write(
        config="time: {unit: days}\n"
        f"people: {{file: rows.csv, id: id, sex: sex, age: age, {people} measures: {{{measures}}}}}\n"
        f'outcomes: {{death: {{time: t, {outcome} status: "{status}"}}}}\n{more}\n'
    )


def all_doubts(study):
    return doubts(cohortrisk.read_cohort(study.config)[1])


def flag(text):
    return {"measures": f'm: {{expr: "{text}"}}'}


def refit(keys):
    return {"more": f"refits: {{r: {{outcome: death, {keys}}}}}"}


def cycle(*values):
    return lambda n: values[n % len(values)]


CODE = "likely_missing_code"
DOUBTFUL = [
    (flag("site = 'Nort'"), "absent_level", "m", 60),
    (flag("site IN ('north', 'west')"), "absent_level", "m", 60),
    ({"people": "where: site <> 'Eats',"}, "absent_level", "people.where", 60),
    ({"status": "dead = 1 OR x = 2"}, "absent_level", "death", 60),
    ({"status": "x = 'dead'", "x": cycle("alive", "dead", "died")}, "similar_level", "death", 20),
    ({"status": "x = 'I21'", "x": cycle("I21", "I21.4", "C34")}, "similar_level", "death", 20),
    ({"status": "x BETWEEN 'I20' AND 'I25'", "x": cycle("I21", "I25.1", "C34")}, "text_order", "death", 20),
    (flag("x > '9'") | {"x": cycle(8, 10, 95)}, "text_order", "m", 20),
    ({"status": "x LIKE 'I2%'", "x": cycle("I21", "i21", "C34")}, "case_differs", "rows.csv", 20),
    (flag("x = 'Aa' AND age > 50") | {"x": cycle("AA", "Aa", "aa")}, "case_differs", "m", 40),
    ({"dead": [9]}, CODE, "death", 1),
    ({"dead": [-1, -1]}, CODE, "death", 2),
    ({"dead": [8]}, CODE, "death", 1),
    ({"status": "x = 'dead'", "x": cycle("alive", "dead", "Unknown")}, CODE, "death", 20),
    ({"outcome": "prevalent: x = 1,", "x": [99]}, CODE, "death", 1),
    ({"t": [9999, 9999]}, CODE, "death", 2),
    ({"t": [999] * 6}, CODE, "death", 6),
    ({"age": [99]}, CODE, "people.age", 1),
    (flag("x > 0") | {"x": cycle(0, 5, 20, -9)}, CODE, "m", 15),
    ({"age": [0]}, CODE, "people.age", 1),
    (flag("x > 0") | {"x": cycle(0, 5, 20, 0, 40, 99)}, CODE, "m", 10),
    ({"measures": "sbp: {expr: (x + 130) / 2}", "x": cycle(0, 120, 130, 140, 150, 160)}, CODE, "sbp", 10),
    ({"measures": "sbp: x", "x": cycle(0, 120, 130)}, "implausible_value", "sbp", 20),
    ({"tc": [210, 190]}, "implausible_value", "total_cholesterol", 2),
    (flag("total_cholesterol > 6.2"), "implausible_threshold", "m", 60),
    (flag("dead = 1 OR tc > 240"), "implausible_threshold", "m", 60),
    (
        {"measures": "a: {column: x, unit: '%'}, m: {expr: a >= 48 OR age > 60}", "x": cycle(5.5, 7.1)},
        "implausible_threshold",
        "m",
        60,
    ),
    (
        {"measures": "tg: {column: x, unit: mmol/L}, m: {expr: total_cholesterol - tg / 2.2}"},
        "units_differ",
        "m",
        60,
    ),
    (
        {"status": "x LIKE 'I21%' OR x LIKE 'I25*'", "x": cycle("I21", "I251", "C34")},
        "similar_level",
        "death",
        20,
    ),
    (
        {"status": "x LIKE 'I21.4%' OR x = 'I22'", "x": cycle("I214", "I22", "C34")},
        "similar_level",
        "death",
        20,
    ),
    ({"status": "x IN ('I21', 'I22-I25')", "x": cycle("I21", "I23", "C34")}, "absent_level", "death", 60),
    (flag("dead = 1 OR x = 1 AND age > 55"), "needs_brackets", "m", 60),
    ({"people": "where: site <> 'North' OR site <> 'South',"}, "always_true", "people.where", 60),
    (
        {"people": "where: x <> 'a',", "x": cycle("a", "b", "b", "b", "b", "")},
        "undecided_where",
        "people.where",
        10,
    ),
    (
        {"measures": "sbp: {expr: '(coalesce(x, 0) + 140) / 2'}", "x": cycle(120, 130, "")},
        "missing_as_zero",
        "sbp",
        20,
    ),
    ({"measures": "smoker: {column: x, values: {2: 1}}", "x": cycle(0, 1, 2)}, "unlisted_code", "smoker", 20),
    (
        {"measures": "c: x", "x": lambda n: (0.6 + n / 70) * (88.4 if n % 5 == 0 else 1)},
        "units_differ",
        "c",
        12,
    ),
    ({"measures": "sbp: x", "x": cycle(55, 120, 130, 140)}, "implausible_value", "sbp", 15),
    ({"status": "CNSR = 1", "CNSR": cycle(1, 1, 0)}, "status_reversed", "death", 40),
    (refit("terms: [age + ln(total_cholesterol)]"), "term_as_formula", "refits.r.terms", 60),
    (refit("terms: [age * female]"), "term_as_formula", "refits.r.terms", 60),
    (
        {"more": "rates: {classify: {c: {measure: total_cholesterol, breaks: [25, 50]}}}"},
        "implausible_threshold",
        "rates.classify.c",
        60,
    ),
    ({"more": "rates: {age_classes: [10]}"}, "implausible_threshold", "rates.age_classes", 60),
    (flag("age > 39"), "always_true", "m", 60),
    (flag("age > 80"), "never_true", "m", 60),
    ({"outcome": "prevalent: age < 35,"}, "never_true", "death", 60),
    (flag("CASE WHEN x > 0 THEN 1 ELSE 0 END") | {"x": cycle(0, 3, "")}, "missing_as_else", "m", 20),
    (flag("ln(x)"), "undefined_value", "m", 30),
    ({"people": "where: x <> 1,", "x": cycle(1, 0, "", "", 0)}, "undecided_where", "people.where", 24),
    ({"status": "x = 1", "x": cycle(1, 1, 2)}, "status_reversed", "death", 40),
    ({"status": "alive = 1", "alive": cycle(1, 1, 0)}, "status_reversed", "death", 40),
    ({"status": "x = 1", "x": cycle(0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3)}, "unlisted_code", "death", 15),
    ({"status": "x IN (410, 411)", "x": cycle(410, 410.1, 411, 162.9)}, "similar_level", "death", 15),
    (flag("age + tc / 2"), "needs_brackets", "m", 60),
    (flag("x >= 'moderate'") | {"x": cycle("none", "moderate", "heavy")}, "text_order", "m", 60),
    ({"people": "where: age >= 50 OR age <= 59,"}, "always_true", "people.where", 60),
    (
        flag("CASE WHEN age >= 50 THEN 1 WHEN age >= 60 THEN 2 WHEN age < 50 THEN 3 END"),
        "never_true",
        "m",
        60,
    ),
    (
        flag("CASE WHEN x BETWEEN 20 AND 29 THEN 1 WHEN x >= 30 THEN 2 END") | {"x": cycle(22, 29.4, 31)},
        "gap_in_bands",
        "m",
        20,
    ),
    (
        flag("CASE WHEN x < 30 THEN 1 WHEN x > 30 THEN 2 END") | {"x": cycle(22, 30, 31)},
        "gap_in_bands",
        "m",
        20,
    ),
    ({"people": "where: t <= 2000,", "t": cycle(500, 1500, 2500)}, "immortal_time", "people.where", 20),
    ({"status": "x LIKE 'I21%'", "x": cycle("I21.4", "E11.9;I21.0", "C34")}, "similar_level", "death", 20),
    ({"status": "dead + x = 1", "x": cycle(1, 0, 0)}, "unlisted_code", "death", 5),
    ({"status": "form_complete = 1", "form_complete": cycle(0, 1, 2)}, "unlisted_code", "death", 20),
    ({"measures": "sbp: x, dbp: x", "x": cycle(100, 110, 120)}, "values_disagree", "dbp", 60),
    ({"measures": "sbp: x", "x": cycle(70, 80, 90)}, "other_pressure", "sbp", 60),
    (refit("terms: [age], ages: [40, 59]"), "last_age_left_out", "refits.r.ages", 60),
    (
        flag("x - born >= 50 AND age > 45")
        | {"x": cycle("2005-03-01"), "born": cycle("1950-02-01", "1960-07-01")},
        "implausible_threshold",
        "m",
        60,
    ),
    ({"status": "n_mi = 1", "n_mi": cycle(0, 1, 2)}, "unlisted_code", "death", 20),
    ({"measures": "smoker: x", "x": cycle(1, "", "")}, "only_yes", "smoker", 40),
    ({"people": "weight: wt,", "wt": cycle(61.5, 80, 93)}, "body_weight", "people.weight", 60),
    (
        refit("terms: [age, region]") | {"measures": "region: x", "x": cycle(1, 2, 3)},
        "code_as_amount",
        "refits.r.terms",
        60,
    ),
    (refit("terms: [age, ln(fu)]") | {"measures": "fu: t"}, "immortal_time", "refits.r.terms", 60),
    (
        refit("terms: [age], baseline: {where: total_cholesterol > 5}"),
        "implausible_threshold",
        "refits.r.baseline.where",
        60,
    ),
    (
        refit("terms: [age], baseline: {where: \"site = 'Wets'\"}"),
        "absent_level",
        "refits.r.baseline.where",
        60,
    ),
    (refit("terms: [age > 75]"), "never_true", "refits.r.terms", 60),
    (refit("terms: ['greatest(total_cholesterol - 5, 0)']"), "implausible_threshold", "refits.r.terms", 60),
    (
        {"more": "rates: {classify: {c: {measure: total_cholesterol, breaks: [5.2, 6.2]}}}"},
        "implausible_threshold",
        "rates.classify.c",
        60,
    ),
]


@pytest.mark.parametrize(("keys", "check", "subject", "count"), DOUBTFUL)
def test_what_may_be_a_mistake_is_a_doubt(study, keys, check, subject, count):
    assert all_doubts(cohort(study, **keys)) == {(check, subject): count}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        flag("site IN ('north', 'SOUTH')"),
        {"status": "x = 1", "x": cycle(0, 1, 2)},
        {"status": "floor(x) IN (410, 411)", "x": cycle(410, 410.1, 411, 162.9)},
        flag("age + (tc / 2)"),
        flag("age + tc / 5"),
        flag("CASE WHEN age BETWEEN 40 AND 49 THEN 1 WHEN age >= 50 THEN 2 END"),
        flag("CASE WHEN tc < 5 THEN 1 WHEN tc > 5.5 THEN 3 ELSE 2 END"),
        flag("x >= 'III'") | {"x": cycle("I", "III", "IV")},
        {"people": "where: t > 0,", "t": [0]},
        {"people": "where: age < 45 OR age > 60,"},
        {"status": "cause = 1", "cause": cycle(0, 0, 0, 0, 1, 1, 1, 2, 2, 3)},
        {"measures": 'smoker: {column: x, values: {"": 0}}', "x": cycle(1, "", "")},
        {"people": "weight: wt,", "wt": cycle(0.4, 80, 2300)},
        refit("terms: [age, region = 2, region = 3]") | {"measures": "region: x", "x": cycle(1, 2, 3)},
        refit("terms: [age, region]") | {"measures": "region: x"},
        {"status": "x = 2", "x": cycle(1, 1, 2)},
        {"status": "x IN ('I21', 'I22', 'I23')", "x": cycle("I21", "C34", "I22")},
        {"status": "x = 'heart'", "x": cycle("heart", "cancer", "stroke", "other", "alive", "unknown")},
        {"status": "x = 162", "x": cycle(0, 162)},
        {"status": "NULLIF(dead, 9) = 1", "dead": [9]},
        {"status": "NULLIF(dead, 9) = 1"},
        {"outcome": "where: dead <> 9,", "dead": [9]},
        flag("x > 0 AND x < 99") | {"x": cycle(0, 5, 20, 0, 40, 99)},
        flag("CASE WHEN x IS NULL THEN NULL WHEN x > 0 THEN 1 ELSE 0 END") | {"x": cycle(0, 3, "")},
        {"measures": "dbp: x", "x": cycle(60, 66, 70, 76, 80, 84, 88)},
        {"measures": "dose: x", "x": cycle(0, 50, 100)},
        {"people": "where: age >= 18 AND tc > 0 AND tc < 99,"},
        {"age": lambda n: 40 + n},
        {"status": "x LIKE 'I21%' OR x LIKE 'I25.1%'", "x": cycle("I21.4", "I25.1", "I25.9")},
        flag("sex = 'male' AND age > 50 OR sex = 'female' AND age > 60"),
        flag("(dead = 1 OR x = 1) AND age > 55"),
        {"measures": "smoker: {column: x, values: {1: 0, 2: 1}}", "x": cycle(0, 1, 2)},
        {"measures": "dose: x", "x": cycle(5, 10, 20, 100, 200, 400)},
        {
            "measures": "sbp: {expr: '(coalesce(x, 0) + 140) / (1 + (x IS NOT NULL))'}",
            "x": cycle(120, 130, ""),
        },
        refit("terms: [age, female, age * female, total_cholesterol - age]"),
        {"more": "rates: {age_classes: [30, 75, 85]}"},
        refit("terms: [female, ln(age), total_cholesterol > 6.2 mmol/L, \"site = 'north'\"]"),
        {"more": "rates: {classify: {c: {measure: total_cholesterol, breaks: [5.2], unit: mmol/L}}}"},
    ],
)
def test_what_is_ordinary_is_none(study, keys):
    assert all_doubts(cohort(study, **keys)) == {}


@pytest.mark.parametrize(
    ("column", "subject"), [("born", "people.birth"), ("seen", "exams.time"), ("died", "death")]
)
def test_a_placeholder_date_is_a_doubt(study, column, subject):
    days = {
        "born": [f"19{year}-01-01" for year in (50, 55, 60, 70)],
        "seen": ["2005-03-01"] * 4,
        "died": ["2007-03-01", "2008-03-01", "", ""],
    }
    people = pl.DataFrame(days).with_columns(sex=pl.lit("F"))
    config = {
        "time": {"unit": "dates", "cutoff": "2009-01-01"},
        "people": {"file": "rows", "sex": "sex", "birth": "born"},
        "exams": {"time": "seen"},
        "outcomes": {"death": {"time": "died"}},
    }
    assert doubts(cohortrisk.read_cohort(config, {"rows": people})[1]) == {}
    people[0, column] = "1970-01-01" if column == "seen" else "1900-01-01"
    assert doubts(cohortrisk.read_cohort(config, {"rows": people})[1])[CODE, subject] == 1


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("least(a, b)", {}),
        ("greatest(a, b)", {("later_event", "mi"): 2}),
        ("coalesce(a, b)", {("later_event", "mi"): 1}),
        ("a * 12", {("units_differ", "mi"): 3}),
        ("a * 365", {}),
    ],
)
def test_an_outcomes_time_that_is_likely_misworked(study, time, expected):
    rows = "id,sex,age,a,b,last 1,F,50,5,400,20000 2,F,50,50,5,20000 3,F,50,,,3000"
    one_file(
        study, rows, unit="days", people="age: age, exit: last", outcomes=f"mi: {{time: {{expr: '{time}'}}}}"
    )
    assert study.doubts() == expected


def test_words_for_the_sexes_that_are_turned_round(study):
    cohort(study).edit("config", "sex: sex", "sex: {column: sex, male: F, female: M}")
    assert study.doubts() == {("contradicts_labels", "people.sex"): 60}


@pytest.mark.parametrize(("male", "expected"), [(1, {}), (2, {("sex_reversed", "people.sex"): 60})])
def test_codes_for_the_sexes_that_make_the_women_taller(study, male, expected):
    cohort(study, "height: {column: x, unit: cm}", sex=cycle(1, 2), x=cycle(178, 160, 172, 166, 181, 170))
    study.edit("config", "sex: sex", f"sex: {{column: sex, male: {male}, female: {3 - male}}}")
    assert study.doubts() == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("age", "age_months", {("units_differ", "people.age"): 60}),
        ("age", "age_day1", {}),
        ("t", "fu_weeks", {("units_differ", "death"): 60}),
        ("t", "days_5yr", {}),
    ],
)
def test_a_column_that_is_named_in_another_unit(study, old, new, expected):
    cohort(study).edit("rows", f",{old},", f",{new},").edit("config", f": {old},", f": {new},")
    assert study.doubts() == expected


@pytest.mark.parametrize(
    ("expr", "expected"),
    [("began IS NOT NULL", {("immortal_time", "statin"): 6}), ("COALESCE(began <= seen, false)", {})],
)
def test_ever_treated_is_immortal_time(expr, expected):
    began = ["2004-01-01"] * 3 + ["2006-07-01"] * 6 + [None] * 3
    people = pl.DataFrame({"began": began, "died": ["2007-03-01", None, None] * 4})
    people = people.with_columns(sex=pl.lit("F"), age=60, seen=pl.lit("2005-03-01"))
    config = {
        "time": {"unit": "dates", "cutoff": "2008-01-01"},
        "people": {"file": "rows", "sex": "sex", "age": "age", "measures": {"statin": {"expr": expr}}},
        "exams": {"time": "seen"},
        "outcomes": {"death": {"time": "died"}},
    }
    assert doubts(cohortrisk.read_cohort(config, {"rows": people})[1]) == expected


@pytest.mark.parametrize(("exit", "expected"), [("least(x, t)", {("exit_at_event", "mi"): 5}), ("t", {})])
def test_an_exit_that_is_one_outcomes_event(study, exit, expected):
    cohort(study, people=f"exit: {{expr: '{exit}'}},", x=lambda n: 20 + n if n % 6 == 0 else "")
    found = study.edit("config", "outcomes: {", "outcomes: {mi: {time: x}, ").doubts()
    assert {key: count for key, count in found.items() if key[0] == "exit_at_event"} == expected


@pytest.mark.parametrize(
    ("where", "expected"),
    [("drug = 0", {("immortal_time", "people.where"): 10}), ("drug = 0 AND year = 0", {})],
)
def test_people_who_are_chosen_by_a_later_exam(study, where, expected):
    first, second = cycle(0, 1, 1), cycle(0, 0, 1)
    rows = [f"{n},F,50,{year},{drug(n)}" for n in range(30) for year, drug in ((0, first), (2, second))]
    study.write(
        people="\n".join(["id,sex,age,year,drug", *rows]), events="id,year,event\n0,5,mi\n3,7,death\n"
    )
    study.section("exams", "{time: year}").edit("config", "age: age}", f"age: age, where: {where}}}")
    assert study.doubts() == expected


def test_one_visits_column_for_all_visits(study):
    study.write(exams="id,sbp1,sbp2\n1,120,125\n2,130,\n10,110,115\n")
    study.section("exams", "{file: exams.csv, wide: {visits: [1, 2], times: [0, 3]}, measures: {sbp: sbp1}}")
    assert study.doubts() == {("one_visit_for_all", "sbp"): 1}
    assert study.edit("config", "sbp: sbp1", "sbp: 'sbp{visit}'").doubts() == {}


def test_an_outcome_that_names_a_column_of_the_people(study):
    assert "It is in people.csv" in study.edit("config", "event = 'mi'", "event = 'mi' AND age > 40").error()


def test_an_event_a_century_late(study):
    study.add("events", "10,104,mi")
    assert study.doubts() == {("implausible_event", "mi"): 1}


def test_a_code_that_both_its_label_and_its_size_give_away_is_counted_once(study):
    rows = pl.read_csv(cohort(study, "drinks: x", x=cycle(0, 2, 5, 7, 3, 88)).path("rows")).to_pandas()
    pyreadstat.write_sav(rows, study.folder / "rows.sav", variable_value_labels={"x": {88: "Refused"}})
    assert study.edit("config", "rows.csv", "rows.sav").doubts() == {(CODE, "drinks"): 10}


def test_check_boxes_are_yes_and_no_where_a_flag_is_asked_for(study):
    people = cohort(study, "smoker: x, own: x", x=cycle("Checked", "Unchecked")).cohort().people
    assert people.select("smoker", "own").head(2).rows() == [(1, "Checked"), (0, "Unchecked")]


def test_doubts_do_not_depend_on_the_partitions(study, tmp_path):
    changes = {"t": [999] * 6, "dead": [9], "age": [99, 0], "tc": [99, 200], "x": cycle("a", "b", "refused")}
    config = load_config(cohort(study, **flag("x IN ('a', 'c') OR tc > 200"), **changes).config)
    one, many = (
        list(read_partitions(config, count, tmp_path / "scratch"))[-1][1]["checks"] for count in (1, 7)
    )
    assert one.equals(many)
    assert one.filter(level="doubt").height >= 7


def test_strict_stops_at_a_doubt_until_it_is_accepted(study, printed):
    cohort(study, **flag("site = 'Nort'"), dead=[9], more="strict: true")
    said = printed("check", study.config, status=2)
    assert 'accept: ["absent_level.m", "likely_missing_code.death"]' in said
    with pytest.raises(cohortrisk.InputError, match=r"likely_missing_code.death: 1\. Values of 9 in dead"):
        cohortrisk.read_cohort(study.add("config", "accept: [absent_level, likely_missing_code.age]").config)
    study.edit("config", "code.age", "code.death")
    assert "The config accepts 2 doubts." in printed("check", study.config)
    assert len(all_doubts(study)) == 2


def test_a_strict_run_publishes_nothing_until_its_doubts_are_accepted(study, command, run_here):
    out = study.folder / "results"
    cohort(study, dead=[9], more="strict: true\nrefits: {r: {outcome: death, terms: [age], ages: [80, 90]}}")
    assert "likely_missing_code.death" in command("run", study.config, "--out", out, status=2).stderr
    study.add("config", "accept: [likely_missing_code]")
    with pytest.raises(InputError, match="nothing_to_analyse.refits.r"):
        run_here(study.config, out, documents=False)
    assert not (out / "tables").exists()
    run_here(study.edit("config", "code]", "code, nothing_to_analyse]").config, out)
    assert len(doubts({"checks": pl.read_csv(out / "tables" / "checks.csv")})) == 2


def test_there_is_nothing_to_analyse_without_an_outcome_or_without_people(study, printed):
    assert all_doubts(cohort(study).section("outcomes", "")) == {("nothing_to_analyse", "outcomes"): 60}
    cohort(study, **refit("terms: [age], ages: [80, 90]"))
    assert "nothing_to_analyse.refits.r" in printed("check", study.config)
    result = cohortrisk.refit(study.cohort(), "r", outcome="death", terms=["age"], ages=[80, 90])
    assert doubts(result.tables) == {("nothing_to_analyse", "refits.r"): 60}

"""Units, codes, kinds and expressions."""

import pytest

from cohortrisk.config.root import load_config


def with_column(study, cells, line):
    rows = study.path("exams").read_text().splitlines()
    study.write(exams="".join(f"{row},{cell}\n" for row, cell in zip(rows, ["x", *cells], strict=True)))
    return study.measure(line)


@pytest.mark.parametrize(
    ("cells", "line", "expected"),
    [
        ([1, 1.5, 2, "", "NA"], "hdl: {column: x, unit: mmol/l}", [38.67, 58.005, 77.34, None, None]),
        (
            [5, 6, 7, 999, 5],
            "glucose: {column: x, unit: mmol/L, missing: 999}",
            [90.08, 108.096, 126.112, None, 90.08],
        ),
        ([1, 2, 1, 9, 2], "smoker: {column: x, values: {2: 0}, missing: [9]}", [1, 0, 1, None, 0]),
        (["yes", "No", "TRUE", "0", "."], "smoker: x", [1, 0, 1, 0, None]),
        (
            ["White", "B", "other", "", "black"],
            "race: {column: x, values: {B: black}}",
            ["white", "black", "other", None, "black"],
        ),
        (["<5", 7, 8, 9, 10], "crp: {column: x, values: {'<5': 2.5}}", [2.5, 7, 8, 9, 10]),
        (["a", "b", "a", "", "c"], "site: x", ["a", "b", "a", None, "c"]),
        ([1, 2, 1, 3, 1], "site: {column: x, kind: category}", ["1", "2", "1", "3", "1"]),
        ([80, 70, 9, 90, 60], "pulse: {expr: sbp - x, missing: 9}", [40, 60, None, 60, 50]),
        ([1, 2, 3, "", 2], "smoker: {expr: x = 2}", [0, 1, 0, None, 1]),
    ],
)
def test_cells_become_values(study, cells, line, expected):
    assert with_column(study, cells, line).cohort().exams[line.partition(":")[0]].to_list() == expected


def test_an_expression_of_measures_sees_them_cleaned_and_converted(study):
    with_column(study, [1, 2, 9, 1, 0], "hdl: {column: x, unit: mmol/L, missing: 9}")
    cohort, tables = study.measure("ratio: {expr: total_cholesterol / hdl}").read()
    assert cohort.exams["ratio"].to_list() == pytest.approx([200 / 38.67, 210 / 77.34, None, None, None])
    assert tables["checks"].filter(check="undefined_value")["count"].item() == 1


def test_an_expression_may_use_age_sex_and_fixed_measures(study):
    study.write(people="id,sex,age,cm\n1,F,50,160\n2,M,60,180\n10,F,45,170\n")
    study.edit("config", "age: age}", "age: age, measures: {height: cm, tall: {expr: height > 165}}}")
    cohort = study.measure("score: {expr: age + 100 * male + tall}").cohort()
    assert cohort.exams["score"].to_list() == [50, 52, 161, 165, 46]


def test_a_files_columns_come_before_measures_of_the_same_name(study):
    study.write(exams="id,year,sbp,chol,smoker\n1,0,120,200,1\n2,0,140,250,2\n10,0,110,180,3\n")
    exams = (
        study.measure("smoker: {expr: smoker = 3}")
        .measure("former_smoker: {expr: smoker = 2}")
        .cohort()
        .exams
    )
    assert exams.select("smoker", "former_smoker").rows() == [(0, 0), (0, 1), (1, 0)]


@pytest.mark.parametrize(
    ("cells", "line", "message"),
    [
        ([50, 45, 60, 40, 55], "hdl: {column: x, unit: mmol/L}", "too high to be mmol/L (5 of 5 rows)"),
        ([5, 6, 5, 7, 100], "glucose: {column: x, unit: mg/dL}", "set 'unit: mmol/L'"),
        ([250, 100, 0, 400, 90], "omega3: {column: x, unit: g/day}", "set 'unit: mg/day'"),
        ([1, 2, 1, 2, 2], "smoker: x", "exams.measures.smoker: a value is not yes/no or 1/0 (3 rows)"),
        ([1, 2, 1, 2, 2], "race: x", "a value is not one of white, black, other"),
        ([1, 2, "high", 2, 2], "crp: x", "exams.csv, row 4: x is 'high'"),
        (["2001-01-01"] * 5, "seen: x", "the values are dates"),
        ([130, 150, 160, 170, 100], "dbp: x", "exams.measures.dbp: most values are above sbp (4 of 5 rows)"),
        (
            ["1", "b", "c", "d", "e"],
            "a: {expr: CAST(lower(x) AS integer)}",
            "exams.measures.a: cannot evaluate",
        ),
        ([1] * 5, "a: {expr: b + 1}\n    b: x", "it uses 'b', which is listed after it"),
        ([1] * 5, "a: {expr: total_cholesterol + x}", "Make each a measure"),
        ([1] * 5, "smoker: {expr: total_cholesterol + 1}", "a result is not one of 0, 1"),
    ],
)
def test_values_that_cannot_be_right_are_refused(study, cells, line, message):
    assert message in with_column(study, cells, line).error()


@pytest.mark.parametrize(
    ("cells", "line", "expected"),
    [
        ([25, 30, 999, 999, 27], "bmi: x", {"implausible_value": 2, "likely_missing_code": 2}),
        ([125, 70, 80, 90, 75], "dbp: x", {"values_disagree": 1}),
        ([80, 70, 0, 99, 88], "dbp: x", {"implausible_value": 1}),
        ([3, 4, 99, 1, 2], "drinks: x", {"likely_missing_code": 1}),
        ([3, 4, -9, 1, 2], "drinks: x", {"likely_missing_code": 1}),
        ([-3.5, 4, -9, 1, 2], "change: x", {}),
        ([30, 140, 99, 77, 120], "minutes: x", {}),
        ([""] * 5, "dbp: x", {"empty_measure": 5}),
    ],
)
def test_odd_values_are_kept_and_counted(study, cells, line, expected):
    cohort, tables = with_column(study, cells, line).read()
    assert dict(tables["checks"].select("check", "count").rows()) == expected
    assert cohort.exams[line.partition(":")[0]].to_list() == [None if cell == "" else cell for cell in cells]


def test_measures_have_a_label_and_the_cohorts_unit(study):
    study.measure("hdl: {column: x, unit: mmol/L}").measure("crp: {column: y, unit: mg/L, label: CRP}")
    measures = load_config(study.config).measures()
    assert (measures["hdl"], measures["crp"]) == (("HDL cholesterol", "mg/dL"), ("CRP", "mg/L"))


def test_one_stacked_file_in_another_unit_is_refused(study):
    study.write(later="id,year,sbp,chol\n1,6,120,5.2\n").edit("config", "exams.csv", "[exams.csv, later.csv]")
    assert "too low to be mg/dL (1 of 1 row).\n    later.csv, row 2: chol is '5.2'" in study.error()


def test_a_columns_missing_codes_hold_in_expressions_and_conditions(study):
    study.edit("exams", "1,0,120", "1,0,999").edit("config", "sbp: sbp", "sbp: {column: sbp, missing: 999}")
    study.measure("high: {expr: sbp >= 140}").edit("config", "'mi'}", "'mi', prevalent: sbp >= 140}")
    cohort = study.cohort()
    assert cohort.exams["high"].to_list() == [None, 0, 1, 1, 0]
    assert cohort.events.filter("prevalent")["person"].to_list() == [1]


@pytest.mark.parametrize(
    ("rows", "shape", "column"),
    [
        (
            "id,year,test,value\n1,0,cr,0.7\n1,10,cr,0.7\n",
            "time: year, long: {name: test, value: value}",
            "cr",
        ),
        ("id,cr1,cr2\n1,0.7,0.7\n", "wide: {visits: [1, 2], times: [0, 10]}", "'cr{visit}'"),
    ],
)
def test_derived_egfr_takes_the_age_at_each_exam(study, rows, shape, column):
    measures = f"creatinine: {{column: {column}, unit: mg/dL}}, egfr: {{derive: ckd_epi_2021}}"
    study.write(exams=rows).section("exams", f"{{file: exams.csv, {shape}, measures: {{{measures}}}}}")
    expected = [142 * 1.012 * 0.9938**age for age in (50, 60)]
    assert study.cohort().exams["egfr"].to_list() == pytest.approx(expected)

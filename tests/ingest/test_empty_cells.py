"""What an expression gives for empty cells holds where a joined file has no row, and makes no visit."""

import pytest


def joined_to_people(study, expr, rows="id,dose\n2,20\n10,40\n"):
    joined = f'join: [{{file: drugs.csv}}], measures: {{m: {{expr: "{expr}"}}}}'
    return study.write(drugs=rows).edit("config", "age: age}", f"age: age, {joined}}}")


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        ("dose IS NOT NULL", [0, 1, 1]),
        ("dose IS NULL", [1, 0, 0]),
        ("COALESCE(dose, 10)", [10, 20, 40]),
        ("dose > 30", [None, 0, 1]),
        ("CASE WHEN dose > 30 THEN 1 ELSE 0 END", [None, 0, 1]),
        ("CASE WHEN id IS NULL THEN NULL ELSE COALESCE(dose, 10) END", [None, 20, 40]),
    ],
)
def test_people_with_no_joined_row(study, expr, expected):
    people = joined_to_people(study, expr).cohort().people
    assert people[:, -1].to_list() == expected
    assert study.checks().get(("no_joined_row", "m")) == (None if expected[0] is None else 1)
    assert study.doubts() == {}


def test_it_is_a_doubt_if_the_file_has_empty_cells_too(study):
    joined_to_people(study, "COALESCE(dose, 10)", "id,dose\n2,20\n10,\n")
    assert study.doubts() == {("no_joined_row", "m"): 1}


def test_exams_with_no_joined_row_get_the_value_in_the_cohorts_unit(study):
    study.write(labs="id,year,hdl\n1,2,2\n").measure("hdl: {expr: 'COALESCE(hdl, 1)', unit: mmol/L}")
    study.edit("config", "  time: year\n", "  time: year\n  join: [{file: labs.csv}]\n")
    assert study.cohort().exams["hdl"].to_list() == pytest.approx(
        [38.67, 77.34, 38.67, 38.67, 38.67], abs=0.01
    )
    assert study.checks()["no_joined_row", "hdl"] == 4


@pytest.mark.parametrize(
    "smoker", ["{expr: 'COALESCE(smokes{visit}, 0)'}", "{column: 'smokes{visit}', values: {'': 0}}"]
)
def test_a_value_for_empty_cells_makes_no_visit(study, smoker):
    study.write(exams="id,sbp1,sbp2,smokes1,smokes2\n1,120,,1,\n2,130,,,0\n10,110,115,,\n")
    wide = "wide: {visits: [1, 2], times: [0, 3]}"
    study.section(
        "exams", f"{{file: exams.csv, {wide}, measures: {{sbp: 'sbp{{visit}}', smoker: {smoker}}}}}"
    )
    exams = study.cohort().exams
    assert exams.select("person", "time", "smoker").rows() == [
        (0, 0, 1),
        (1, 0, 0),
        (1, 3, 0),
        (2, 0, 0),
        (2, 3, 0),
    ]

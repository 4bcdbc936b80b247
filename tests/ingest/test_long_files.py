"""A row for each measurement, in any order, against a plain count."""

from statistics import mean

from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.measures import column_of
from cohortrisk.ties import DIGITS
from tests.ingest.studies import Study, counts

EXAMS = (
    "{file: exams.csv, time: year, long: {name: test, value: value}, measures: {crp: crp, smoker: smokes, "
    "diabetes: sugar, never: {column: smokes, kind: flag, values: {1: 0, 0: 1}}, site: site}}"
)
CELLS = {"crp": ["1", "2", "4"], "smokes": ["0", "1"], "sugar": ["yes", "no"], "site": ["a", "b"], "x": ["?"]}
MEANINGS = {
    "crp": ("crp", float),
    "smoker": ("smokes", float),
    "diabetes": ("sugar", lambda cell: float(cell == "yes")),
    "never": ("smokes", lambda cell: 1 - float(cell)),
    "site": ("site", str),
}
ROW = st.sampled_from(list(CELLS)).flatmap(
    lambda name: st.tuples(
        st.sampled_from([1, 2]), st.integers(0, 1), st.just(name), st.sampled_from([*CELLS[name], ""])
    )
)
ORDERS = [lambda row: 0, lambda row: row[:2], lambda row: (row[2], *row[:2])]


@settings(max_examples=12)
@given(st.lists(ROW, max_size=25), st.sampled_from(ORDERS))
def test_rows_of_one_person_and_time_are_one_exam(tmp_path_factory, rows, order):
    rows = sorted([*rows, *((1, 0, name, cells[0]) for name, cells in CELLS.items())], key=order)
    study = Study(tmp_path_factory.mktemp("long")).section("exams", EXAMS)
    study.write(exams="id,year,test,value\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    cohort, tables = study.read()
    exams = sorted({row[:2] for row in rows})
    assert cohort.exams.select("person", "time").rows() == [(person - 1, year) for person, year in exams]
    for measure, (name, meaning) in MEANINGS.items():
        found = [[meaning(row[3]) for row in rows if row[:3] == (*exam, name) and row[3]] for exam in exams]
        expected = [one[0] if len(set(one)) == 1 else None for one in found]
        if measure == "crp":
            expected = [round(mean(one), DIGITS) if one else None for one in found]
        assert cohort.exams[column_of(measure)].to_list() == expected
        differing = sum(len(set(one)) > 1 for one in found)
        assert counts(tables).get(("repeated_measurement", measure), 0) == differing


def test_a_bad_cell_is_laid_to_its_own_measure_alone(study):
    study.section("exams", EXAMS).write(
        exams="id,year,test,value\n1,0,crp,7\n1,0,smokes,1\n1,0,site,a\n1,0,sugar,no\n2,0,sugar,7\n"
    )
    error = study.error()
    assert error.startswith("exams.measures.diabetes: a value is not yes/no or 1/0 (1 row).")
    assert "row 6: test is 'sugar', value is '7'" in error

"""The time at which a stated age holds, and ages on birthdays."""

from datetime import date, timedelta

import pytest

import cohortrisk
from cohortrisk.cohort.cohort import at_first_exam
from cohortrisk.errors import InputError
from tests.ingest.follow_up import baselines, one_file, totals

ROWS = """id,sex,age,wave,seen,end a,F,41,1,1992-03-01,2008-03-01 a,F,41,2,2000-03-01,2008-03-01
    b,M,55,1,1996-07-01, b,M,55,2,2000-07-01,"""


def later_waves(study, rows, people):
    exams, mi = "time: seen, where: wave > 1", "mi: {time: end}"
    return one_file(study, rows, unit="dates, cutoff: 2008-12-31", people=people, exams=exams, outcomes=mi)


def test_choosing_exams_does_not_move_the_age(study):
    later_waves(study, ROWS, "age: age")
    assert at_first_exam(study.cohort())["age"].to_list() == [49, 59]
    assert study.doubts() == {("age_at_unchosen_exam", "people.age"): 2}


def test_an_age_that_is_read_from_the_chosen_rows_holds_there(study):
    later_waves(study, ROWS.replace("41,2", "49,2").replace("55,2", "59,2"), "age: age, where: wave = 2")
    assert (at_first_exam(study.cohort())["age"].to_list(), study.doubts()) == ([49, 59], {})


def test_people_are_their_age_from_their_birthday_on(study):
    born = [date(year, month, 1) for year in (1897, 1951, 1952, 1953, 1954) for month in (2, 3, 9)]
    exams = [(day, day.replace(day.year + 65) - timedelta(early)) for day in born for early in (0, 1)]
    rows = ["id,sex,born,seen,end,mi"]
    rows += [f"{n},F,{day},{seen},{seen + timedelta(1461)},{n % 2}" for n, (day, seen) in enumerate(exams)]
    mi = "mi: {time: end, status: mi = 1}"
    one_file(study, " ".join(rows), unit="dates", people="birth: born", exams="time: seen", outcomes=mi)
    cohort = study.cohort()
    assert at_first_exam(cohort)["age"].floor().to_list() == [65, 64] * len(born)
    assert set(at_first_exam(cohort)["age"][::2]) == {65}
    assert baselines(cohort, "mi", ages=[65, 80])[1] == {"Not aged 65 to 79": len(born)}
    rates = cohortrisk.rates(cohort, classify={"age": {"measure": "age", "breaks": [65]}}).tables["rates"]
    old = rates.filter(convention="exact", category="65+")
    assert (old["events"].sum(), old["person_years"].sum()) == pytest.approx((0, 4 * len(born)))
    assert totals(cohort, "mi") == (len(born), 8 * len(born))


@pytest.mark.parametrize("column", ["time", "person", "birth", "entry", "exit", "id"])
def test_only_a_measure_classifies(study, column):
    with pytest.raises(InputError, match=f"there is no measure '{column}'"):
        cohortrisk.rates(study.cohort(), classify={"by": {"measure": column, "breaks": [3]}})

"""An export with a row for each form, of which only some are dated."""

import pytest

from tests.ingest.follow_up import one_file

FORMS = """id,form,sex,born,seen_on,sbp,hdl,end,mi
    1,first,F,1951-05-05,2001-02-03,118,,, 1,first,,,,,52,, 1,first,,,,,56,, 1,second,,,2003-02-03,126,,,
    1,close,,,,,,2006-01-01,1 2,first,,,,,41,, 2,first,M,1948-01-09,2001-06-01,144,,,
    2,close,,,,,,2008-01-01,0"""


@pytest.fixture
def export(study):
    exams = "time: seen_on, visit: form, measures: {sbp: sbp, hdl: {column: hdl, unit: mg/dL}}"
    mi = "mi: {time: end, status: mi = 1}"
    return one_file(study, FORMS, unit="dates", people="birth: born", exams=exams, outcomes=mi)


def test_the_rows_of_a_visit_are_one_exam(export):
    assert export.cohort().exams.drop("time").rows() == [(0, 118, 54), (0, 126, None), (1, 144, 41)]
    assert export.checks() == {("repeated_measurement", "hdl"): 1, ("undated_visit", "exams.visit"): 2}
    assert export.doubts() == {}


def test_a_value_at_a_visit_with_no_date_is_a_doubt(export):
    assert export.add("rows", "2,second,,,,,44,,").doubts() == {("undated_value", "hdl"): 1}


@pytest.mark.parametrize(("day", "doubted"), [("2003-02-10", False), ("2004-02-03", True)])
def test_a_visit_with_two_dates_is_at_the_first(export, day, doubted):
    times = export.cohort().exams["time"]
    assert export.add("rows", f"1,second,,,{day},,60,,").cohort().exams["time"].equals(times)
    assert export.checks()["visit_dates_differ", "exams.visit"] == 1
    assert bool(export.doubts()) == doubted


def test_without_the_key_the_remedy_offers_it(export):
    message = export.edit("config", "visit: form, ", "").error()
    assert "where: seen_on IS NOT NULL" in message
    assert "exams.visit" in message
    export.edit("config", "time: seen_on,", "time: seen_on, where: seen_on IS NOT NULL,")
    assert export.doubts() == {("empty_measure", "hdl"): 3, ("undated_value", "hdl"): 3}

"""Where the time of a risk starts and ends."""

from dataclasses import replace

import polars as pl
import pytest

import cohortrisk
from cohortrisk import InputError
from tests.analyses.cohorts import build

EXAMINED = build(
    {"sex": ["male"] * 4, "birth": [-50] * 4},
    {"person": [0, 1, 1, 2, 3], "time": [0.0, -1, 3, 2, 6], "smoker": [0, 1, 0, 1, 0]},
    cutoff=10,
    mi={"event": [4, 6, None, 1]},
)
OPERATED = replace(EXAMINED, people=EXAMINED.people.with_columns(entry=0.0), own_entry=True)


def risks(cohort=OPERATED, **keys):
    return cohortrisk.risks(cohort, **{"outcome": "mi", "times": 5} | keys).tables


def test_from_entry_everyone_counts_with_the_values_on_record_then():
    found = risks(baseline="entry", by="smoker")
    assert dict(found["cumulative_risks"].select("group", "risk").rows()) == {
        "all": 0.5,
        "smoker = 0": None,  # His event was in year 4.
        "smoker = 1": 0,
        "smoker is missing": 0.5,
    }
    assert found["checks"].filter(level="doubt").is_empty()
    assert found["flow"]["entered"].sum() == 0


def test_time_from_a_late_first_exam_is_a_doubt_unless_it_is_asked_for():
    assert risks()["checks"].filter(level="doubt").select("check", "count").rows() == [
        ("baseline_after_entry", 2)
    ]
    asked = risks(baseline="first_complete")
    assert asked["checks"].is_empty()
    assert asked["cumulative_risks"]["risk"].item() == pytest.approx(2 / 3)


def test_entry_is_refused_where_it_cannot_be_the_baseline():
    with pytest.raises(InputError, match="start-stop rows"):
        risks(replace(OPERATED, exams=OPERATED.exams.with_columns(stop=pl.col("time") + 1)), baseline="entry")
    with pytest.raises(InputError, match="starts from an exam"):
        cohortrisk.refit(OPERATED, outcome="mi", terms=["smoker"], baseline="entry")


@pytest.mark.parametrize(("days", "time", "risk"), [(3650, 10, 0.75), (365, 1, 0), (3600, 10, None)])
def test_follow_up_that_was_capped_just_short_reaches_the_time(days, time, risk):
    found = risks(replace(OPERATED, cutoff=days / 365.25), baseline="entry", times=time)
    assert found["cumulative_risks"]["risk"].item() == risk

"""Start-stop rows, and rows of one id that are not one person's."""

import random
from itertools import pairwise

import pytest

from cohortrisk.analyses.refit.config import Refit
from cohortrisk.cohort.cohort import HALF_DAY, years_at_risk
from tests.analyses.baselines import refit_baseline
from tests.ingest.follow_up import baselines, one_file, totals
from tests.ingest.studies import counts

MI = "mi: {time: till, status: mi = 1}"
GAPS = "id,sex,age,start,till,mi a,F,50,0,1,0 a,F,50,1,3,0 a,F,50,6,8.5,1 b,M,60,0,4,0 b,M,60,5,9,0"
STATED = "time: start, stop: till"


def test_only_time_inside_rows_is_at_risk(study):
    cohort = one_file(study, GAPS, people="age: age", exams=STATED, outcomes=MI).cohort()
    assert years_at_risk(cohort, "mi").to_list() == [5.5, 8]
    assert totals(cohort, "mi") == totals(cohort, "mi", "kahn") == (1, 13.5)
    assert (study.checks()["gap_in_rows", "exams.stop"], study.doubts()) == (2, {})


def test_a_baseline_is_censored_at_the_next_gap(study):
    cohort = one_file(study, GAPS, people="age: age", exams=STATED, outcomes=MI).cohort()
    _, accounts = refit_baseline(cohort, "r", Refit(outcome="mi", terms=["age"]))
    assert counts(accounts) == {("censored_at_gap", "refits.r"): 2}
    rows, _ = baselines(cohort, "mi", baseline="every_exam")
    assert rows.select("time", "event").rows() == [
        (3, False),
        (2, False),
        (2.5, True),
        (4, False),
        (4, False),
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (GAPS, {("start_stop_gaps", "mi"): 2}),
        (GAPS.replace(",6,", ",3,").replace(",5,", ",4,"), {}),
        ("id,sex,age,start,till,mi a,F,50,1,3,0 a,F,50,3,8,1 b,M,60,2,9,0", {}),
        ("id,sex,age,start,till,mi a,F,50,0,8,1 a,F,50,3,8,1 b,M,60,0,9,0 b,M,60,4,9,0", {}),
        ("id,sex,age,start,till,mi a,F,50,0,8,1 a,F,50,2,5,0 b,M,60,0,9,0", {("shared_id", "mi"): 1}),
    ],
    ids=["gaps", "contiguous", "late entry", "a row for each exam", "overlap"],
)
def test_rows_that_the_config_does_not_call_start_stop(study, rows, expected):
    assert one_file(study, rows, people="age: age", exams="time: start", outcomes=MI).doubts() == expected


def test_an_event_in_a_gap_ends_follow_up_and_is_not_counted(study):
    one_file(study, GAPS, people="age: age", exams=STATED, outcomes="mi: {file: events.csv, time: year}")
    cohort = study.write(events="id,year\na,4\nb,4\n").cohort()
    assert totals(cohort, "mi") == (1, 7)
    assert study.doubts()["event_in_gap", "mi"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",1,3,", ",1,7,", "rows overlap"),
        (",5,9,", ",5,4,", "stops before"),
        (",0,4,", ",0,,", "has no stop"),
    ],
)
def test_rows_that_cannot_be_right(study, old, new, message):
    assert (
        message
        in one_file(study, GAPS.replace(old, new), people="age: age", exams=STATED, outcomes=MI).error()
    )


def test_stops_that_are_the_last_day_at_risk_are_a_doubt(study):
    rows = "id,sex,age,start,till,mi a,F,50,0,364,0 a,F,50,365,729,1 b,M,60,0,900,0"
    one_file(study, rows, unit="days", people="age: age", exams=STATED, outcomes=MI)
    assert study.doubts() == {("one_day_gap", "exams.stop"): 1}
    assert study.edit("config", ", stop: till", "").doubts() == {}


def test_a_row_of_no_length_holds_an_event_of_the_day_of_entry(study):
    mi = MI.replace("}", ", on_entry_day: event}")
    one_file(study, f"{GAPS} c,F,70,0,0,1", people="age: age", exams=STATED, outcomes=mi)
    assert totals(study.cohort(), "mi") == pytest.approx((2, 13.5 + HALF_DAY))


@pytest.mark.parametrize("seed", range(3))
def test_against_a_count_year_by_year(study, seed):
    draw, rows, years, events = random.Random(seed), ["id,sex,age,joined,tmi,start,till"], [], 0
    for person in range(150):
        edges = sorted(draw.sample(range(16), 5))
        spans = [span for span in pairwise(edges) if draw.random() < 0.7] or [edges[:2]]
        entry, mi = draw.randint(0, 6), draw.choice([None, draw.randint(0, 16)])
        rows += [f"{person},F,50,{entry},{'' if mi is None else mi},{start},{stop}" for start, stop in spans]
        ends = range(entry + 1, 1 + min(14, 14 if mi is None else mi))
        at_risk = [end for end in ends if any(start < end <= stop for start, stop in spans)]
        years.append(len(at_risk))
        events += mi in at_risk
    keys = {"people": "age: age, entry: joined", "exams": STATED, "outcomes": "mi: {time: tmi}"}
    cohort = one_file(study, " ".join(rows), unit="years, cutoff: 14", **keys).cohort()
    assert years_at_risk(cohort, "mi").to_list() == years
    assert totals(cohort, "mi") == (events, sum(years))
    assert totals(cohort, "mi", "kahn")[0] == events


def test_people_who_share_an_id(study):
    rows = "id,sex,start,till,dead 7,M,41,70,0 8,M,50,66,1 99,M,35,52,1 99,M,44,61,1"
    one_file(study, rows, unit="age", exams="time: start", outcomes="death: {time: till, status: dead = 1}")
    assert {("shared_id", "death"), ("several_deaths", "death")} <= study.doubts().keys()
    study.edit("config", " id: id,", "")
    assert (totals(study.cohort(), "death"), study.doubts()) == ((3, 79), {})


def test_rows_that_disagree_may_be_different_people(study):
    study.add("people", "2,M,71")
    assert "remove people.id" in study.error()
    assert "id: [site, number]" in study.error()

"""Follow-up that starts at another time than the first exam, and events on the day that it starts."""

from pathlib import Path

import pytest
import yaml

import cohortrisk
from cohortrisk.analyses.population.people import first_exams
from cohortrisk.cohort.cohort import HALF_DAY, at_first_exam, follow_up, years_at_risk
from cohortrisk.cohort.store import load_cohort, write_cohort
from tests.ingest.follow_up import baselines, one_file, totals

DEATH = "death: {time: end, status: dead = 1}"


@pytest.fixture
def operated(study):
    """Four people followed from an operation. The third died before any scan, and the second at one."""
    rows = """id,sex,age,scan,big,end,dead
        a,F,50,2,0,8,0 a,F,50,5,1,8,0 b,M,60,3,1,3,1 c,M,70,,,0.5,1 d,F,40,0,0,6,1"""
    exams = "time: scan, where: scan IS NOT NULL, measures: {big: big}"
    return one_file(study, rows, people="age: age, entry: 0", exams=exams, outcomes=DEATH)


def test_time_before_the_first_exam_counts_with_its_measures_unknown(operated):
    cohort = operated.cohort()
    assert years_at_risk(cohort, "death").to_list() == [8, 3, 0.5, 6]
    assert totals(cohort, "death") == (3, 17.5)
    assert totals(cohort, "death", "kahn") == (3, 18)
    assert totals(cohort, "death", measure="big") == {"unknown": (2, 5.5), "0": (1, 9), "1": (0, 3)}
    assert totals(cohort, "death", measure="sex") == {"female": (1, 14), "male": (2, 3.5)}
    assert operated.doubts() == {}
    assert operated.checks()["entry_before_exam", "people"] == 2
    assert operated.checks()["entry_without_exam", "people"] == 1


def test_a_baseline_is_a_real_exam_and_time_runs_from_it(operated):
    cohort = operated.cohort()
    assert baselines(cohort, "death")[0].select("id", "age", "time").rows() == [("a", 52, 6), ("d", 40, 6)]
    assert baselines(cohort, "death", baseline=2)[0].select("id", "time").rows() == [("a", 3)]
    assert at_first_exam(cohort).select("age", "big").rows() == [(52, 0), (63, 1), (70, None), (40, 0)]


def test_someone_with_no_exam_is_in_a_population_and_in_no_baseline(operated):
    cohort = operated.cohort()
    assert first_exams(cohort).select("entry", "age").rows() == [(2, 52), (3, 63), (0, 70), (0, 40)]
    assert baselines(cohort, "death")[1] == {"No exam at or after entry": 1, "Dead at baseline": 1}


def test_a_stored_cohort_keeps_its_entries(operated, tmp_path):
    write_cohort(operated.cohort(), tmp_path / "stored")
    assert totals(load_cohort(tmp_path / "stored", []), "death") == (3, 17.5)


def test_a_late_first_exam_is_a_doubt_until_entry_is_stated(operated):
    operated.edit("rows", "c,M,70,,,0.5,1\n", "").edit("config", ", entry: 0", "")
    assert operated.doubts()["late_first_exam", "people.entry"] == 2
    operated.edit("config", "age: age", "age: age, entry: first_exam")
    assert ("late_first_exam", "people.entry") not in operated.checks()
    assert totals(operated.cohort(), "death") == (1, 12)


def test_a_slightly_late_first_exam_is_a_note_and_a_chosen_one_nothing(study):
    study.edit("exams", "10,0,", "10,0.25,")
    assert (study.checks(), study.doubts()) == ({("late_first_exam", "people.entry"): 1}, {})
    study.edit("exams", "10,0.25,", "10,0,").edit("config", "  time: year", "  time: year\n  where: year > 1")
    assert not {check for check, _ in study.checks()} & {"late_first_exam", "age_before_exams"}


def test_an_entry_after_the_first_exam_adds_no_immortal_time(study):
    rows = """id,sex,age,seen,big,joined,end,dead
        a,F,50,0,1,3,9,1 a,F,50,5,0,3,9,1 b,M,60,0,0,4,2,1 c,M,60,0,0,,7,0 d,M,60,1,0,1,7,0"""
    exams = "time: seen, measures: {big: big}"
    one_file(study, rows, people="age: age, entry: joined", exams=exams, outcomes=DEATH)
    cohort, tables = study.read()
    assert tables["flow"].select("step", "excluded").row(-1) == ("No entry recorded", 1)
    assert totals(cohort, "death", measure="big") == {"1": (0, 2), "0": (1, 10)}
    found, lost = baselines(cohort, "death", baseline="every_exam")
    assert found.select("id", "time").rows() == [("a", 4), ("d", 6)]
    assert lost == {"No exam at or after entry": 1}
    assert baselines(cohort, "death")[0].equals(found)


@pytest.mark.parametrize(("entry", "doubted"), [("joined", False), ("2000-01-01", True)])
def test_on_a_calendar_the_age_is_that_at_entry(study, entry, doubted):
    rows = """id,sex,age,joined,seen,end,dead
        a,F,50,2000-01-01,2004-01-01,2008-01-01,1 b,M,60,2000-01-01,2000-01-01,2012-01-01,0"""
    one_file(
        study, rows, unit="dates", people=f"age: age, entry: {entry}", exams="time: seen", outcomes=DEATH
    )
    assert at_first_exam(study.cohort())["age"].to_list() == [54, 60]
    assert totals(study.cohort(), "death") == (1, 20)
    assert study.doubts() == ({("age_at_entry", "people.age"): 1} if doubted else {})


@pytest.mark.parametrize("exams", ["", "measures: {big: big}"])
def test_on_a_clock_with_no_time_0_an_exam_with_no_time_is_at_entry(study, exams):
    rows = "id,sex,joined,big,end,dead a,F,50,1,58,1 b,M,61,0,64,0"
    one_file(study, rows, unit="age", people="entry: joined", exams=exams, outcomes=DEATH)
    assert baselines(study.cohort(), "death")[0].select("age", "time").rows() == [(50, 8), (61, 3)]


def test_an_entry_that_is_no_time_is_refused(operated):
    assert "people.entry: '2001-02-03' is no time" in operated.edit("config", ": 0", ": 2001-02-03").error()


def test_a_later_exam_does_not_make_an_incident_case_prevalent(study):
    rows = "id,sex,age,seen,had,end,mi a,F,50,2,1,1,1 b,F,50,2,1,9,0 c,M,50,0,1,9,0 d,M,50,0,0,9,0"
    mi = "mi: {time: end, status: mi = 1, prevalent: had = 1}"
    one_file(study, rows, people="age: age, entry: 0", exams="time: seen", outcomes=mi)
    assert follow_up(study.cohort(), "mi")["prevalent"].to_list() == [False, True, True, False]
    assert study.doubts() == {("prevalent_after_entry", "mi"): 2}


def test_an_outcome_found_at_exams_is_followed_from_an_exam(study):
    rows = "id,sex,age,seen,high a,F,50,2,1 b,F,50,2,0 b,F,50,6,1 c,M,50,0,0 c,M,50,3,0"
    found = "high: {time: seen, status: high = 1, detection: exam}"
    cohort = one_file(study, rows, people="age: age, entry: 0", exams="time: seen", outcomes=found).cohort()
    assert years_at_risk(cohort, "high").to_list() == [0, 2, 3]
    assert totals(cohort, "high") == (1, 5)


def test_a_yes_or_no_outcome_needs_an_exam_at_entry(study):
    rows = "id,sex,age,seen,mi a,F,50,0,1 b,F,50,2,0 c,M,50,0,0"
    one_file(
        study, rows, people="age: age, entry: 0", exams="time: seen", outcomes="mi: {within: 10, status: mi}"
    )
    assumed = {"sbp": 120, "bmi": 25, "smoker": 0, "diabetes": 0, "bp_treated": 0}
    keys = {"models": ["dagostino2008.bmi"], "assume": assumed, "horizon": 10, "resamples": 0}
    flow = cohortrisk.validate(study.cohort(), outcome="mi", **keys).tables["flow"]
    assert flow.filter(step="First exam not at entry")["excluded"].to_list() == [1]


@pytest.fixture
def acute(study):
    """On the day of entry the first dies, the second has a bleed and leaves, and the third only leaves."""
    rows = """id,sex,age,end,dead,tbleed,bleed
        a,F,80,0,1,0,0 b,M,70,0,0,0,1 c,M,60,0,0,0,0 d,F,60,1461,1,1461,0 e,F,60,1461,0,1461,0"""
    outcomes = f"{DEATH}, bleed: {{time: tbleed, status: bleed = 1}}, either: {{first_of: [bleed, death]}}"
    return one_file(study, rows, unit="days", people="age: age, exit: end", outcomes=outcomes)


def test_events_on_the_day_of_entry_are_a_doubt_until_they_are_named(acute):
    assert totals(acute.cohort(), "death") == (1, 8)
    assert {("event_on_entry_day", "death"), ("event_on_entry_day", "bleed")} <= acute.doubts().keys()
    acute.edit("config", " = 1}", " = 1, on_entry_day: prevalent}")
    assert acute.checks()["event_on_entry_day", "death"] == 1
    assert "event_on_entry_day" not in {check for check, _ in acute.doubts()}


def test_kept_events_are_half_a_day_in_for_every_outcome_and_analysis(acute):
    cohort = acute.edit("config", " = 1}", " = 1, on_entry_day: event}").cohort()
    expected = {"death": (2, [1, 0, 0]), "bleed": (1, [1, 1, 0]), "either": (3, [1, 1, 0])}
    for outcome, (events, halves) in expected.items():
        years = [*(half * HALF_DAY for half in halves), 4, 4]
        assert years_at_risk(cohort, outcome).to_list() == pytest.approx(years)
        assert totals(cohort, outcome) == pytest.approx((events, sum(years)))
        assert totals(cohort, outcome, "kahn")[0] == events
        rows, _ = baselines(cohort, outcome)
        assert (rows["event"].sum(), rows["time"].sum()) == pytest.approx((events, sum(years)))
    assert baselines(cohort, "bleed")[0]["died"].to_list() == [True, False, True, False]


def test_a_composite_may_keep_them_itself(acute):
    cohort = acute.edit("config", "death]}", "death], on_entry_day: event}").cohort()
    assert (totals(cohort, "either")[0], totals(cohort, "death")[0]) == (3, 1)


def test_an_event_on_a_day_that_is_both_entry_and_cutoff(study):
    rows = "id,sex,age,seen,end a,F,80,10,10 b,M,70,0,"
    death = "death: {time: end, on_entry_day: event}"
    one_file(study, rows, unit="years, cutoff: 10", people="age: age", exams="time: seen", outcomes=death)
    for convention in ("exact", "kahn"):
        assert totals(study.cohort(), "death", convention) == pytest.approx((1, 10 + HALF_DAY))


@pytest.mark.parametrize(
    ("name", "marked", "unmarked", "doubted"),
    [
        ("mi", 3, 1, False),
        ("mi", 1, 3, True),
        ("mi", 0, 30, False),
        ("death", 0, 30, True),
        ("death", 3, 1, True),
    ],
)
def test_evidence_that_time_0_codes_a_prevalent_case(study, name, marked, unmarked, doubted):
    cells = [*["0,1,1"] * marked, *["0,1,0"] * unmarked, "0.5,1,0", "9,0,0"]
    rows = " ".join(["id,sex,age,end,event,had", *(f"{n},F,50,{row}" for n, row in enumerate(cells))])
    outcome = f"{name}: {{time: end, status: event = 1, prevalent: had = 1}}"
    one_file(study, rows, people="age: age", outcomes=outcome)
    assert study.doubts().get(("event_on_entry_day", name)) == (unmarked if doubted else None)


@pytest.mark.parametrize(
    ("name", "outcome", "section", "key", "events", "years"),
    [
        ("heartvalve", "death", "people", {"entry": 0}, 54, 1362),
        ("paquid", "dementia", "people", {"entry": "age_init"}, 128, 4793),
        ("stroke", "death", "death", {"on_entry_day": "event"}, 485, 1433),
    ],
)
def test_public_cohorts(shared, monkeypatch, name, outcome, section, key, events, years):
    monkeypatch.chdir(shared / "data/cohorts" / name)
    config = yaml.safe_load(Path("config.yaml").read_text(encoding="utf-8"))
    (config | config["outcomes"])[section].update(key)
    cohort, tables = cohortrisk.read_cohort(config)
    assert totals(cohort, outcome) == pytest.approx((events, years), abs=0.5)
    assert tables["checks"].filter(level="doubt").is_empty()

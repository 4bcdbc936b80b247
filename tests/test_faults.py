"""Inputs that once ran to a wrong number, each with its right result."""

import polars as pl
import pytest
import yaml

import cohortrisk
from cohortrisk.cohort.files import read_table
from cohortrisk.config.files import FileOptions
from tests.ingest.follow_up import totals
from tests.ingest.studies import counts, doubts


@pytest.fixture
def read(shared, monkeypatch):
    """read("folder/config", exams={...}) is the cohort and its tables, with keys added to sections."""

    def read(name, **added):
        path = shared / "faults" / "meaning" / f"{name}.yaml"
        monkeypatch.chdir(path.parent)
        if not added:
            return cohortrisk.read_cohort(path)
        config = yaml.load(path.read_text(), yaml.BaseLoader)
        for section, keys in added.items():
            config[section] = config[section] | keys
        return cohortrisk.read_cohort(config)

    return read


@pytest.mark.parametrize(
    ("name", "people", "events", "years"),
    [
        ("date-compared-with-number/config", 3, 2, 18.03),
        ("date-compared-with-number/minus", 3, 1, 5),
        ("date-difference-microseconds/config", 4, 2, 32.02),
        ("date-difference-microseconds/where", 3, 2, 18.03),
        ("date-difference-microseconds/within", 4, 2, 32.02),
        ("difftime-weeks/config", 4, 2, 20),
        ("difftime-weeks/weeks", 4, 2, 1040 * 7 / 365.25),
        ("empty-date-column/config", 4, 0, 42.12),
        ("expression-time/case", 4, 2, 26),
        ("expression-time/chain", 4, 2, 26),
        ("labelled-no-yes-inverted/rds", 4, 1, None),
        ("nan-is-true/config", 4, 1, 21),
    ],
)
def test_people_events_and_years(read, name, people, events, years):
    cohort, _ = read(name)
    found = totals(cohort, next(iter(cohort.outcomes)))
    assert (cohort.people.height, found[0]) == (people, events)
    assert years is None or found[1] == pytest.approx(years, abs=0.01)


@pytest.mark.parametrize(
    ("name", "measure", "values"),
    [
        ("date-compared-with-number/mixed", "diabetes", [1, 0, 0]),
        ("date-difference-microseconds/years", "y", [0.03, 4, 14, 14]),
        ("inf-category/config", "dgn", ["INF", "INF", "ICH", "SAH", "INF"]),
        ("long-unit-ignored/config", "bmi", [22.86, 22.81, 22.86]),
        ("merged-cells/config", "smoker", [1, 1, 1, 0, 0, 0]),
        ("mmol-thresholds/config", "non_hdl", [3.5, 6.1, 2.8]),
        ("nan-is-true/config", "high", [None, 0, 1, 0]),
        ("nan-is-true/config", "high_log", [None, 0, 1, None]),
        ("sas-catalog-ignored/config", "sex", ["male", "female", "male"]),
        ("text-that-matches-nothing/config", "egfr", [61.22, 76.85]),
    ],
)
def test_values(read, name, measure, values):
    cohort, _ = read(name)
    found = (cohort.people if measure in cohort.people else cohort.exams)[measure]
    assert (found.round(2) if found.dtype.is_float() else found).to_list() == values


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("codes-in-times-and-ages/age", ["likely_missing_code.people.age"]),
        (
            "codes-in-times-and-ages/config",
            ["likely_missing_code.exams.time", "likely_missing_code.people.birth"],
        ),
        ("codes-in-times-and-ages/days", ["likely_missing_code.chd"]),
        ("codes-in-times-and-ages/expr", ["likely_missing_code.sbp", "likely_missing_code.smoker"]),
        ("death-on-entry-day/config", ["event_on_entry_day.death"]),
        ("first-exam-after-entry/config", ["late_first_exam.people.entry"]),
        ("mmol-thresholds/config", ["implausible_threshold.both", "implausible_threshold.high"]),
        ("redcap-sparse-rows/where", ["empty_measure.total_cholesterol"]),
        ("repeated-id-merges-people/config", ["shared_id.lung"]),
        ("start-stop-gaps/config", ["start_stop_gaps.chd"]),
        ("text-that-matches-nothing/config", ["absent_level.smoker"]),
    ],
)
def test_doubts(read, name, expected):
    assert set(expected) <= {".".join(key) for key in doubts(read(name)[1])}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("classify-by-time/config", "there is no measure 'time'"),
        ("config-tracebacks/tilde", "people.file"),
        ("date-compared-with-number/year", "a date meets a number"),
        ("labelled-no-yes-inverted/dta", "is labelled 'No'"),
        ("labelled-no-yes-inverted/sav", "is labelled 'No'"),
        ("labelled-no-yes-inverted/flags", "(?s)labelled 'Non-smoker'.*labelled 'No'"),
        ("redcap-sparse-rows/config", "visit"),
        ("repeated-id-merges-people/first", "remove people.id"),
        ("sas-catalog-ignored/swapped", "labels it 'Male'"),
        ("stray-excel-cell/stray", "stray.xlsx.*XFD1048576"),
    ],
)
def test_refusals(read, name, message):
    with pytest.raises(cohortrisk.InputError, match=message):
        read(name)


def test_the_keys_that_doubts_and_refusals_offer(read):
    death = {"time": "futime", "status": "death = 1", "on_entry_day": "event"}
    assert totals(read("death-on-entry-day/config", outcomes={"death": death})[0], "death")[0] == 3
    cohort, _ = read("first-exam-after-entry/config", people={"entry": 0})
    assert (cohort.people.height, totals(cohort, "event")[1]) == (3, 11)
    assert totals(read("start-stop-gaps/config", exams={"stop": "stop"})[0], "chd") == (1, 7)
    cohort, _ = read("repeated-id-merges-people/config", people={"id": None})
    assert (cohort.people.height, *totals(cohort, "lung")) == (5, 4, 97)
    cohort, _ = read("redcap-sparse-rows/config", exams={"visit": "redcap_event_name"})
    assert cohort.exams["total_cholesterol"].drop_nulls().to_list()[:2] == [200, 240]


def test_ages(read):
    people = read("age-after-exams-where/config")[0].people
    assert (people["entry"] - people["birth"]).round(1).to_list() == [60, 70]
    cohort, _ = read("seventieth-birthday/config")
    scores = cohortrisk.validate(cohort, outcome="cvd", models=["score2.low"], ages=[40, 90]).scores
    assert scores.select(pl.col(pl.Float64)).to_series(-1)[:3].to_list() == pytest.approx(
        [0.0949] * 3, abs=1e-4
    )


def test_analyses_read_an_expression_as_files_do(read):
    cohort, _ = read("case-in-terms/config")
    where = {"where": "site IN ('north','South')"}
    assert (
        cohortrisk.refit(cohort, outcome="cvd", terms=["age"], baseline=where).tables["fits"]["people"].item()
        == 102
    )
    with pytest.raises(cohortrisk.InputError, match="no measure 'time'"):
        cohortrisk.rates(cohort, classify={"since": {"measure": "time", "breaks": [10]}})


def test_what_is_undefined_or_in_another_unit_is_accounted_for(read):
    assert counts(read("nan-is-true/config")[1])["undefined_value", "high"] == 1
    assert read("long-unit-ignored/config")[0].exams["hba1c"].round(1)[1] == 6.5


def test_a_time_zone_that_only_r_knows(shared):
    table = read_table(shared / "faults" / "meaning" / "r-time-zone" / "tz_GMT_2.rds", FileOptions())
    assert min(table.sample.select(pl.selectors.temporal()).count().row(0)) > 0


@pytest.mark.parametrize("folder", ["cases", "data/cohorts"])
def test_right_configs_raise_only_real_doubts(shared, folder):
    real = {"heartvalve": ["late_first_exam"], "stroke": ["event_on_entry_day"]}
    for config in sorted((shared / folder).glob("*/config.yaml")):
        found = doubts(cohortrisk.read_cohort(config)[1])
        assert [check for check, _ in found] == real.get(config.parent.name, [])


def test_follow_up_to_the_tenth_anniversary_reaches_ten_years(shared):
    folder = shared / "faults/statistics/ten-year-horizon"
    aucs = []
    for name in ("config.yaml", "days.yaml"):
        cohort, _ = cohortrisk.read_cohort(folder / name)
        found = cohortrisk.validate(cohort, outcome="cvd", models=["score2.low"]).tables["validation"]
        aucs.append(found.filter(model="score2.low", metric="auc"))
    assert aucs[0].filter(group="all").select("estimate", "se").row(0) == pytest.approx(
        (0.622, 0.022), abs=5e-4
    )
    assert aucs[0].filter(group="male")["estimate"].item() == pytest.approx(0.655, abs=5e-4)
    assert aucs[1].filter(group="all")["se"].item() > 0

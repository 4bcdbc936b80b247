"""`init` on the reference data: each file reaches its right result by answers to its FILL_INs alone."""

import pytest


def sex(column, male, female):
    return f"sex: {{column: {column}, male: {male}, female: {female}}}"


MEN = """sex: {expr: "'male'"}"""
NHEFS = {
    "unit": "unit: months",
    "death": 'death: {time: {expr: "CASE WHEN death = 1 THEN (yrdth - 83) * 12 + modth ELSE 120 END"}, '
    'status: "death = 1"}',
}
COHORTS = {
    "whas500/whas500.rda": (
        {"sex": sex("gender", 0, 1), "outcome": 'death: {time: fdate, status: "fstat = 1"}'},
        ("death", 500, 215, 1208),
    ),
    "sasheart/heart.sas7bdat": (
        {
            "exit": 'exit: {expr: "COALESCE(AgeAtDeath, AgeAtStart + 32)"}',
            "chd": "chd: {time: AgeCHDdiag, on_entry_day: prevalent}",
        },
        ("death", 5209, 1991, 146_220),
    ),
    "heartvalve/heart.valve.rda": (
        {
            "sex": sex("sex", 0, 1),
            "entry": "entry: first_exam",
            "outcome": 'death: {time: fuyrs, status: "status = 1"}',
        },
        ("death", 256, 54, 1132),
    ),
    "stroke/stroke.csv": (
        {
            "cutoff": "cutoff: 1996-01-01",
            "sex": sex("SEX", 1, 0),
            "death": "death: {time: DIED, on_entry_day: prevalent}",
        },
        ("death", 829, 460, 1433),
    ),
    "nhefs/nhefs.sas7bdat": (NHEFS, ("death", 1629, 318, 14_730)),
    "nhefs/NHEFS.xls": (NHEFS, ("death", 1629, 318, 14_730)),
    "whitehall/whitehal.dta": ({"sex": MEN}, ("chd_death", 1677, 154, 27_603)),
    "trinidad/trinmlsh.DTA": ({"sex": MEN}, ("death", 318, 88, 2205)),
    "smart/smarto.rda": (
        {"sex": sex("SEX", 1, 2), "outcome": 'cvd: {time: TEVENT, status: "EVENT = 1"}'},
        ("cvd", 3873, 460, 14_531),
    ),
    "paquid/paquid.rda": ({"entry": "entry: first_exam"}, ("dementia", 500, 125, 3993)),
    "ucihf/heart_failure_clinical_records_dataset.csv": (
        {
            "unit": "unit: days",
            "sex": sex("sex", 1, 0),
            "outcome": 'death: {time: time, status: "target = 1"}',
        },
        ("death", 299, 96, 107),
    ),
}


@pytest.mark.parametrize("name", COHORTS)
def test_a_cohort_reaches_its_counts(draft, shared, name):
    answers, (outcome, *counts) = COHORTS[name]
    answered = draft(shared / "data/cohorts" / name).answer(**answers)
    assert [round(count) for count in answered.counts(outcome)] == counts


@pytest.mark.parametrize(
    ("name", "entry", "years"),
    [("heartvalve/heart.valve.rda", "entry: 0", 1362), ("paquid/paquid.rda", "entry: age_init", 4793)],
)
def test_a_cohort_followed_from_before_its_first_exams(draft, shared, name, entry, years):
    answers, (outcome, *_) = COHORTS[name]
    drafted = draft(shared / "data/cohorts" / name)
    assert drafted.offers(entry)
    assert round(drafted.answer(**answers | {"entry": entry}).counts(outcome)[2]) == years


@pytest.fixture
def fault(draft, shared):
    def fault(name):
        (folder,) = (shared / "faults").glob(f"*/{name}")
        return draft(*folder.glob("*.csv"), *folder.glob("*.dta"))

    return fault


def test_age_clock_cutoff(fault):
    drafted = fault("age-clock-cutoff")
    assert "longest known is 30" in drafted.text
    assert drafted.answer(exit='exit: {expr: "AgeAtStart + 30"}').counts("death") == (6, 2, 165)


def test_dates_not_recognised(fault):
    config = (
        fault("dates-not-recognised").pick(outcome='death: {time: exitdat, status: "exitstat = 1"}').config
    )
    assert (config.time.unit, config.people.birth.column) == ("dates", "birthdat")
    assert config.exams.time.column == "injecdat"


def test_european_as_other(fault):
    assert fault("european-as-other").answer().config.exams.measures["race"].values["European"] == "white"


def test_history_flag_as_outcome(fault):
    answered = fault("history-flag-as-outcome").pick(outcome='death: {time: lenfol, status: "fstat = 1"}')
    assert (list(answered.config.outcomes), answered.counts("death")[1]) == (["death"], 2)


def test_init_drops_one_sex(fault):
    answered = fault("init-drops-one-sex").pick(
        unit="unit: years", sex=sex("sex", "H", "M"), outcome='chd: {time: t, status: "chd = 1"}'
    )
    assert answered.cohort.people["sex"].value_counts()["count"].to_list() == [5, 5]


def test_init_tod_as_death(fault):
    answered = fault("init-tod-as-death").answer(cutoff="cutoff: 2010-01-01", sex=sex("gender", 1, 2))
    assert (answered.config.people.exit.column, answered.counts("death")[1]) == ("tod", 1)


def test_labels_ignored(fault):
    answered = fault("labels-ignored").answer()
    assert {name: answered.counts(name)[1] for name in answered.config.outcomes} == {
        "chd_death": 1,
        "death": 3,
    }


def test_no_outcome_no_problems(fault):
    answered = fault("no-outcome-no-problems").pick(outcome='event: {time: TEVENT, status: "EVENT = 1"}')
    assert answered.counts("event") == (4, 2, pytest.approx(7900 / 365.25))


def test_sex_codes_reversed(fault):
    answered = fault("sex-codes-reversed").pick(sex=sex("gender", 0, 1))
    assert (answered.cohort.people["sex"] == "female").sum() == 2


def test_year_of_death_as_duration(fault):
    drafted = fault("year-of-death-as-duration")
    assert drafted.asked == ["unit", "death"]
    assert "time: yrdth" not in drafted.text


def test_death_on_entry_day(fault):
    answered = fault("death-on-entry-day").pick(
        death='death: {time: futime, status: "death = 1", on_entry_day: event}'
    )
    assert answered.counts("death")[1] == 3


def test_first_exam_after_entry(fault):
    answered = fault("first-exam-after-entry").pick(
        entry="entry: 0", outcome='death: {time: fuyrs, status: "status = 1"}'
    )
    assert answered.counts("death") == (3, 1, 11)


def test_repeated_id_merges_people(fault):
    answered = fault("repeated-id-merges-people").pick(
        id="", sex=MEN, outcome='death: {time: ageout, status: "icd = 162"}'
    )
    assert answered.counts("death") == (5, 4, 97)


def test_redcap_sparse_rows(fault):
    answered = fault("redcap-sparse-rows").answer()
    assert answered.cohort.exams["total_cholesterol"].to_list() == [200, None, 240, None]
    assert answered.counts("mi")[:2] == (3, 1)


def test_start_stop_gaps(fault):
    answered = fault("start-stop-gaps").pick(unit="unit: years")
    assert answered.counts("chd") == (2, 1, 7)

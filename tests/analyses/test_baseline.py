"""Small cohorts that can be checked on paper."""

from dataclasses import replace
from itertools import permutations

import polars as pl
import pytest

from cohortrisk.analyses.baseline.people import in_order
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.screening.claims import Claims
from cohortrisk.analyses.screening.screen import screened
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.cohort.cohort import OutcomeKind
from cohortrisk.config.analysis import Expression
from cohortrisk.errors import InputError
from cohortrisk.yaml_files import parse_section
from tests.analyses.baselines import refit_baseline, validation_baseline
from tests.analyses.cohorts import build, with_exams, with_people

N = None
PEOPLE = [
    # age at 0, x at years 0, 2 and 4, mi, stroke, death
    (50, (1, 2, 3), 7, N, 9),  # 0: an event, and then death
    (50, (N, 2, 3), N, N, 8),  # 1: first complete at year 2, dies
    (50, (N, N, N), N, N, N),  # 2: never measured
    (74, (N, 2, 3), N, N, N),  # 3: 76 at the first complete exam
    (50, (N, 2, 3), 2, N, N),  # 4: the event is on the day of that exam
    (50, (1, 2, 3), N, -1, N),  # 5: an earlier stroke
    (50, (N, N, 3), N, N, 4),  # 6: dies on the day of that exam
    (30, (1, N, 3), 11, 3, N),  # 7: the event is after the cut-off; a stroke at year 3
    (50, (0, 2, 3), N, N, N),  # 8: ln(0)
]


@pytest.fixture
def cohort():
    ages, values, mi, stroke, death = zip(*PEOPLE, strict=True)
    exams = [{"person": p, "time": 2 * k, "x": x} for p, xs in enumerate(values) for k, x in enumerate(xs)]
    people = {"sex": ["male"] * len(ages), "birth": [-age for age in ages]}
    return build(people, exams, 10, mi={"event": mi}, stroke={"event": stroke}, death={"event": death})


def enter(cohort, **keys):
    keys = {"outcome": "mi", "free_of": ["stroke"], "ages": [30, 75], "terms": ["ln(x)"]} | keys
    return refit_baseline(cohort, "own", Refit.model_validate(keys))


def test_first_complete_and_the_flow(cohort):
    baseline, tables = enter(cohort)
    assert baseline.select("id", "age", "x", "time", "event", "died").rows() == [
        ("0", 50, 1, 7, True, False),
        ("1", 52, 2, 6, False, True),
        ("7", 30, 1, 10, False, False),
    ]
    assert tables["flow"].filter(pl.col("excluded") > 0).select("step", "remaining").rows() == [
        ("Missing x", 8),
        ("Not aged 30 to 74", 7),
        ("Had mi at baseline", 6),
        ("Had stroke at baseline", 5),
        ("No follow-up after baseline", 4),
        ("A term cannot be computed", 3),
    ]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"baseline": 1}, {"0": [0], "7": [0]}),
        ({"baseline": 3}, {"0": [4], "1": [4], "8": [4]}),
        ({"baseline": 4}, {}),
        ({"baseline": {"where": "age >= 52"}}, {"0": [2], "1": [2], "8": [2]}),
        ({"baseline": "every_exam"}, {"0": [0, 2, 4], "1": [2, 4], "7": [0], "8": [2, 4]}),
        ({"baseline": {"exam": 2, "carry_forward": 2}}, {"0": [2], "1": [2], "7": [2], "8": [2]}),
        ({"baseline": {"exam": 2, "carry_forward": 1.9}}, {"0": [2], "1": [2], "8": [2]}),
        ({"assume": {"x": 5}}, {person: [0] for person in "0123467"}),
        ({"impute": 2}, {person: [0] for person in "0123467"}),
    ],
)
def test_which_exams_are_baselines(cohort, keys, expected):
    baseline, tables = enter(cohort, **keys)
    assert dict(baseline.group_by("id").agg("entry").rows()) == expected
    assert tables["flow"]["remaining"][-1] == len(expected) == 9 - tables["flow"]["excluded"].sum()


def test_carried_values_are_counted(cohort):
    _, tables = enter(cohort, baseline={"exam": 2, "carry_forward": 2})
    assert tables["checks"].select("check", "count").rows() == [("carried_forward", 1)]


def test_an_assumption_fills_only_what_is_missing(cohort):
    assert list(enter(cohort, assume={"x": 5})[0]["x"][:2]) == [1, 5]


def test_weights_of_zero_and_missing_strata_are_counted(cohort):
    cohort = with_people(
        cohort, survey_weight=pl.col("person") * 1.0, stratum=pl.when(person=7).then(pl.lit("a"))
    )
    baseline, tables = enter(cohort)
    assert list(baseline["id"]) == ["7"]
    assert tables["flow"].tail(2)["excluded"].to_list() == [1, 1]
    assert enter(cohort, weighted=False)[0].height == 3


def test_without_an_event_or_a_stop_follow_up_ends_at_the_last_exam(cohort):
    baseline, _ = enter(replace(cohort, cutoff=None), terms=["x"])
    assert baseline.filter(id="8").select("time", "event").row(0) == (4, False)


def test_an_event_found_at_an_exam_is_dated_midway():
    exams = [{"person": person, "time": time, "x": 1} for person in range(3) for time in (0, 2, 6)]
    found = ({"event": [6, None, 8]}, OutcomeKind("exam"))
    baseline, tables = enter(build({"sex": ["male"] * 3, "birth": -50}, exams, 10, mi=found), free_of=[])
    assert baseline.select("time", "event").rows() == [(4, True), (6, False), (6, False)]
    assert tables["checks"].select("check", "count").rows() == [("dated_midway", 1)]


def test_models_share_their_ages_and_a_refits_assumptions(cohort):
    cohort = with_exams(cohort, **{m: pl.lit(1.0) for m in ("sbp", "total_cholesterol", "hdl", "smoker")})
    refits = {"own": Refit(outcome="mi", terms=["x"], ages=(20, 60), assume={"x": 5})}
    section = Validation(outcome="mi", models=["score2.low", "refit.own"], assume={"diabetes": 0})
    baseline, tables = validation_baseline(cohort, "check", section, refits)
    assert "Not aged 40 to 59" in tables["flow"]["step"]
    assert baseline.filter(id="2")["x"].item() == 5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"terms": ["xx"]}, "refits.own: the cohort has no measure 'xx'.*Did you mean|Choose from"),
        ({"terms": ["lvh"]}, "assume: {lvh: 0}"),
        ({"terms": ["event"]}, "no measure 'event'"),
        ({"terms": ["upper(sex)"]}, "gives text, not a number"),
        ({"assume": {"y": 1}}, "has no input 'y'"),
        ({"assume": {"x": "high"}}, "x holds numbers"),
        ({"free_of": ["strok"]}, "Did you mean 'stroke'"),
        ({"baseline": {"where": "x"}}, "baseline.where: 'x' is not a condition"),
        ({"like": "pce2013", "terms": None}, "refits.own.like: pce2013 has strata"),
    ],
)
def test_mistakes_name_their_place(cohort, keys, message):
    with pytest.raises(InputError, match=message):
        enter(cohort, **keys)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (Refit, {}, "give 'terms'"),
        (Refit, {"terms": ["x", "x"]}, "listed twice"),
        (Refit, {"terms": ["x"], "ages": [75, 30]}, "must be below"),
        (Refit, {"terms": ["x"], "impute": 1}, "several imputations"),
        (Refit, {"terms": ["x"], "baseline": "last"}, "is no baseline"),
        (Refit, {"terms": ["x"], "assume": {"hdl": 1.3}}, "from 8 to 200, in mg/dL"),
        (Refit, {"terms": ["x"], "assume": {"smoker": 2}}, "0 or 1"),
        (Validation, {"models": ["pce2013"], "baseline": "every_exam"}, "takes each person once"),
    ],
)
def test_mistakes_in_the_config(kind, keys, message):
    with pytest.raises(InputError, match=message):
        parse_section(kind, {"outcome": "mi"} | keys, "config.yaml")


@pytest.mark.parametrize("rows", list(permutations(range(4))))
def test_rows_are_ordered_by_length_of_id_then_id_then_time(rows):
    ordered = pl.DataFrame({"id": ["8", "9", "9", "10"], "entry": [3.0, 1.0, 2.0, 0.0]})
    assert in_order(ordered[list(rows)]).equals(ordered)


def test_someone_without_an_exam_is_no_row_to_the_screen(cohort):
    cohort = replace(cohort, exams=cohort.exams.filter(pl.col("person") != 1), own_entry=True)
    claims = Claims(expressions=[Expression(subject="refits.own", text="ln(-age)", role="term")])
    assert screened(cohort, claims)["checks"].select("check", "count").rows() == [("undefined_value", 8)]

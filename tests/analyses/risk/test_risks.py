"""What `risks` makes of small cohorts that can be worked on paper, and of awkward ones."""

import numpy as np
import polars as pl
import pytest

import cohortrisk
from cohortrisk.errors import InputError
from tests.analyses.risk.cohorts import cohort_of, drawn
from tests.analyses.risk.simulations import rejected

SIX = {"time": [1, 2, 2, 3, 4, 6], "status": [1, 2, 0, 1, 0, 0], "arm": [0, 0, 0, 0, 1, 1]}


def risks(people, design=(), death=True, outcome="mi", **keys):
    return cohortrisk.risks(cohort_of(people, design, death), outcome=outcome, **keys).tables


def lifetime(people, from_ages, times, **keys):
    return risks(people, time_scale="age", from_ages=from_ages, times=times, **keys)


def test_six_people_on_paper():
    found = risks(SIX, times=["6 months", 3, 6])["cumulative_risks"]
    assert found.select("risk_type", "time", "at_risk", "events", "deaths").rows() == [
        (kind, *counts)
        for kind in ("crude", "net")
        for counts in ((0.5, 6, 0, 0), (3, 3, 2, 1), (6, 1, 2, 1))
    ]
    crude, net = 1 / 6 + 4 / 6 / 3, 1 - 5 / 6 * 2 / 3
    assert found["risk"].to_list() == pytest.approx([0, crude, crude, 0, net, net])
    assert found["se"][4] == pytest.approx((1 - net) * np.sqrt(1 / 30 + 1 / 6))
    assert found["ci_low"][0] is None
    assert "no events by this time" in found["note"][0]


def test_no_risk_is_given_past_a_groups_follow_up_even_if_its_last_person_had_the_event():
    tables = risks(SIX, by="arm", times=[3, 5, 7])
    found = tables["cumulative_risks"].filter(risk_type="net", by="arm")
    assert found["risk"].to_list() == [1, None, None, 0, 0, None]
    assert found["note"][1] == "Nobody is followed this far (follow-up ends at 3)."
    few, uncovered = tables["cautions"]["message"]
    assert few.startswith("Under 10 people are at risk")
    assert uncovered.startswith("Follow-up does not cover")


def test_an_event_on_the_day_that_is_asked_for_counts():
    found = risks({"time": [30 / 365.25, 1 / 12, 1], "status": [1, 1, 0]}, times=["30 days", "1 month"])
    assert found["cumulative_risks"].filter(risk_type="net")["risk"].to_list() == pytest.approx(
        [1 / 3, 2 / 3]
    )


@pytest.mark.parametrize("keys", [{"outcome": "death"}, {"death": False}])
def test_there_is_no_crude_risk_where_no_death_can_compete(keys):
    tables = risks(drawn(1, 200), by="sex", times=5, **keys)
    assert tables["cumulative_risks"].select("group", "risk_type", "deaths").rows() == [
        (group, "net", None) for group in ("all", "female", "male")
    ]
    assert tables["risk_tests"]["test"].to_list() == ["log_rank"]
    warned = lifetime(drawn(1, 200), 50, 60, **keys)["cautions"]["message"].str.contains("overstate").any()
    assert warned == ("death" in keys)


def test_people_with_no_group_count_in_all_and_in_no_test():
    people = drawn(2, 300, (0.4, 0.4, 0.2))
    unknown = risks(people.with_columns(pl.col("arm").replace(2, None)), by="arm", times=5)
    starts = unknown["risk_curves"].filter(time=0, risk_type="net")
    assert starts["group"].to_list() == ["all", "arm = 0", "arm = 1", "arm is missing"]
    assert starts["at_risk"][0] == starts["at_risk"][1:].sum() == 300
    assert unknown["risk_tests"].equals(risks(people.filter(pl.col("arm") < 2), by="arm")["risk_tests"])


def test_empty_groups_and_an_empty_baseline_have_their_reasons():
    tables = risks(SIX, by="sex", times=2)
    assert tables["cumulative_risks"].filter(group="female")["note"][0] == "Nobody is in this group."
    assert set(tables["risk_tests"]["note"]) == {"Fewer than two groups have anybody in them."}
    for keys in ({}, {"time_scale": "age", "from_ages": 50}):
        nobody = risks(SIX, by="arm", ages=[80, 90], **keys)
        assert set(nobody["cumulative_risks"]["note"]) == {"Nobody is in this group."}
        assert "nothing_to_analyse" in nobody["checks"]["check"]


def test_default_times_and_the_grid_are_round():
    tables = risks(drawn(3, 500))
    assert tables["cumulative_risks"]["time"].unique().sort().to_list() == [5, 10, 15, 20]
    assert (tables["risk_curves"]["time"] % 0.5 == 0).all()
    ages = risks(drawn(3, 500), time_scale="age", from_ages=[45, 65])["cumulative_risks"]
    assert ages.filter(risk_type="net").select("from_age", "time").rows() == [
        (45, 50),
        (45, 60),
        (45, 70),
        (65, 70),
    ]


def test_lifetime_risk_is_among_those_free_of_the_outcome_at_the_starting_age():
    """The event at 50 is before the start, and whoever enters at 52 is not at risk of the event at 52."""
    people = {"age": [45, 45, 48, 52, 53], "time": [5, 7, 12, 3, 7], "status": [1, 1, 0, 2, 1]}
    found = lifetime(people, 50, 60)["cumulative_risks"]
    assert found["risk"].to_list() == pytest.approx([1 / 2 + 1 / 2 * 2 / 3 / 2, 3 / 4])
    assert found["events"].to_list() == [2, 2]


def test_a_small_early_risk_set_marks_every_later_risk():
    early = pl.DataFrame({"age": [40] * 3, "time": [1.0, 20, 20], "status": [1, 0, 0]}, strict=False)
    people = pl.concat([early, drawn(4, 400).select("time", "status", age=45)], how="diagonal_relaxed")
    tables = lifetime(people, [40, 46], 55)
    thin, sound = tables["cumulative_risks"].filter(risk_type="crude").to_dicts()
    assert thin["at_risk"] > 100
    assert thin["note"] == "Under 10 people are at risk at some age on the way (2), so this is unreliable."
    assert sound["note"] is None
    assert tables["cautions"]["message"].str.starts_with("Under 10").any()


@pytest.mark.parametrize(
    ("first", "from_age", "words"),
    [
        ((45, 20, 0), 30, "for over a year"),
        ((40, 2, 0), 40, "for over a year"),
        ((44, 0.5, 1), 44, "ends the curve"),
    ],
)
def test_a_curve_is_not_carried_across_ages_that_nobody_was_seen_at(first, from_age, words):
    lone = pl.DataFrame([(*first, 0)], ["age", "time", "status", "arm"], orient="row")
    people = pl.concat([lone, drawn(5, 200).with_columns(age=45)], how="diagonal_relaxed")
    tables = lifetime(people.drop("female"), from_age, 55, by="arm")
    everyone = tables["cumulative_risks"].filter(group="all")
    assert everyone["risk"].is_null().all()
    assert everyone["note"].str.contains(words).all()
    assert tables["risk_tests"]["chi2"].is_null().to_list() == [True, False]


def test_ages_that_differ_only_by_rounding_are_tied():
    """Everyone is 60 years and 100 days old on leaving, by sums that round differently."""
    days = np.arange(1, 301)
    people = {"age": 50 + days / 365.25, "time": 10 + (100 - days) / 365.25, "status": days % 2}
    people = pl.concat(
        [pl.DataFrame(people), pl.DataFrame({"age": 50.0, "time": 20.0, "status": 0})], how="vertical_relaxed"
    )
    assert lifetime(people, 55, 65)["cumulative_risks"]["risk"][0] == pytest.approx(150 / 301, abs=1e-12)


def test_a_design_based_test_is_not_made_of_a_group_with_few_events():
    """Its variance would be near 0, and P minute."""
    people = drawn(6, 300, (0.95, 0.05)).with_columns(
        status=pl.when(arm=0).then("status").otherwise(0), survey_weight=1.0 + pl.col("female")
    )
    assert set(risks(people, ["survey_weight"], by="arm")["risk_tests"]["note"]) == {
        "This test needs 5 events in every group."
    }
    assert risks(people, by="arm")["risk_tests"]["note"].str.contains("P is approximate").all()


def test_a_survey_with_delayed_entry_rejects_equal_groups_one_time_in_twenty():
    assert rejected(400, 900, True, True) == pytest.approx([0.05, 0.05], abs=0.025)


def test_lifetime_risk_finds_the_truth_under_delayed_entry():
    found = lifetime(drawn(7, 20_000), 45, 75)["cumulative_risks"]
    truth = [4 / 7 * (1 - np.exp(-0.07 * 30)), 1 - np.exp(-0.04 * 30)]
    assert ((found["risk"] - pl.Series(truth)).abs() < 2.5 * found["se"]).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"time_scale": "age"}, "Add 'from_ages'"),
        ({"from_ages": [45]}, "Add 'time_scale: age'"),
        ({"time_scale": "age", "from_ages": [45], "times": [10, 85]}, "10 is not after 45"),
        ({"time_scale": "age", "from_ages": [45, 85], "times": [85]}, "85 is not after 85"),
        ({"times": [0]}, "greater than 0"),
        ({"impute": 5}, "cannot impute"),
        ({"seed": 5}, "nothing in this analysis is random"),
        ({"baseline": "every_exam"}, "takes each person once"),
        ({"by": "arms"}, "no measure 'arms'"),
    ],
)
def test_what_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        risks(SIX, **keys)


def read(rows, outcome, **exams):
    frame = pl.DataFrame(rows, ["id", "start", "stop", "mi"], orient="row").with_columns(
        sex=pl.lit("F"), age=50 + pl.col("start")
    )
    config = {
        "time": {"unit": "years"},
        "people": {"file": "rows", "id": "id", "sex": "sex"},
        "exams": {"file": "rows", "id": "id", "time": "start", "age": "age", **exams},
        "outcomes": {"mi": {"status": "mi = 1", **outcome}},
    }
    return cohortrisk.read_cohort(config, {"rows": frame})[0]


def test_follow_up_ends_at_a_gap_between_rows_and_that_is_counted():
    rows = [(1, 0, 2, 0), (1, 4, 5, 1), (2, 0, 3, 0), (2, 3, 4, 1), (3, 0, 8, 0)]
    tables = cohortrisk.risks(read(rows, {"time": "stop"}, stop="stop"), outcome="mi", times=6).tables
    assert tables["cumulative_risks"].select("events", "risk").row(0) == (1, 0.5)
    assert tables["checks"].filter(check="censored_at_gap")["count"].item() == 1


def test_a_yes_or_no_outcome_is_refused():
    with pytest.raises(InputError, match="needs event times"):
        cohortrisk.risks(read([(1, 0, 2, 0), (2, 0, 2, 1)], {"within": 10}), outcome="mi")

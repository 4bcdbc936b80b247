from dataclasses import replace
from typing import get_args

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.analyses.rates.categories import classify
from cohortrisk.analyses.rates.cell_rates import cell_rates
from cohortrisk.analyses.rates.config import Classification, Rates, Summary
from cohortrisk.analyses.rates.kahn import incidence, observe
from tests.analyses.rates.cohorts import build, random_cohort

seeds = st.integers(0, 10_000)
classifications = st.builds(
    lambda summary, breaks: Classification(
        measure="x",
        summary=summary,
        breaks=sorted(breaks),
        threshold=220 if summary == "years_above" else None,
    ),
    st.sampled_from(get_args(Summary)),
    st.sets(st.sampled_from([-5, 0, 3, 20, 200, 220, 250]), min_size=1),
)


def cells(cohort, rates):
    return cell_rates(observe(cohort, ["mi"], rates).tally.cells, ["mi"], rates)


@settings(max_examples=30)
@given(seeds, st.sets(st.integers(120, 360), max_size=8), classifications)
def test_time_is_conserved_and_each_first_event_counts_once(seed, quarters, classification):
    cohort = random_cohort(seed)
    rates = Rates(age_classes=[q / 4 for q in sorted(quarters)], classify={"c": classification})
    mi, death = (cohort.events.filter(outcome=name)["event"].to_numpy() for name in ("mi", "death"))
    stop = np.fmin(np.fmin(cohort.people["exit"].to_numpy(), death), cohort.cutoff)
    entry = cohort.people["entry"].to_numpy()
    years, events = np.clip(np.fmin(mi, stop) - entry, 0, None).sum(), ((entry < mi) & (mi <= stop)).sum()

    totals = (
        cells(cohort, rates)
        .group_by("convention", "classification")
        .agg(pl.col("person_years", "events").sum())
    )
    assert totals["events"].to_list() == [events] * 4
    assert totals.filter(convention="exact")["person_years"].to_list() == pytest.approx([years] * 2)
    kahn = totals.filter(convention="kahn")["person_years"]
    assert kahn[0] == pytest.approx(kahn[1])
    assert kahn[0] >= years


@settings(max_examples=30)
@given(seeds, classifications, st.integers(0, 14))
def test_later_values_never_change_an_earlier_category(seed, classification, year):
    cohort = random_cohort(seed)
    later = pl.col("time") > year
    changed = replace(cohort, exams=cohort.exams.with_columns(x=pl.when(later).then(999.0).otherwise("x")))
    earlier = cohort.exams["time"] <= year
    before, after = (classify(c, "c", classification).codes.filter(earlier) for c in (cohort, changed))
    assert before.equals(after)


def test_people_and_covariance_equal_a_count_over_people():
    cohort = random_cohort(3)
    rates = Rates(
        outcomes=["mi"], age_classes=[], classify={"c": Classification(measure="x", breaks=[200, 250])}
    )
    observed = observe(cohort, ["mi"], rates, keep_periods=True)
    periods = (
        observed.periods["mi"].filter(sex="male").with_columns(time=pl.col("scheduled_end") - pl.col("start"))
    )
    times = periods.pivot("category_c", index="id", values="time", aggregate_function="sum").fill_null(0)
    tables = incidence(cohort, rates)
    cell = {"convention": "kahn", "sex": "male", "classification": "c"}
    found = {row["category"]: row for row in tables["rates"].filter(**cell).to_dicts()}
    assert {name: row["people"] for name, row in found.items()} == {
        name: (times[name] > 0).sum() for name in found
    }
    high, low = times["250+"], times["<200"]
    covariance = -found["250+"]["rate"] * found["<200"]["rate"] * high.dot(low) / (high.sum() * low.sum())
    assert tables["rate_contrasts"].filter(**cell, category="250+")["covariance"].item() == pytest.approx(
        covariance
    )


def test_variance_and_covariance_agree_with_simulation():
    """Kahn's model: each person has two years in each category and at most one event, with E(Y) = PL.

    The rates are high, so that the Poisson variance and a covariance of 0 would both fail.
    """
    people, low, high = 200, 0.10, 0.15
    counts = np.random.default_rng(5).multinomial(people, [2 * low, 2 * high, 1 - 2 * (low + high)], 200_000)
    simulated = np.cov(counts[:, :2].T / (2 * people))

    # Our estimates, for a sample with the expected counts. To keep each category's time fixed, as Kahn does,
    # people with an event have that category last.
    event = np.repeat([0, 1, -1], [40, 60, 100])
    last = np.where(event == 0, 0.0, 1.0)
    exams = pl.DataFrame(
        {
            "person": np.tile(np.arange(people), 3),
            "time": np.repeat([0, 2, 4], people),
            "x": np.r_[1 - last, last, last],
        }
    )
    cohort = build(
        pl.DataFrame({"sex": ["male"] * people, "birth": -50, "exit": 4}),
        exams,
        pl.DataFrame({"outcome": "mi", "person": np.flatnonzero(event >= 0), "event": 3}),
    )
    rates = Rates(outcomes=["mi"], conventions=["kahn"], classify={"c": Classification(measure="x")})
    tables = incidence(cohort, rates)
    ours, contrast = tables["rates"].filter(classification="c"), tables["rate_contrasts"].row(0, named=True)
    assert ours["rate"].to_list() == pytest.approx([low, high])
    assert ours["variance"].to_list() == pytest.approx(np.diag(simulated), rel=0.02)
    assert contrast["covariance"] == pytest.approx(simulated[0, 1], rel=0.03)
    assert contrast["se"] == pytest.approx(np.std((counts[:, 1] - counts[:, 0]) / (2 * people)), rel=0.01)


@pytest.mark.parametrize("detection", ["surveillance", "exam"])
def test_blocks_change_no_digit(monkeypatch, detection):
    cohort = random_cohort(4, detection=detection)
    cohort = replace(cohort, people=cohort.people.with_columns(pl.col("birth") * np.pi / 3))
    classify = {
        "c": Classification(measure="x", summary="slope", breaks=[0]),
        "d": Classification(measure="x"),
    }
    whole = incidence(cohort, Rates(classify=classify))
    monkeypatch.setattr("cohortrisk.analyses.rates.kahn.BLOCK_PEOPLE", 70)
    for name, frame in incidence(cohort, Rates(classify=classify)).items():
        assert frame.equals(whole[name]), name

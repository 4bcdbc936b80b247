"""Adjusted ratios and standardised rates, against R (see reference/) and simulations with a known truth."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import incidence, observe
from cohortrisk.analyses.rates.single_years import year_cells
from cohortrisk.stats.poisson import conditional_poisson
from tests.analyses.rates.cohorts import build, random_cohort
from tests.analyses.rates.simulations import commoner_in_men, never_in_the_old, rises_with_age, tables_of

REFERENCE = Path(__file__).parent / "reference"
LIMITS = ("ci_low", "ci_high")


def standardised(tables, sex="all"):
    """The rows of the unexposed and the exposed."""
    return tables["standardised_rates"].filter(convention="exact", classification="x", sex=sex).to_dicts()


@pytest.fixture(scope="module")
def known_to_r():
    people = pl.read_csv(REFERENCE / "people.csv").with_row_index("person")
    cohort = build(
        people.select(
            sex=pl.col("male").replace_strict({0: "female", 1: "male"}), birth=-pl.col("age"), exit=9
        ),
        pl.concat(people.select("person", time=t, x=pl.col(f"x{t}").cast(pl.Float64)) for t in (0, 4)),
        people.select("person", "event", outcome=pl.lit("mi")),
    )
    return cohort, {row[:2]: row[2:] for row in pl.read_csv(REFERENCE / "values.csv").rows()}


@pytest.mark.parametrize("age_classes", [[], [60], [45, 55, 65, 75]])
def test_ratios_equal_rs_glm_on_single_years_whatever_is_displayed(known_to_r, age_classes):
    cohort, values = known_to_r
    ratios = tables_of(cohort, age_classes=age_classes)["rate_ratios"]
    for convention in ("exact", "kahn"):
        for level in "12":
            row = ratios.filter(convention=convention, category=level)
            assert row.select("ratio", *LIMITS).row(0) == pytest.approx(values[convention, f"ratio {level}"])
            assert row.select("^trend_(ratio|ci_.*)$").row(0) == pytest.approx(values[convention, "trend"])


@pytest.mark.parametrize(("name", "standard"), [("own", None), ("given", {"<60": 70, "60+": 30})])
def test_rates_standardised_for_age_and_sex_equal_rs(known_to_r, name, standard):
    cohort, values = known_to_r
    rows = standardised(tables_of(cohort, age_classes=[60], standard=standard))
    found = [[row[column] for column in ("rate", *LIMITS)] for row in rows]
    assert found == [pytest.approx(values["exact", f"{name} {level}"]) for level in range(3)]


@pytest.mark.parametrize("bounds", [[-1, 0, 40.25, 40.75, 55, 62.5, 130], [*range(1, 121)]])
def test_single_years_add_up_to_the_age_classes(bounds):
    """The classes are tallied by splitting periods. Many events and exams of this cohort are on birthdays."""
    rates = Rates(age_classes=bounds, classify={"x": {"measure": "x", "breaks": [220]}})
    cohort, cell = random_cohort(7), ["category", "sex", "age_class"]
    years = year_cells(observe(cohort, ["mi"], rates).tally.years, bounds)
    sums = years.group_by(cell).agg(pl.sum("events", "exact", "kahn")).sort(cell)
    classes = incidence(cohort, rates)["rates"].filter(outcome="mi", classification="x").sort(cell)
    for convention in ("exact", "kahn") if len(bounds) == 120 else ("exact",):
        own = classes.filter(convention=convention)
        assert sums.select(*cell, "events").equals(own.select(*cell, "events"))
        assert sums[convention].to_list() == pytest.approx(own["person_years"].to_list())


def test_a_null_exposure_that_rises_with_age_has_a_ratio_of_one_and_its_rates_are_flagged():
    """Adjusted for ten-year classes, its ratio is 1.14 (1.08 to 1.20)."""
    cohort = rises_with_age(1)
    tables = tables_of(cohort)
    for low, high in tables["rate_ratios"].filter(category="1").select(LIMITS).rows():
        assert 0.9 < low < 1 < high < 1.1
    unexposed, exposed = standardised(tables)
    assert "8% below the cohort's" in unexposed["note"]
    assert "3% above the cohort's" in exposed["note"]
    narrow = standardised(tables_of(cohort, age_classes=[*range(44, 80, 2)]))
    assert [row["note"] for row in narrow] == [None, None]


def test_intervals_cover_the_true_ratio_with_under_one_event_in_most_strata():
    """60 strata with 50 events in all, and an exposure that is commoner where the rate is higher."""
    random, stratum, x = np.random.default_rng(1), np.repeat(np.arange(60), 2), np.tile([0.0, 1.0], 60)
    years = np.where(x, 1 + stratum, 60 - stratum) * 1.0
    mean, covered = years * np.exp(0.05 * stratum) * 2**x, []
    for events in random.poisson(50 * mean / mean.sum(), (1000, 120)):
        held = np.bincount(stratum, events)[stratum] > 0
        (estimate,), (se,) = conditional_poisson(x[held, None], events[held], years[held], stratum[held])
        covered.append(abs(estimate - np.log(2)) < 1.96 * se)
    assert 0.935 < np.mean(covered) < 0.97


@pytest.mark.parametrize(
    "keys", [{}, {"age_classes": []}, {"age_classes": [60], "standard": {"<60": 2, "60+": 1}}]
)
def test_a_null_exposure_that_is_commoner_in_men_has_equal_standardised_rates(keys):
    unexposed, exposed = standardised(tables_of(commoner_in_men(1), **keys))
    assert exposed["crude_rate"] > 1.5 * unexposed["crude_rate"]
    assert abs(exposed["rate"] - unexposed["rate"]) < 1.96 * np.hypot(exposed["se"], unexposed["se"])
    assert exposed["note"] is unexposed["note"] is None


@pytest.mark.parametrize("sex", ["all", "female"])
def test_a_small_class_with_many_events_is_not_dropped(sex):
    """Without it the null exposure has 7.6 per 1,000 against 11.6."""
    unexposed, exposed = standardised(tables_of(never_in_the_old(1)), sex)
    assert unexposed["rate"] is not None
    assert exposed["rate"] is None
    assert "over 5% of its expected events" in exposed["note"]


@pytest.mark.parametrize(("young", "old", "given"), [(4, 0, True), (0, 4, False)])
def test_a_class_that_the_whole_cohort_lacks_is_expected_to_have_the_nearest_rate(young, old, given):
    """Ages are 40 to 85. The oldest have five times the standard's rate, and the youngest a third of it."""
    standard = {"<30": young, "30-59": 70, "60-74": 20, "75-89": 6, "90+": old}
    tables = tables_of(rises_with_age(1, 5000), age_classes=[30, 60, 75, 90], standard=standard)
    rates = tables["standardised_rates"].filter(classification="all")["rate"]
    assert rates.is_not_null().to_list() == [given] * 6

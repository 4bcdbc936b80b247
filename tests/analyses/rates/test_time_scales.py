from dataclasses import replace

import polars as pl
import pytest

import cohortrisk
from cohortrisk import InputError
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import observe
from tests.analyses.rates.cohorts import one_man, random_cohort
from tests.analyses.rates.studies import PERIOD, SINCE


def cells(cohort, convention, age_classes=(), **given):
    tables = cohortrisk.rates(cohort, outcomes=["mi"], age_classes=age_classes, classify={"c": given}).tables
    rows = tables["rates"].filter(classification="c", convention=convention)
    return rows.select("category", "events", pl.col("person_years").round(9)).rows()


def test_an_event_cancels_the_later_shares_of_its_period():
    man, since = one_man([0, 6], mi=3, cutoff=9), {"measure": "follow_up", "breaks": [2, 4]}
    assert cells(man, "exact", **since) == [("<2", 0, 2), ("2-<4", 1, 1)]
    assert cells(man, "kahn", **since) == [("<2", 0, 2), ("2-<4", 1, 2)]
    assert cells(man, "kahn", [53.5], **since) == [("<2", 0, 2), ("2-<4", 1, 1.5)]


def test_an_event_on_a_break_belongs_to_the_time_that_ends_there():
    man = one_man([1990.5], mi=1992, age=-1940, cutoff=2000)
    assert cells(man, "kahn", measure="calendar_year", breaks=[1991, 1992]) == [
        ("<1991", 0, 0.5),
        ("1991-<1992", 1, 1),
    ]


def test_time_since_entry_may_be_in_months():
    found = cells(one_man([3], mi=5, cutoff=9), "exact", measure="follow_up", breaks=[6], unit="months")
    assert found == [("<6", 0, 0.5), ("6+", 1, 1.5)]


@pytest.mark.parametrize("detection", ["surveillance", "exam"])
def test_splitting_loses_no_exact_time_and_changes_no_other_classification(detection):
    cohort, x = random_cohort(3, detection=detection), {"x": {"measure": "x", "breaks": [220]}}
    plain, split = (cohortrisk.rates(cohort, classify=c).tables["rates"] for c in (x, x | {"since": SINCE}))
    assert split.filter(pl.col("classification") != "since").equals(plain)
    sums = split.filter(convention="exact").group_by("outcome", "sex", "age_class", "classification")
    sums = sums.agg(pl.sum("events"), pl.sum("person_years").round(8)).drop("classification")
    assert sums.unique().height * 3 == sums.height


@pytest.mark.parametrize("name", ["calendar_year", "follow_up"])
def test_a_measure_of_the_same_name_keeps_its_meaning(name):
    cohort = random_cohort(1)
    renamed = replace(cohort, exams=cohort.exams.rename({"x": name}))
    keys = {"breaks": [220], "summary": "mean"}
    assert cells(renamed, "kahn", measure=name, **keys) == cells(cohort, "kahn", measure="x", **keys)
    with pytest.raises(InputError, match=f"'by' is for the time scale {name}"):
        cohortrisk.rates(renamed, classify={"a": PERIOD | {"by": "b"}, "b": SINCE})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (PERIOD, "c: the cohort has no calendar"),
        (PERIOD | {"breaks": [90]}, "not calendar years"),
        ({"measure": "follow_up"}, "needs 'breaks'"),
        (SINCE | {"summary": "mean"}, "no 'summary'"),
        (SINCE | {"breaks": [365]}, "read as years"),
        (SINCE | {"by": "sinse"}, "Did you mean 'since'"),
        (SINCE | {"by": "since"}, "crosses calendar_year with follow_up"),
        (PERIOD | {"by": "since", "reference": "<1995"}, "is no category"),
        (PERIOD | {"by": "since", "breaks": list(range(1900, 2000))}, "over 200 categories"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        cohortrisk.rates(random_cohort(1), classify={"c": given, "since": SINCE})


def test_breaks_that_divide_nobody_are_a_doubt(dated):
    checks = cohortrisk.rates(dated, classify={"c": SINCE | {"breaks": [30, 90]}, "d": SINCE}).tables[
        "checks"
    ]
    assert checks.select("check", "subject", "level").rows() == [
        ("implausible_threshold", "rates.classify.c", "doubt")
    ]


def test_a_crossed_classification_has_its_reference_and_no_trend(dated):
    crossed = PERIOD | {"by": "since", "reference": "1995-<2000, <4"}
    ratios = cohortrisk.rates(dated, classify={"c": crossed, "since": SINCE}).tables["rate_ratios"]
    assert ratios.filter(classification="c", ratio=1)["category"].unique().to_list() == ["1995-<2000, <4"]
    assert ratios.drop_nulls("trend_ratio")["classification"].unique().to_list() == ["since"]


def test_the_periods_have_the_entry_in_place_of_a_category(dated):
    rates = Rates(classify={"since": SINCE, "x": {"measure": "x"}})
    periods = observe(dated, ["death"], rates, keep_periods=True).periods["death"]
    assert [name for name in periods.columns if name.startswith("category")] == ["category_x"]
    assert periods.group_by("id").agg((pl.col("start").min() == pl.col("entry")).all())["start"].all()

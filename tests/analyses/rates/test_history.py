import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.rates.categories import classify
from cohortrisk.analyses.rates.config import Classification
from cohortrisk.analyses.rates.history import summarise
from cohortrisk.errors import InputError
from tests.analyses.rates.cohorts import one_man, random_cohort


def years_above(times, values, now):
    below = np.flatnonzero(values <= 220)
    first = below[-1] + 1 if len(below) else 0
    return now - times[first] if first < len(values) else 0


DEFINITIONS = {
    "latest": (1, lambda t, v, now: v[-1]),
    "first": (1, lambda t, v, now: v[0]),
    "mean": (1, lambda t, v, now: v.mean()),
    "max": (1, lambda t, v, now: v.max()),
    "min": (1, lambda t, v, now: v.min()),
    "sd": (2, lambda t, v, now: v.std(ddof=1)),
    "variance": (2, lambda t, v, now: v.var(ddof=1)),
    "slope": (2, lambda t, v, now: np.polyfit(t, v, 1)[0]),
    "years_above": (1, years_above),
}


@pytest.mark.parametrize("summary", DEFINITIONS)
def test_summary_equals_its_definition_applied_exam_by_exam(summary):
    history = random_cohort(1, people=60).exams.rename({"x": "value"})
    fewest, definition = DEFINITIONS[summary]
    expected = []
    for person, now, _ in history.iter_rows():
        past = history.filter(pl.col("time") <= now, person=person).drop_nulls()
        times, values = past["time"].to_numpy(), past["value"].to_numpy()
        expected.append(definition(times, values, now) if past.height >= fewest else None)
    assert summarise(history, summary, 220).to_list() == pytest.approx(expected, abs=1e-9)


def labels(cohort, **given):
    found = classify(cohort, "c", Classification(**given))
    return [found.labels[code] for code in found.codes]


def test_a_mean_on_a_break_is_in_the_upper_category():
    assert (5.1 + 5.3) / 2 < 5.2
    cohort = one_man([0, 1, 2], x=[None, 5.1, 5.3])
    assert labels(cohort, measure="x", summary="mean", breaks=[5.2]) == ["unknown", "<5.2", "5.2+"]


def test_breaks_in_another_unit():
    cohort = one_man([0, 1], x=[6.1 * 38.67, 6.2 * 38.67])
    cohort.exams.columns = ["person", "time", "hdl"]
    assert labels(cohort, measure="hdl", unit="mmol/L", breaks=[6.2]) == ["<6.2", "6.2+"]


def test_without_breaks_each_value_is_a_category():
    assert labels(one_man([0, 1, 2], x=[10, 0.5, None]), measure="x") == ["10", "0.5", "0.5"]
    assert labels(one_man([0, 1]), measure="age") == ["50", "51"]
    assert labels(one_man([0]), measure="sex") == ["male"]


def test_refusals():
    with pytest.raises(InputError, match="rates.classify.c: .*Add 'breaks'"):
        labels(one_man(list(range(300)), x=list(range(300))), measure="x")
    with pytest.raises(InputError, match="holds text"):
        labels(one_man([0]), measure="sex", summary="mean")


def test_a_sum_that_overflows_does_not_reach_the_next_person():
    history = pl.DataFrame({"person": [0, 0, 1, 1], "time": [0.0, 1, 0, 1], "value": [np.inf, 1, 2, 4]})
    assert summarise(history, "mean").to_list() == [np.inf, np.inf, 2, 3]

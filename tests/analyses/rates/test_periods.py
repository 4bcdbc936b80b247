"""Cases worked on paper from the rules in docs/methods/kahn.md."""

import pytest

from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.kahn import incidence
from cohortrisk.analyses.rates.periods import observation_periods
from tests.analyses.rates.cohorts import one_man

EXAMS = [0, 2, 6]

# start, end, scheduled end, event
CASES = {
    "missed cycle, open last period": ({"cutoff": 7}, [(0, 2, 2, 0), (2, 6, 6, 0), (6, 7, 7, 0)]),
    "event keeps the next exam": ({"cutoff": 7, "mi": 3}, [(0, 2, 2, 0), (2, 3, 6, 1)]),
    "event on an exam day": ({"cutoff": 7, "mi": 2}, [(0, 2, 2, 1)]),
    "event at the first exam": ({"cutoff": 7, "mi": 0}, []),
    "event after exit": ({"exit": 1, "mi": 1.5}, [(0, 1, 1, 0)]),
    "event after death": ({"cutoff": 7, "death": 1, "mi": 1.5}, [(0, 1, 1, 0)]),
    "no follow-up": ({"exit": 0}, []),
    "anniversary despite death": ({"cutoff": 9, "mi": 3.5, "death": 3.5}, [(0, 2, 2, 0), (2, 3.5, 4, 1)]),
    "event on the anniversary": ({"exit": 5.5, "mi": 4}, [(0, 2, 2, 0), (2, 4, 4, 1)]),
    "exit of the living": ({"exit": 3.75, "mi": 3.5}, [(0, 2, 2, 0), (2, 3.5, 3.75, 1)]),
    "exit of the dead": ({"exit": 3.75, "death": 3.75, "mi": 3.5}, [(0, 2, 2, 0), (2, 3.5, 4, 1)]),
    "cut-off of the dead": ({"cutoff": 3.75, "death": 3.5, "mi": 3.5}, [(0, 2, 2, 0), (2, 3.5, 3.75, 1)]),
    "nothing ends follow-up but the event": ({"mi": 3}, [(0, 2, 2, 0), (2, 3, 6, 1)]),
    "found at an exam": ({"cutoff": 9, "mi": 6, "detection": "exam"}, [(0, 2, 2, 0), (2, 4, 6, 1)]),
    "never found at an exam": ({"cutoff": 9, "mi": 7, "detection": "exam"}, [(0, 2, 2, 0), (2, 6, 6, 0)]),
}


@pytest.mark.parametrize(("given", "expected"), CASES.values(), ids=CASES)
def test_periods(given, expected):
    periods, _ = observation_periods(one_man(EXAMS, **given), "mi")
    assert periods.select("start", "end", "scheduled_end", "event").rows() == expected


def test_an_event_that_no_exam_found_is_counted():
    _, accounts = observation_periods(one_man(EXAMS, cutoff=9, mi=7, detection="exam"), "mi")
    assert accounts["checks"].select("check", "count").rows() == [("event_after_last_exam", 1)]


@pytest.mark.parametrize(
    ("mi", "kahn", "exact"),
    [
        (
            None,
            [("<45", 1, 0), ("45-46", 2, 0), ("47+", 3, 0)],
            [("<45", 1, 0), ("45-46", 2, 0), ("47+", 3, 0)],
        ),
        (1.5, [("<45", 1, 0), ("45-46", 2, 1)], [("<45", 1, 0), ("45-46", 0.5, 1)]),
        (1, [("<45", 1, 1)], [("<45", 1, 1)]),
    ],
    ids=["pro rata", "older class cancelled", "event on the birthday"],
)
def test_age_classes(mi, kahn, exact):
    rates = incidence(one_man([0, 6], age=44, mi=mi, exit=6), Rates(outcomes=["mi"], age_classes=[45, 47]))[
        "rates"
    ]
    for convention, expected in (("kahn", kahn), ("exact", exact)):
        assert (
            rates.filter(convention=convention).select("age_class", "person_years", "events").rows()
            == expected
        )


def test_rounding_makes_no_sliver_of_a_period():
    cohort = one_man([0, 0.1 + 0.2], age=44.7, exit=1)
    rates = incidence(cohort, Rates(outcomes=["mi"], age_classes=[45], conventions=["exact"]))["rates"]
    assert rates.select("periods", "person_years").rows() == [(1, 0.3), (1, 0.7)]

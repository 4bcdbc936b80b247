import polars as pl

import cohortrisk
from cohortrisk.cohort.cohort import follow_up


def test_a_yes_no_event_stands_though_death_or_exit_comes_within_its_span():
    people = {
        "id": [1, 2, 3],
        "sex": ["M"] * 3,
        "age": [50] * 3,
        "mi": [1, 1, 0],
        "dead": [1, 0, 0],
        "end": [4, 6, 12],
    }
    config = {
        "time": {"unit": "years"},
        "people": {"file": "f", "id": "id", "sex": "sex", "exit": "end"},
        "exams": {"age": "age"},
        "outcomes": {
            "mi": {"status": "mi = 1", "within": 10},
            "death": {"time": "end", "status": "dead = 1"},
        },
    }
    cohort, _ = cohortrisk.read_cohort(config, {"f": pl.DataFrame(people)})
    assert follow_up(cohort, "mi")["event"].is_not_null().to_list() == [True, True, False]

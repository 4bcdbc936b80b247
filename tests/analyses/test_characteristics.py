import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.analyses.baseline.characteristics import characteristics
from tests.models.profiles import crowd

PEOPLE = pl.DataFrame(
    {
        "sex": ["female", "male", "female", "female", "male", "female"],
        "age": [40.0, 50.0, 44.0, 52.0, 70.0, 60.0],
        "hdl": [50.0, None, None, 60.0, 40.0, 70.0],
        "smoker": [1.0, 0.0, None, 0.0, 0.0, 1.0],
        "race": ["white", "black", None, "white", "white", "black"],
        "shift_work": [0.0, 1.0, 1.0, 0.0, None, 0.0],
        "town": ["b", "a", "b", "a", "a", "b"],
        "surname": list("uvwxyz"),
    }
)


def rows(measure, *columns, people=PEOPLE):
    table = characteristics(people, [measure], "validation", "chd")
    return table.filter(measure=measure).select(columns).rows()


def test_a_number_by_hand():
    assert rows("hdl", "sex", "unit", "people", "missing", "mean", "sd", "q1", "median", "q3") == [
        ("female", "mg/dL", 4, 1, 60, 10, 55, 60, 65),
        ("male", "mg/dL", 2, 1, 40, None, 40, 40, 40),
        ("all", "mg/dL", 6, 2, 55, pytest.approx(math.sqrt(500 / 3)), 47.5, 55, 62.5),
    ]
    assert rows("age", "median") == [(48,), (60,), (51,)]


def test_flags_are_counted():
    assert rows("smoker", "missing", "count", "mean") == [(1, 2, None), (0, 0, None), (1, 2, None)]
    assert rows("shift_work", "missing", "count") == [(0, 1), (1, 1), (1, 2)]


def test_each_level_is_counted_in_a_fixed_order():
    assert rows("race", "level", "missing", "count")[2::3] == [
        ("white", 1, 3),
        ("black", 1, 2),
        ("other", 1, 0),
    ]
    assert rows("town", "level", "count") == [("a", 1), ("a", 2), ("a", 3), ("b", 3), ("b", 0), ("b", 3)]


def test_text_that_could_identify_people_is_not_listed():
    assert rows("surname", "level", "count") == [("any value (not listed)", n) for n in (4, 2, 6)]
    many = crowd(1000).with_columns(postcode=(pl.int_range(1000) % 31).cast(pl.String))
    assert set(rows("postcode", "level", people=many)) == {("any value (not listed)",)}


@settings(deadline=None, max_examples=50)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=12))
def test_quartiles_are_numpys_to_the_last_digit(ages):
    table = characteristics(pl.DataFrame({"age": ages}).with_columns(sex=pl.lit("male")), [], "refit", "chd")
    assert list(table.select("q1", "median", "q3").row(-1)) == list(np.quantile(ages, [0.25, 0.5, 0.75]))


def test_nobody():
    table = characteristics(PEOPLE.clear(), PEOPLE.columns, "refit", "chd")
    assert table["people"].sum() == 0
    assert table["mean"].null_count() == table.height > 0


def test_row_order_changes_no_digit():
    people = crowd(3000)
    first, second = (characteristics(p, people.columns, "refit", "chd") for p in (people, people.reverse()))
    assert first.equals(second)

from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cohortrisk.cohort.cohort import DAYS_PER_YEAR, EPOCH, age_at


@given(st.dates(date(1780, 1, 1), date(2110, 1, 1)), st.integers(0, 130))
def test_ages_around_a_birthday_follow_the_calendar(birth, years):
    days = [date(birth.year + years, birth.month, 1) + timedelta(birth.day + step) for step in range(-15, 15)]
    expected = []
    for day in days:
        completed = day.year - birth.year - ((day.month, day.day) < (birth.month, birth.day))
        is_birthday = (day.month, day.day) == (birth.month, birth.day)
        expected.append(completed if is_birthday else max(completed, (day - birth).days / DAYS_PER_YEAR))
    origin, *times = ((day - date(EPOCH, 1, 1)).days / DAYS_PER_YEAR for day in (birth, *days))
    ages = pl.DataFrame({"time": times, "birth": origin}).select(age_at(pl.col("time"), birth_dates=True))
    assert ages.to_series().to_list() == pytest.approx(expected, abs=1e-9)

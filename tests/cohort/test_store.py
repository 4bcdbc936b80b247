"""A stored cohort comes back to the bit, whole or in blocks."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from cohortrisk.cohort import store
from cohortrisk.cohort.cohort import people_block
from tests.analyses.cohorts import weibull_cohort

WHOLE = st.integers(-(2**15) - 1, 2**15).map(float)
VALUES = st.none() | WHOLE | st.sampled_from([-0.0, 0.5, 65536.0, np.inf]) | st.floats(allow_nan=False)


def assert_same(cohort, other):
    for name in ("people", "exams", "events"):
        assert_frame_equal(getattr(cohort, name), getattr(other, name), check_exact=True)
    assert (cohort.outcomes, cohort.cutoff) == (other.outcomes, other.cutoff)


@pytest.fixture
def cohort(monkeypatch):
    monkeypatch.setattr(store, "MOST_PEOPLE", 4)
    return weibull_cohort(1, people=9, visits=(0, 2))


@settings(deadline=None, max_examples=50)
@given(st.lists(WHOLE, min_size=2, max_size=2), VALUES)
def test_every_number_keeps_its_bits(tmp_path_factory, whole, other):
    cohort, folder = weibull_cohort(1, people=3), tmp_path_factory.mktemp("store")
    values = pl.Series("x", [*whole, other], pl.Float64)
    store.write_cohort(replace(cohort, exams=cohort.exams.with_columns(values)), folder)
    assert list(map(repr, store.load_cohort(folder).exams["x"])) == list(map(repr, values))


def test_blocks_are_cohorts_of_their_own(cohort, tmp_path):
    assert set(store.write_cohort(cohort, tmp_path)) == set(tmp_path.iterdir())
    for first, block in zip((0, 3, 6), store.load_blocks(tmp_path), strict=True):
        assert_same(block, people_block(cohort, first, 3))
    assert_same(store.load_cohort(tmp_path), cohort)


def test_a_cohort_of_nobody_keeps_its_columns(cohort, tmp_path):
    store.write_cohort(nobody := people_block(cohort, 0, 0), tmp_path)
    assert_same(store.load_cohort(tmp_path), nobody)


def test_wide_sparse_rows_take_little_room(tmp_path):
    cohort = weibull_cohort(1)
    rare = {f"z{k}": pl.when(pl.col("person") == k).then(0.5) for k in range(40)}
    cohort = replace(cohort, exams=cohort.exams.with_columns(**rare))
    stored = sum(path.stat().st_size for path in store.write_cohort(cohort, tmp_path))
    assert stored < cohort.exams.estimated_size() / 2
    assert_same(store.load_cohort(tmp_path), cohort)

import numpy as np
import pytest

from cohortrisk.stats.ordering import canonical_order, hashed_order, stable_order

RNG = np.random.default_rng(1)


@pytest.mark.parametrize(
    "values",
    [
        RNG.random(1024),
        RNG.choice([0.0, -0.0, 5e-324, 1e-300, 0.5, 1, 1e300], 1000),
        0.5 + RNG.integers(0, 300, 1000) * 2.0**-53,
        np.array([]),
    ],
    ids=["plain", "extremes", "last bits", "empty"],
)
def test_stable_order_is_numpys(values):
    order, ascending = stable_order(values)
    assert order.tolist() == np.argsort(values, kind="stable").tolist()
    assert ascending.tolist() == sorted(values)


def test_canonical_order_ignores_the_order_of_rows():
    columns = [RNG.integers(0, 4, 2000) / 4, RNG.integers(0, 9, 2000) / 8, *(RNG.random((6, 2000)) < 0.5)]

    def arranged(rows):
        first, *others = (column[rows] for column in columns)
        return np.array([first, *others])[:, canonical_order(first, others)]

    assert np.array_equal(arranged(np.arange(2000)), arranged(RNG.permutation(2000)))


def test_hashed_order_ignores_the_order_of_rows(monkeypatch):
    monkeypatch.setattr("cohortrisk.stats.arrays._BLOCK", 300)
    age, female, rows = RNG.integers(30, 70, 2000) / 1, RNG.random(2000) < 0.5, RNG.permutation(2000)
    first, second = hashed_order([age, female]), rows[hashed_order([age[rows], female[rows]])]
    assert np.array_equal(age[first], age[second])
    assert np.array_equal(female[first], female[second])

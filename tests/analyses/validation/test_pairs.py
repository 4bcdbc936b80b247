"""Counting pairs in blocks and whole numbers, against a look at every pair."""

from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.analyses.validation.metrics.pairs import count_pairs
from cohortrisk.stats import arrays


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    people=st.integers(1, 80),
    cuts=st.integers(0, 40),
    risks=st.sampled_from([1, 5, 10**6]),
    scales=st.lists(st.sampled_from([0, 1e-30, 1, 1e30]), min_size=1, max_size=2),
    block=st.sampled_from([3, 16, 128]),
)
def test_every_pair_is_counted_once(seed, people, cuts, risks, scales, block):
    rng = np.random.default_rng(seed)
    edges = arrays.bounded(np.sort(rng.integers(0, people + 1, cuts)), people)
    level, risk = arrays.run_numbers(edges), rng.integers(0, risks, people) / risks
    first = np.outer(scales, rng.lognormal(size=people) * (rng.random(people) < 0.6))
    second = rng.lognormal(size=(1, people))
    with patch.object(arrays, "_BLOCK", block):
        found = count_pairs(edges, risk, np.argsort(risk, kind="stable"), first, second)
    comparable = first[:, :, None] * second * (level[:, None] < level)
    concordant = comparable * (np.sign(risk[:, None] - risk) + 1) / 2
    for ours, pairs in zip(found, (concordant, comparable), strict=True):
        error = np.abs(ours - pairs.sum(axis=1) - pairs.sum(axis=2)).max(axis=1)
        assert (error <= 1e-14 * first.sum(axis=1) * second.sum()).all()

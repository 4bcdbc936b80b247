"""The likelihood of follow-up in order of time, against the general one."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cohortrisk.stats import arrays
from cohortrisk.stats.horizon_likelihood import HorizonLikelihood
from cohortrisk.stats.partial_likelihood import PartialLikelihood
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.regression import Covariates
from cohortrisk.stats.risk_sets import RiskSets
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.survival_data import SurvivalData


def general(follow_up, coefficients, columns):
    survivors = (0, len(follow_up) - follow_up.early)
    stop = np.pad(follow_up.time, survivors, constant_values=np.inf)
    data = SurvivalData(stop, np.pad(follow_up.status, survivors), weight=follow_up.weight)
    sets = RiskSets(data, "efron", follow_up.inverse_censoring)
    return PartialLikelihood.at(coefficients, sets, Covariates(columns, np.zeros(len(columns))))


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    people=st.integers(8, 60),
    times=st.sampled_from([3, 12, 10**6]),
    near_ties=st.booleans(),
    horizon=st.sampled_from([5, 20]),
    weighted=st.booleans(),
    crude=st.booleans(),
    size=st.integers(1, 2),
    block=st.sampled_from([1, 7, 64]),
)
def test_it_is_the_partial_likelihood(seed, people, times, near_ties, horizon, weighted, crude, size, block):
    rng = np.random.default_rng(seed)
    time = rng.integers(0, times, people) * 10 / times + near_ties * rng.integers(0, 8, people) * 1e-9
    sample = Sample(
        time, rng.integers(0, 3, people), horizon, rng.uniform(0.2, 5, people) if weighted else None
    )
    follow_up = rank(sample, Prediction("m", rng.random(people), crude)).follow_up
    assume(len(follow_up.cases) > 2)
    columns, coefficients, step = list(rng.normal(size=(size, people))), *rng.normal(0, 0.5, (2, size))
    expected = general(follow_up, coefficients, columns)
    point = expected.point()
    assume(np.linalg.eigvalsh(point.information)[0] > 0.01)
    slopes = np.linalg.solve(point.information, expected.score_residuals())
    with patch.object(arrays, "_BLOCK", block):
        found = HorizonLikelihood(coefficients, follow_up, columns)
        influences = found.influences()
    for ours, theirs in [
        (found.log_likelihood, point.log_likelihood),
        (found.score, point.score),
        (found.information, point.information),
        (found.log_cumulative_hazard(step), expected.log_cumulative_hazard(np.inf, step)),
        (influences, [expected.log_cumulative_hazard_influence(np.inf, slopes), *slopes]),
    ]:
        np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-11)


def test_coefficients_that_would_overflow_are_refused():
    follow_up = rank(Sample(np.arange(4), np.ones(4), 10), Prediction("m", np.ones(4))).follow_up
    with pytest.raises(OverflowError):
        HorizonLikelihood(np.array([-200.0]), follow_up, [np.array([-1.0, 0, 1, 2])])

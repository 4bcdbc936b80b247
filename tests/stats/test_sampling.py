"""The one survey variance, on paper. tests/analyses hold it to R's survey package."""

import numpy as np
import pytest

from cohortrisk.stats.sampling import independent_clusters, sampling_design

INFLUENCE = np.array([1.0, 2, 4, -3, 5])
STRATUM, CLUSTER = np.array([0, 0, 0, 0, 1]), np.array([0, 0, 1, 1, 0])


@pytest.mark.parametrize(
    ("sampled", "variance"),
    [
        # Totals of 3 and 1 about their mean of 2, times 2 / 1; and a lonely cluster of 5, taken from 0.
        (None, 2 * (1 + 1) + 25),
        # The first stratum has two more clusters, with nobody of this domain: 3, 1, 0 and 0 about 1.
        (np.array([4, 4, 4, 4, 1]), 4 / 3 * (4 + 0 + 1 + 1) + 25),
    ],
)
def test_binders_variance(sampled, variance):
    design = sampling_design(5, True, STRATUM, CLUSTER, sampled)
    assert design.variance(INFLUENCE) == pytest.approx(variance)
    assert design.covariances([INFLUENCE, -2 * INFLUENCE]) == pytest.approx(
        variance * np.array([[1, -2], [-2, 4]])
    )


def test_cluster_robust_variance_is_the_sum_of_squared_totals():
    assert independent_clusters(np.array([7, 7, 3, 3, 9])).variance(INFLUENCE) == 9 + 1 + 25


def test_the_bootstraps_units_include_those_outside_the_domain():
    unit, stratum = sampling_design(5, True, STRATUM, CLUSTER, np.array([4, 4, 4, 4, 1])).sampling_units()
    assert (unit.tolist(), stratum.tolist()) == ([0, 0, 1, 1, 2], [0, 0, 1, 0, 0])

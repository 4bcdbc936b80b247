"""A curve over age as a constant plus sixteen weighted normal densities (Martin et al. 2008, Table 2)."""

import numpy as np
from numpy.typing import ArrayLike

from cohortrisk.stats.arrays import Floats

MEANS = np.array([20, 30, 40, 50, 60, 70, 80, 90, 25, 45, 65, 85, 20, 50, 80, 90])
DEVIATIONS = np.array([5] * 8 + [10] * 4 + [15] * 3 + [30])


def basis(ages: ArrayLike) -> Floats:
    """A row for each age: 1, then each density. A curve is this times its seventeen weights."""
    z = (np.asarray(ages, dtype=float)[:, None] - MEANS) / DEVIATIONS
    densities = np.exp(-z * z / 2) / (DEVIATIONS * np.sqrt(2 * np.pi))
    return np.column_stack([np.ones(len(z)), densities])


def fitted(ages: ArrayLike, values: Floats) -> Floats:
    """The curve with the least squared relative error at these ages, for values above 0.

    The columns are nearly dependent, so it is found by SVD. Its weights mean little, and it must not be
    used at other ages.
    """
    columns = basis(ages)
    weights = np.linalg.lstsq(columns / values[:, None], np.ones(len(values)), rcond=1e-12)[0]
    return np.asarray(columns @ weights, dtype=float)

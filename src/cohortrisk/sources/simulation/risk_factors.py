"""Risk factors at each scheduled exam: correlated at entry, then drifting."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
"""A row for each person and a column for each scheduled exam."""


def risk_factors(random: np.random.Generator, female: NDArray[np.bool_], age: Matrix) -> dict[str, Matrix]:
    """Levels and spreads are of the order seen in middle-aged adults of the 1970s."""
    woman, decades = female[:, None], (age - 50) / 10

    def trait(drift: float) -> Matrix:
        """Standard normal at entry, and a random walk from there."""
        steps = random.normal(0, drift, age.shape)
        steps[:, 0] = random.normal(size=len(age))
        return steps.cumsum(axis=1)

    def switched(chance: Matrix | float) -> NDArray[np.bool_]:
        return np.logical_or.accumulate(random.random(age.shape) < chance, axis=1)

    weight, pressure = trait(0.2), trait(0.35)
    first = np.arange(age.shape[1]) == 0
    sbp = np.exp(np.log(129) + 0.05 * decades - 0.02 * woman + 0.04 * weight + 0.12 * pressure)
    smokes = random.random((len(age), 1)) < 0.38 - 0.04 * decades[:, :1] - 0.05 * woman
    diabetes_odds = np.exp(0.4 * decades + 0.5 * weight)
    return {
        "sbp": sbp.round(),
        "dbp": (81 * (sbp / 129) ** 0.6 * np.exp(0.07 * trait(0.35))).round(),
        "total_cholesterol": (215 * np.exp((0.02 + 0.03 * woman) * decades + 0.16 * trait(0.3))).round(),
        "hdl": ((45 + 11 * woman) * np.exp(-0.07 * weight + 0.22 * trait(0.2))).round(),
        "bmi": (26 * np.exp(0.01 * decades + 0.14 * weight)).round(1),
        "smoker": (smokes & ~switched(np.where(first, 0, 0.07))).astype(float),
        "diabetes": switched(np.where(first, 0.045, 0.008) * diabetes_odds).astype(float),
        "lvh": switched(np.where(first, 0.01, 0.002) * (sbp / 129) ** 5).astype(float),
        "bp_treated": switched(np.clip((sbp - 140) / 120, 0, 0.5)).astype(float),
    }

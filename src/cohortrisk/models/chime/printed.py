"""The paper's curves for England, which chime2008.england's tables hold for each year of age."""

import numpy as np

from cohortrisk.models.chime.normals import basis
from cohortrisk.stats.arrays import Floats

TABLE_2 = {
    ("prior_cvd", "male"): (
        -4.46924, -1.66148, 2.566571, 3.595888, 4.457566, 6.476155, 11.12182, 10.75465, -2.37347,
        -37.9802, 4.541968, 10.22757, 21.14716, 204.0157, 42.36992, -91.5426, 429.1505,
    ),
    ("prior_cvd", "female"): (
        -3.7276, -1.40524, 2.165315, 3.149946, 3.667629, 5.555759, 8.868936, 9.161873, -2.19787,
        -31.3032, 6.42029, 12.67255, 23.89516, 170.2051, 30.87008, -90.6798, 365.718,
    ),
    ("mortality", "male"): (
        0.028432, 0.027838, 0.02106, 0.020598, 0.019311, 0.011118, 0.021131, 0.015343, -0.03721,
        0.223831, 0.193671, 0.026298, 0.160345, -1.38416, -1.85748, -2.89911, 5.065048,
    ),
}  # fmt: skip
"""The constant, then the weights of the normals. Women's mortality is faulty in print and is not used."""
MENS_MEANS = {
    "total_cholesterol": (23.8522, -0.234959, 0.00093059, -510.144, 4193.01),
    "hdl": (1.4, 0, 0, 0, 0),
    "sbp": (-23.669, 2.43064, -0.010641, 3674, -32482),
    "diabetes": (-2.80714, 0.047436, -0.00025594, 67.419, -562.65),
    "regular_alcohol": (-3.82669, 0.076117, -0.000462694, 100, -889.34),
    "regular_exercise": (2.3532, -0.0205299, 3.23113e-6, -60.944, 653.57),
}
"""Section 3: the coefficients of 1, age, age squared, and their two reciprocals. Lipids are in mmol/L."""


def printed_curve(name: str, sex: str, ages: Floats) -> Floats:
    if (name, sex) in TABLE_2:
        return np.asarray(basis(ages) @ np.array(TABLE_2[name, sex]))
    if (name, sex) == ("cigarettes_per_smoker", "male"):
        polynomial = 132944 + 53126.53 * ages + 31.019 * ages**2 - 0.043639 * ages**3
        return np.asarray(polynomial - 238356 * np.sqrt(ages) + (121635.8 - 8444.51 * ages) * np.log(ages))
    if sex != "male":
        raise KeyError(name)
    return np.asarray(ages[:, None] ** np.array([0.0, 1, 2, -1, -2]) @ np.array(MENS_MEANS[name]))

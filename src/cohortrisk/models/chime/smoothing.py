"""Turning the means of age bands into a value for each year of age that keeps those means."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import atan

import numpy as np

from cohortrisk.stats.arrays import Floats

SWEEPS = 2000
"""A fixed number, because the values never stop moving slightly."""
STEP = 0.1


def smooth(means: Sequence[float], widths: Sequence[int]) -> Floats:
    """The area-preserving smoothing of Martin et al. (2008, section 2.1.1), for adjoining bands.

    A sweep takes the bands from the youngest. In each, the age with the sharpest bend for its height (the
    youngest on a tie) moves STEP of the way to the mean of its neighbours, and the band's other ages make up
    the difference. Nothing turns negative, and a band of one year keeps its value.
    """
    y = [float(mean) for mean, width in zip(means, widths, strict=True) for _ in range(width)]
    bands = [(start, stop) for start, stop in pairwise([0, *accumulate(widths)]) if stop - start > 1]
    for _ in range(SWEEPS if len(set(means)) > 1 else 0):
        for start, stop in bands:
            _ease(y, start, stop)
    return np.array(y)


def _ease(y: list[float], start: int, stop: int) -> None:
    inner = [i for i in range(max(start, 1), min(stop, len(y) - 1)) if y[i] > 0]
    if not inner:
        return
    at = max(inner, key=lambda i: abs(atan(y[i + 1] - y[i]) - atan(y[i] - y[i - 1])) / y[i])
    others = [i for i in range(start, stop) if i != at]
    move = STEP * ((y[at - 1] + y[at + 1]) / 2 - y[at])
    share = min(move / len(others), *(y[i] for i in others))
    y[at] += share * len(others)
    for i in others:
        y[i] -= share

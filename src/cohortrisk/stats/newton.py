"""Newton's method for a regression, with sums in a fixed order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.estimate import NotEstimableError

Fit = TypeVar("Fit")
_STEPS = 40
_NO_MAXIMUM = "The regression on risk has no finite estimate: too few events, or risks that separate them."
_NO_LIMIT = "The model has no finite estimate: there are too few events, or its terms separate them."
LONG_STEP = 1e-3
"""A coefficient whose step is still longer, once the likelihood has all but stopped rising, is infinite."""
_NO_GAIN = 1e-7


@dataclass(frozen=True)
class Point(Generic[Fit]):
    """The log-likelihood and its derivatives at one value of the coefficients."""

    log_likelihood: float
    score: Floats
    information: Floats
    finish: Callable[[Floats], Fit]
    """The fit, after one last short step."""


def maximise(
    evaluate: Callable[[Floats], Point[Fit] | None], start: Floats, events: int, to_limit: bool = False
) -> Fit:
    """Stops on the step's length, which stays long where the likelihood rises for ever.

    The last step is taken unchecked and leaves an error of about its square. Standard errors are from
    before it, which moves them by about its length. `to_limit` is for coefficients that are published: the
    last step is shorter, or else long only in those that have no finite estimate.
    """
    short = 1e-8 if events < 10_000 else 1e-6 if to_limit else 1e-4
    coefficients, point, idle = start, evaluate(start), np.inf
    if point is None:
        coefficients, point = 0 * start, evaluate(0 * start)
    for _ in range(_STEPS):
        if point is None or not (to_limit or _invertible(point.information, point.log_likelihood)):
            break
        step = np.asarray(np.linalg.solve(point.information, point.score), dtype=np.float64)
        length = np.abs(step).max(initial=0)
        if length < short * np.abs(coefficients).max(initial=1):
            return point.finish(step)
        if to_limit and dot(step, point.score) < _NO_GAIN:
            if length > idle / 2:  # Near a maximum, each step is far shorter than the last.
                return point.finish(step)
            idle = length
        floor = point.log_likelihood - 1e-10 * (1 + abs(point.log_likelihood))
        for _ in range(_STEPS):
            point = None  # frees its arrays
            point = evaluate(coefficients + step)
            if point and point.log_likelihood >= floor and (not to_limit or _concave(point.information)):
                break
            step /= 2
        else:
            break
        coefficients = coefficients + step
    raise NotEstimableError(_NO_LIMIT if to_limit else _NO_MAXIMUM)


def _concave(information: Floats) -> bool:
    sizes = np.linalg.eigvalsh(information)
    return bool(sizes[0] > 1e-16 * sizes[-1])


def _invertible(information: Floats, log_likelihood: float) -> bool:
    sizes = np.linalg.eigvalsh(information)
    return bool(sizes[0] > 1e-12 * max(sizes[-1], abs(log_likelihood), 1))


def inverted(information: Floats) -> Floats:
    return np.asarray(np.linalg.inv(information), dtype=np.float64)


def linear_combination(coefficients: Floats, columns: list[Floats]) -> Floats:
    combined: Floats = coefficients[0] * columns[0]
    for coefficient, column in zip(coefficients[1:], columns[1:], strict=True):
        combined += coefficient * column
    return combined


def moments(weight: Floats, columns: list[Floats]) -> tuple[float, Floats, Floats]:
    """The weighted sums of 1, of each column and of each product of two."""
    size = len(columns)
    first, second = np.zeros(size), np.zeros((size, size))
    for block in blocks(len(weight)):
        for row, column in enumerate(columns):
            weighted = weight[block] * column[block]
            first[row] += weighted.sum()
            for other in range(row + 1):
                second[row, other] += dot(weighted, columns[other][block])
                second[other, row] = second[row, other]
    return float(weight.sum()), first, second

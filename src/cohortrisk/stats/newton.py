"""Newton's method for a regression on a column or two, with sums in a fixed order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.estimate import NotEstimableError

Fit = TypeVar("Fit")
_STEPS = 40
_NO_MAXIMUM = "The regression on risk has no finite estimate: too few events, or risks that separate them."


@dataclass(frozen=True)
class Point(Generic[Fit]):
    """The log-likelihood and its derivatives at one value of the coefficients."""

    log_likelihood: float
    score: Floats
    information: Floats
    finish: Callable[[Floats], Fit]
    """The fit, after one last short step."""


def maximise(evaluate: Callable[[Floats], Point[Fit] | None], start: Floats, events: int) -> Fit:
    """Stops on the step's length, which stays long where the likelihood rises for ever.

    The last step is taken unchecked and leaves an error of about its square. Standard errors are from
    before it, which moves them by about its length.
    """
    short = 1e-8 if events < 10_000 else 1e-4
    coefficients, point = start, evaluate(start)
    if point is None:
        coefficients, point = 0 * start, evaluate(0 * start)
    for _ in range(_STEPS):
        if point is None or not _invertible(point.information, point.log_likelihood):
            break
        step = np.asarray(np.linalg.solve(point.information, point.score), dtype=np.float64)
        if np.abs(step).max() < short * max(1, np.abs(coefficients).max()):
            return point.finish(step)
        floor = point.log_likelihood - 1e-10 * (1 + abs(point.log_likelihood))
        for _ in range(_STEPS):
            point = None  # frees its arrays
            point = evaluate(coefficients + step)
            if point is not None and point.log_likelihood >= floor:
                break
            step /= 2
        coefficients = coefficients + step
    raise NotEstimableError(_NO_MAXIMUM)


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

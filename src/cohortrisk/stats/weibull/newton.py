"""Damped Newton steps to the maximum of the likelihood."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.weibull.failure import FitError, separation
from cohortrisk.stats.weibull.likelihood import Likelihood, likelihood
from cohortrisk.stats.weibull.matrix import Block, DesignMatrix, case_control_sample

MOST_STEPS = 100
MOST_HALVINGS = 40
TOLERANCE = 1e-7
"""On the squared length of a step in standard errors. That last step is then taken too."""
SAMPLE_SIZE = 16_000
FIRST_REACH = 2.0
"""The longest step in any parameter. It doubles while steps of that length succeed."""
RUNAWAY, RUNAWAY_STEPS = 0.05, 3
"""Separation (monotone likelihood) is declared after RUNAWAY_STEPS steps that do not raise the likelihood,
yet move somebody's mu by over RUNAWAY sigmas: a coefficient is then heading for infinity."""

_NO_CONVERGENCE = "The fit did not converge. Use fewer terms{}, and look for extreme values."


@dataclass(frozen=True)
class Maximum:
    parameters: Floats
    log_likelihood: float
    information: Floats


def maximise(matrix: DesignMatrix, linked: bool) -> list[Maximum]:
    """The maximum with a constant scale and, if `linked`, then the one with a linked scale.

    In a large cohort each starts from the maximum in a sample, which leaves about three passes over all.
    """
    large = sum(len(block.log_time) for block in matrix.blocks) > 8 * SAMPLE_SIZE
    sample = case_control_sample(matrix.blocks, SAMPLE_SIZE) if large else None
    constant = _from_sample(matrix, sample, _exponential(sample or matrix.blocks))
    if not linked:
        return [constant]
    return [constant, _from_sample(matrix, sample, np.append(constant.parameters, 0.0))]


def _exponential(blocks: list[Block]) -> Floats:
    """Starting values: the exponential model, events over time at risk, with no effect of any term."""
    events = sum(block.weighted_event.sum() for block in blocks)
    time = sum((np.exp(b.log_time) * (1.0 if b.weight is None else b.weight)).sum() for b in blocks)
    return np.array([np.log(time / events), *np.zeros(len(blocks[0].z) + 1)])


def _from_sample(matrix: DesignMatrix, sample: list[Block] | None, start: Floats) -> Maximum:
    if sample:
        # A rare term can mislead in a sample alone, so only a failure on everybody counts.
        with suppress(FitError):
            return _climb(matrix, matrix.blocks, _climb(matrix, sample, start).parameters)
    return _climb(matrix, matrix.blocks, start)


def _climb(matrix: DesignMatrix, blocks: list[Block], parameters: Floats) -> Maximum:
    linked = len(parameters) > len(matrix.terms) + 2
    failure = FitError(_NO_CONVERGENCE.format(" or a constant scale" if linked else ""))
    here, reach, runaways = likelihood(blocks, parameters), FIRST_REACH, 0
    for _ in range(MOST_STEPS):
        if not here.is_finite():
            break
        step, concave = _direction(here)
        gain = float(step @ here.gradient)
        if gain < TOLERANCE:
            if not _runs_away(blocks, parameters, step):
                if concave:
                    return Maximum(parameters + step, here.value + gain / 2, here.information)
                break
            if (runaways := runaways + 1) == RUNAWAY_STEPS:
                raise _separation(matrix, step)
        if (length := np.abs(step).max()) > reach:
            step, reach = step * reach / length, 2 * reach
        for _ in range(MOST_HALVINGS):
            there = likelihood(blocks, parameters + step)
            if there.is_finite() and there.value >= here.value - 1e-13 * abs(here.value):
                break
            step, reach = step / 2, FIRST_REACH
        else:
            break
        parameters, here = parameters + step, there
    raise failure


def _direction(here: Likelihood) -> tuple[Floats, bool]:
    """Newton's step, turned uphill along any direction in which the likelihood is not concave."""
    curvatures, axes = np.linalg.eigh(here.information)
    floor = 1e-15 * np.abs(curvatures).max()
    step = axes @ (axes.T @ here.gradient / np.maximum(np.abs(curvatures), floor))
    return step, bool(curvatures.min() > floor)


def _runs_away(blocks: list[Block], parameters: Floats, step: Floats) -> bool:
    """Whether the step shows separation (monotone likelihood).

    Where a group has no events the likelihood flattens out, yet each step adds about sigma to their mu.
    """
    count = len(blocks[0].z)
    furthest = max(np.abs(step[1 : count + 1] @ block.z).max() for block in blocks)
    return bool(furthest > RUNAWAY * np.exp(parameters[count + 1]))


def _separation(matrix: DesignMatrix, step: Floats) -> FitError:
    moves = np.abs(step[1 : len(matrix.terms) + 1] @ matrix.whitening) * matrix.spread
    return separation(
        term for term, move in zip(matrix.terms, moves, strict=True) if move > moves.max() / 100
    )

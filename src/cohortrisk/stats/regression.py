"""What Cox and Poisson regression share: covariates, and a fit that says which coefficients do not exist."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, blocks
from cohortrisk.stats.collinearity import inverse_cholesky
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.newton import LONG_STEP, Point, inverted, linear_combination, maximise
from cohortrisk.stats.survival_data import Rows, SurvivalData

LARGEST_LOG_HAZARD = 300
_NO_INFORMATION = 1e-11
"""For each event. A covariate with less, when scaled to a range of 1, differs by no more than rounding."""


@dataclass(frozen=True)
class Covariates:
    """Columns of any numeric type, which are centred a block at a time and so never copied whole."""

    columns: Sequence[NDArray[Any]]
    centre: Floats

    @classmethod
    def centred(cls, columns: Sequence[NDArray[Any]]) -> Self:
        return cls(columns, np.array([column.mean() for column in columns]))

    def one(self, k: int, rows: Rows) -> Floats:
        return np.asarray(self.columns[k][rows] - self.centre[k], dtype=np.float64)

    def at(self, rows: Rows) -> list[Floats]:
        return [self.one(k, rows) for k in range(len(self.columns))]

    def spans(self) -> Floats:
        """Each one's range, or 0 if its values differ only by rounding."""
        spans = np.array([float(column.max()) - float(column.min()) for column in self.columns])
        return np.where(spans > 1e-12 * np.abs(self.centre), spans, 0)

    def relative_hazard(self, coefficients: Floats, data: SurvivalData) -> Floats | None:
        """Times the row's weight. None if it might overflow."""
        hazard = np.empty(len(data))
        for block in blocks(len(data)):
            linear = linear_combination(coefficients, self.at(block))
            if not max(linear.max(), -linear.min()) < LARGEST_LOG_HAZARD:
                return None
            np.exp(linear, out=hazard[block])
            if data.weight is not None:
                hazard[block] *= data.weight[block]
        return hazard


class Likelihood(Protocol):
    def score_residuals(self) -> Floats:
        """A row for each coefficient, with each person's weighted share of its score."""
        ...


Fitted = TypeVar("Fitted", bound=Likelihood, covariant=True)


@dataclass(frozen=True)
class Regression(Generic[Fitted]):
    """Coefficients are in the order of the columns. One that was left out is 0, with no variance."""

    estimates: Floats
    model_covariance: Floats
    """The inverse information. It holds for a simple sample, and never for Fine and Gray's model."""
    log_likelihood: float
    constant: list[int]
    """Left out, since the column does not vary among those who are compared."""
    aliased: dict[int, list[int]]
    """Left out, each with the earlier columns that it follows from. Their estimates take in its effect."""
    infinite: list[int]
    """Separated: the estimate is only where the search stopped. The others are their limits."""
    likelihood: Fitted
    last_step: Floats
    """From the coefficients of `likelihood` to the estimates."""

    @property
    def kept(self) -> list[int]:
        return [k for k in range(len(self.estimates)) if k not in self.constant and k not in self.aliased]

    @cached_property
    def influences(self) -> Floats:
        """A row for each coefficient, with each person's influence on it (dfbeta), for sandwich errors."""
        influences = self.likelihood.score_residuals()
        for block in blocks(influences.shape[1]):
            influences[:, block] = np.einsum("jk,ki->ji", self.model_covariance, influences[:, block])
        return influences


def fit_regression(
    evaluate: Callable[[Floats], Point[tuple[Fitted, Floats]] | None],
    spans: Floats,
    events: int,
    start: Floats | None = None,
) -> Regression[Fitted]:
    """Newton's method on coefficients for each whole span of a covariate. Raises NotEstimableError."""
    size, scale = len(spans), np.where(spans > 0, spans, np.inf)
    opening = [evaluate(np.zeros(size) if start is None else start)]
    found = _redundant(opening[0].information / np.outer(scale, scale), events) if opening[0] else None
    if found is None or (start is not None and any(found)):
        if start is None:
            raise NotEstimableError("A term's values are too large to fit. Rescale it.")
        opening.clear()
        return fit_regression(evaluate, spans, events)  # A poor start can make a term look redundant.
    constant, aliased = found
    kept = [k for k in range(size) if k not in constant and k not in aliased]
    square = np.ix_(kept, kept)

    def unscaled(coefficients: Floats) -> Floats:
        whole = np.zeros(size)
        whole[kept] = coefficients / scale[kept]
        return whole

    def scaled(coefficients: Floats) -> Point[Regression[Fitted]] | None:
        point = opening.pop() if opening else evaluate(unscaled(coefficients))
        if point is None:
            return None
        information = (point.information / np.outer(scale, scale))[square]

        def finish(step: Floats) -> Regression[Fitted]:
            covariance = np.zeros((size, size))
            covariance[square] = inverted(information)
            return Regression(
                unscaled(coefficients + step),
                covariance / np.outer(scale, scale),
                point.log_likelihood,
                constant,
                aliased,
                [k for k, length in zip(kept, np.abs(step), strict=True) if length > LONG_STEP],
                *point.finish(unscaled(step)),
            )

        return Point(point.log_likelihood, (point.score / scale)[kept], information, finish)

    first = np.zeros(len(kept)) if start is None else start * spans
    return maximise(scaled, first, events, to_limit=True)


def _redundant(information: Floats, events: int) -> tuple[list[int], dict[int, list[int]]]:
    """The constant and the aliased columns. The information sees only what varies within a risk set."""
    varies = information.diagonal() > _NO_INFORMATION * events
    varying, spread = np.flatnonzero(varies).tolist(), np.sqrt(information.diagonal()[varies])
    _, aliased = inverse_cholesky(information[np.ix_(varying, varying)] / np.outer(spread, spread), varying)
    return np.flatnonzero(~varies).tolist(), aliased

"""All that is kept of one adjustment set's fit in one group and imputation. It holds no row."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.fitting import Coefficients, fit_model, needs_sandwich
from cohortrisk.analyses.association.matrix import Matrix
from cohortrisk.analyses.baseline.terms import Term, columns_of
from cohortrisk.stats.arrays import Floats, dot
from cohortrisk.stats.cox import CoxRegression
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.newton import linear_combination
from cohortrisk.stats.proportional_hazards import time_trends
from cohortrisk.stats.regression import Regression
from cohortrisk.stats.sample import EVENT

GLOBAL = "global"


@dataclass(frozen=True)
class Model:
    coefficients: Coefficients
    influences: Floats | None = None
    """On the exposure's coefficients, in a subgroup that shares a survey's units with others."""
    remaining: tuple[float, float] | None = None
    """ln(1 - the attributable fraction), with its standard error."""
    trend: Coefficients | None = None
    """Of the model with the levels' positions as an amount."""
    time_trends: Sequence[tuple[str, tuple[float, int] | None]] = field(default_factory=list)
    """The tests of proportional hazards: of the exposure, each term, and all together."""
    uncompared: int = 0
    """Events at which nobody else was at risk."""


def model_of(
    matrix: Matrix, coding: Coding, terms: Sequence[Term], keys: Association, everyone: bool
) -> Model:
    """The tests are made only in `everyone`. Raises NotEstimableError."""
    adjusters = [(column.name, matrix.columns[column.expression]) for column in columns_of(terms)]
    exposure = list(zip(coding.column_names, coding.columns(matrix.exposure), strict=True))
    found, fit = fit_model(matrix, keys.family, adjusters, exposure)
    model = Model(found)
    if coding.labels and _has_every_ratio(matrix, coding, found):
        model = replace(model, remaining=_remaining(matrix, coding, found, fit))
    if not everyone:
        shared = matrix.design.unit is not None
        return replace(model, influences=fit.influences[found.exposure] if shared else None)
    if keys.family != "poisson":
        tests = _proportional_hazards(matrix, coding, terms, found, fit, needs_sandwich(matrix, keys.family))
        model = replace(model, time_trends=tests, uncompared=_uncompared(fit))
    del fit
    if coding.ordered and len(coding.labels) > 2:
        try:
            trend, _ = fit_model(matrix, keys.family, adjusters, [(coding.name, matrix.exposure)])
        except NotEstimableError:
            return model
        return replace(model, trend=trend)
    return replace(model, trend=found) if coding.ordered else model


def _has_every_ratio(matrix: Matrix, coding: Coding, found: Coefficients) -> bool:
    """A level that nobody has needs none."""
    lacking = (level for level, k in zip(coding.compared, found.exposure, strict=True) if k in found.problems)
    return bool((matrix.exposure != coding.reference).any()) and not any(
        (matrix.exposure == k).any() for k in lacking
    )


def _remaining(
    matrix: Matrix, coding: Coding, found: Coefficients, fit: Regression[Any]
) -> tuple[float, float]:
    """1 - fraction is the cases' mean of 1 / ratio (Miettinen, 1974). The shares and the ratios both vary."""
    data = matrix.data
    cases = np.flatnonzero(data.status == EVENT)
    inverse = np.ones(len(coding.labels))
    inverse[coding.compared] = np.exp(-found.estimates[found.exposure])
    level, weight = matrix.exposure[cases], data.weight_at(cases)
    weight = weight / weight.sum()
    remaining = dot(weight, inverse[level])
    slopes = (np.bincount(level, weight, len(inverse)) * inverse)[coding.compared]
    influence = linear_combination(-slopes, [fit.influences[k] for k in found.exposure])
    person = cases if data.people is None else data.people.searchsorted(cases, "right") - 1
    influence[person] += weight * (inverse[level] - remaining)
    return float(np.log(remaining)), float(np.sqrt(matrix.design.variance(influence))) / remaining


def _proportional_hazards(
    matrix: Matrix,
    coding: Coding,
    terms: Sequence[Term],
    found: Coefficients,
    fit: CoxRegression,
    sandwich: bool,
) -> list[tuple[str, tuple[float, int] | None]]:
    trends, ends = (
        time_trends(fit, matrix.design if sandwich else None),
        np.cumsum([len(t.columns) for t in terms]),
    )
    tested = [(coding.name, found.exposure)]
    tested += [
        (term.text, list(range(end - len(term.columns), end))) for term, end in zip(terms, ends, strict=True)
    ]
    tested.append((GLOBAL, list(range(len(found.names)))))
    return [
        (subject, trends.chi_square(columns) if set(columns) - found.problems.keys() else None)
        for subject, columns in tested
    ]


def _uncompared(fit: CoxRegression) -> int:
    likelihood = fit.likelihood
    alone = likelihood.hazard[likelihood.sets.cases] > (1 - 1e-9) * likelihood.at_risk
    return int(np.count_nonzero(alone & (likelihood.sets.tied == 1)))

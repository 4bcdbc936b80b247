"""One model in one group: its coefficients, and which of them the people do not determine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cohortrisk.analyses.association.config import Family
from cohortrisk.analyses.association.matrix import Array, Matrix
from cohortrisk.messages import Message, Sensitive, say
from cohortrisk.stats.age_poisson import poisson_regression, year_of_age
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cox import cox_regression
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.regression import Regression
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.sampling import FEWEST_EVENTS, sandwich_collapses
from cohortrisk.stats.splines import spline_basis, spline_knots
from cohortrisk.wording import listed

AGE_TERM = "spline(attained age)"


@dataclass(frozen=True)
class Coefficients:
    """The exposure's are last, so that it is the one left out if it follows from the others."""

    names: list[str]
    estimates: Floats
    covariance: Floats
    problems: dict[int, Message | str]
    """Why each of these has no estimate."""
    exposure: list[int]
    without_error: set[int]
    """Those whose sandwich error has collapsed."""


def fit_model(
    matrix: Matrix,
    family: Family,
    adjusters: Sequence[tuple[str, Array]],
    exposure: Sequence[tuple[str, Array]],
) -> tuple[Coefficients, Regression[Any]]:
    """Columns come with their names. Raises NotEstimableError."""
    data, design = matrix.data, matrix.design
    if not len(data):
        raise NotEstimableError("Nobody is in this group.")
    if design.df < 1:
        raise NotEstimableError("There are too few clusters for standard errors.")
    names, columns = [name for name, _ in (*adjusters, *exposure)], [x for _, x in (*adjusters, *exposure)]
    fit: Regression[Any]
    if family == "poisson":
        knots = _age_knots(year_of_age(data.stop[data.status == EVENT]))
        fit = poisson_regression(data, columns, lambda ages: spline_basis(ages, knots) if knots else [ages])
        names = [f"{AGE_TERM} {k + 1}" for k in range(len(fit.estimates) - len(names))] + names
    else:
        fit = cox_regression(data, columns, competing=family == "fine_gray")
    covariance = (
        design.covariances(fit.influences) if needs_sandwich(matrix, family) else fit.model_covariance
    )
    own = list(range(len(names) - len(exposure), len(names)))
    collapsed = _collapsed(matrix, columns, covariance, len(own)) if needs_sandwich(matrix, family) else set()
    return Coefficients(names, fit.estimates, covariance, _problems(fit, names), own, collapsed), fit


def needs_sandwich(matrix: Matrix, family: Family) -> bool:
    return family == "fine_gray" or not matrix.design.simple


def _age_knots(ages: Floats) -> tuple[float, ...]:
    """Among the ages at the events. With too few of those, age is a straight line."""
    try:
        return spline_knots(ages)
    except NotEstimableError:
        return ()


def _collapsed(matrix: Matrix, columns: Sequence[Array], covariance: Floats, of_exposure: int) -> set[int]:
    """The columns are the last coefficients, and the exposure's the last of them."""
    cases, variances = np.flatnonzero(matrix.data.status == EVENT), covariance.diagonal()
    first, own = len(variances) - len(columns), len(variances) - of_exposure
    events = {k: int(x[cases].sum()) for k, x in enumerate(columns, start=first) if x.dtype == bool}
    at_reference = len(cases) - sum(count for k, count in events.items() if k >= own)
    fewest = {k: min(count, at_reference if k >= own else len(cases) - count) for k, count in events.items()}
    amounts = set(range(len(variances))) - events.keys() if len(cases) < FEWEST_EVENTS else set()
    return amounts | {k for k, count in fewest.items() if sandwich_collapses(variances[k], count)}


def _problems(fit: Regression[Any], names: Sequence[str]) -> dict[int, str | Message]:
    """Neither side of a collinearity has an effect of its own, whichever of them the fit left out."""
    found: dict[int, str | Message] = {}
    found |= dict.fromkeys(fit.constant, "No estimate: it does not vary among the people who are compared.")
    separated = "No finite estimate: alone or with other terms, it separates the events from the rest."
    found |= dict.fromkeys(fit.infinite, separated)
    for left_out, others in fit.aliased.items():
        for k in (left_out, *others):
            partners = listed(names[other] for other in (*others, left_out) if other != k)
            found[k] = say("No estimate: it is collinear with ", Sensitive(partners), ".")
    return found

"""Ratios, curves and attributable fractions from a model's fits, pooled over imputations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.fitting import Coefficients
from cohortrisk.analyses.association.model import Model
from cohortrisk.analyses.association.person_time import PersonTime, counts_of
from cohortrisk.bands import round_steps
from cohortrisk.messages import Message
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.splines import spline_basis
from cohortrisk.stats.wald import LARGEST_LOG_RATIO, LINEAR, two_sided_p

CURVE_STEPS = 100
_NO_ERROR = "No interval: a sandwich error needs more events."
_OF_A_SPLINE = "A spline has no single ratio. See association_curves."


@dataclass(frozen=True)
class Fits:
    """One adjustment set in one group."""

    models: Sequence[Model]
    """One for each imputation, or none if any failed."""
    failure: Message | None
    df: float
    """The design's."""

    @property
    def coefficients(self) -> list[Coefficients]:
        return [model.coefficients for model in self.models]

    def problem(self, columns: Sequence[int]) -> Message | str | None:
        """Why there is no estimate of one of these coefficients."""
        found = (one.problems.get(k) for one in self.coefficients for k in columns)
        return self.failure or next((one for one in found if one), None)

    def lacks_error(self, columns: Sequence[int]) -> bool:
        return any(one.without_error.intersection(columns) for one in self.coefficients)

    @property
    def exposure(self) -> list[int]:
        return self.models[0].coefficients.exposure if self.models else []


def _contrast(fits: Fits, columns: Sequence[int], weights: Floats) -> Fields:
    """The ratio for a weighted sum of coefficients."""
    square = np.ix_(columns, columns)
    estimates = [float(weights @ one.estimates[columns]) for one in fits.coefficients]
    errors = [math.sqrt(abs(float(weights @ one.covariance[square] @ weights))) for one in fits.coefficients]
    estimate, se, df = rubin(estimates, errors, fits.df)
    low, high = LINEAR.interval(estimate, se, df)
    cells = {"log_ratio": estimate, "se": se, "p_value": two_sided_p(estimate / se, df) if se else None}
    if fits.lacks_error(columns) and abs(estimate) < LARGEST_LOG_RATIO:
        return {"log_ratio": estimate, "ratio": math.exp(estimate), "note": _NO_ERROR}
    if max(-low, high) > LARGEST_LOG_RATIO:
        return cells | {
            "note": "No ratio: its limits are too extreme to print. Use a smaller unit, or fewer terms."
        }
    return cells | {"ratio": math.exp(estimate), "ci_low": math.exp(low), "ci_high": math.exp(high)}


def coefficient(fits: Fits, column: int) -> Fields:
    problem = fits.problem([column])
    return {"note": problem} if problem else _contrast(fits, [column], np.ones(1))


def ratio_rows(fits: Fits, coding: Coding, counts: Sequence[Sequence[PersonTime]]) -> Iterator[Fields]:
    """`counts` are by imputation those of the whole group, and then those of each level."""
    whole, *levels = zip(*counts, strict=True)
    if coding.form == "spline":
        yield counts_of(whole) | {"note": fits.problem(fits.exposure) or _OF_A_SPLINE}
    elif coding.form == "amount":
        yield counts_of(whole) | {"per": coding.per} | _of_exposure(fits, 0)
    elif coding.form == "yes_no":
        yield counts_of(whole) | _of_level(fits, coding, levels, 1)
    else:
        for level, label in enumerate(coding.labels):
            cells = _of_level(fits, coding, levels, level)
            yield {"level": label, "_reference": level == coding.reference} | counts_of(levels[level]) | cells


def _of_exposure(fits: Fits, position: int) -> Fields:
    return {"note": fits.failure} if fits.failure else coefficient(fits, fits.exposure[position])


def _of_level(fits: Fits, coding: Coding, levels: Sequence[Sequence[PersonTime]], level: int) -> Fields:
    """The counts give a plainer reason for a missing ratio than the fit does."""
    if fits.failure:
        return {"note": fits.failure}
    own = "among the exposed" if coding.form == "yes_no" else "at this level"
    other = "among the unexposed" if coding.form == "yes_no" else "at the reference level"
    for counts, where in ((levels[level], own), (levels[coding.reference], other)):
        if not all(one.people for one in counts):
            return {"note": f"No ratio: there is nobody {where}."}
        if not all(one.events for one in counts):
            return {"note": f"No ratio: there are no events {where}."}
    if level == coding.reference:
        return {"ratio": 1.0, "log_ratio": 0.0, "note": "Reference."}
    return _of_exposure(fits, coding.compared.index(level))


def term_rows(fits: Fits) -> Iterator[Fields]:
    """The exposure's first."""
    names = fits.coefficients[0].names if fits.models else []
    for k in sorted(range(len(names)), key=lambda k: k not in fits.exposure):
        yield {"term": names[k], "_of_exposure": k in fits.exposure} | coefficient(fits, k)


def curve_rows(fits: Fits, coding: Coding, extent: tuple[float, float]) -> Iterator[Fields]:
    """At round values across `extent`, and at the reference."""
    if fits.problem(fits.exposure):
        return
    values = np.unique([*round_steps(*extent, CURVE_STEPS), coding.centre])
    basis = np.column_stack(spline_basis(values, coding.knots))
    for value, weights in zip(values, basis - basis[values == coding.centre], strict=True):
        cells = _contrast(fits, fits.exposure, weights)
        if "ratio" in cells:
            yield {"value": value, "reference": coding.centre} | {
                k: cells[k] for k in ("ratio", "ci_low", "ci_high")
            }


def fraction_row(fits: Fits) -> Fields:
    """The interval is symmetric in ln(1 - fraction) (Greenland, 1999)."""
    found = [model.remaining for model in fits.models if model.remaining]
    if fits.failure or len(found) < len(fits.models):
        return {"note": fits.failure or "No fraction: a level has no ratio."}
    estimate, se, df = rubin([one for one, _ in found], [error for _, error in found], fits.df)
    low, high = LINEAR.interval(estimate, se, df)
    note = "It assumes that the association is causal."
    if estimate > 0:
        note += " It is negative, since on the whole the other levels have lower rates than the reference."
    if fits.lacks_error(fits.exposure):
        return {"fraction": -math.expm1(estimate), "note": f"{note} {_NO_ERROR}"}
    limits = {"ci_low": -math.expm1(min(high, 700)), "ci_high": -math.expm1(low)}
    return {"fraction": -math.expm1(estimate), "se": se * math.exp(estimate), "note": note} | limits

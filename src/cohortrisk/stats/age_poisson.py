"""Poisson regression on person-time by single year of age, with smooth terms for age and a rate a stratum.

The estimates and errors are those of a GLM on rows split at each birthday. No row is split here: a sum over
a row's years is the difference of two running totals. The strata's rates are profiled out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, blocks, dot, sums_before, sums_from, totals
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.newton import Point, linear_combination, moments
from cohortrisk.stats.regression import LARGEST_LOG_HAZARD, Covariates, Regression, fit_regression
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.survival_data import Rows, SurvivalData
from cohortrisk.ties import TIED


def year_of_age(ages: Floats) -> Floats:
    """The middle of the year of age that holds an event. One on a birthday ends the year before."""
    return np.ceil(ages - TIED) - 0.5


class _Years:
    """The rows' ages, counted from the youngest whole year."""

    def __init__(self, data: SurvivalData, age_terms: Callable[[Floats], list[Floats]]) -> None:
        assert data.start is not None
        self.data, self._start, self._low = data, data.start, np.floor(data.start.min()) - 1
        self.count = int(data.stop.max() - self._low) + 1
        self.basis = Covariates.centred(age_terms(self._low + 0.5 + np.arange(self.count)))
        self.cases = np.flatnonzero(data.status == EVENT)
        self.case_years = (year_of_age(data.stop[self.cases]) - self._low).astype(np.int64)
        self.strata = 1 if data.stratum is None else int(data.stratum.max()) + 1
        self.events = totals(self.stratum(self.cases), data.weight_at(self.cases), self.strata)

    def stratum(self, rows: Rows) -> Integers:
        given = self.data.stratum_at(rows)
        return np.zeros(len(self._start[rows]), dtype=np.int64) if given is None else given.astype(np.int64)

    def _ends(self, rows: Rows) -> list[tuple[Integers, Floats]]:
        """The year and the part of it, at the start and at the stop."""
        ages = (self._start[rows] - self._low, self.data.stop[rows] - self._low)
        return [((year := age.astype(np.int64)), age - year) for age in ages]

    def integrals(self, rows: Rows, yearly: Sequence[Floats]) -> list[Floats]:
        """For each value by year, its sum over each row's time."""
        (first, before), (last, into) = self._ends(rows)
        pairs = ((values, sums_before(values)) for values in yearly)
        return [
            run[last] - run[first] + values[last] * into - values[first] * before for values, run in pairs
        ]

    def time_by_year(self, rows: Rows, weight: Floats) -> Floats:
        start, stop = (
            sums_from(totals(year, weight, self.count))[1:] + totals(year, weight * part, self.count)
            for year, part in self._ends(rows)
        )
        return stop - start


@dataclass(frozen=True)
class PoissonLikelihood:
    """The coefficients are those of the terms in age, and then of the covariates."""

    years: _Years
    covariates: Covariates
    coefficients: Floats
    hazard: Floats
    """By row: the weight times the relative rate, apart from age."""
    yearly: list[Floats]
    """By year: the relative rate, and that times each term in age."""

    def _parts(self, rows: Rows) -> tuple[Floats, list[Floats]]:
        """Each row's expected events, apart from its stratum's rate, and its terms' means over them."""
        whole, *weighted = self.years.integrals(rows, self.yearly)
        return whole * self.hazard[rows], [*(one / whole for one in weighted), *self.covariates.at(rows)]

    def _by_stratum(self) -> tuple[Floats, Floats]:
        """The strata's rates, and a row for each term with its mean over their expected events."""
        years = self.years
        sums = np.zeros((1 + len(self.coefficients), years.strata))
        for block in blocks(len(self.hazard)):
            (expected, terms), stratum = self._parts(block), years.stratum(block)
            for row, values in zip(sums, [expected, *(expected * x for x in terms)], strict=True):
                row += totals(stratum, values, years.strata)
        whole = np.where(sums[0] > 0, sums[0], 1)
        return years.events / whole, sums[1:] / whole

    def _of_cases(self) -> list[Floats]:
        return [*self.years.basis.at(self.years.case_years), *self.covariates.at(self.years.cases)]

    def point(self) -> Point[tuple[Self, Floats]]:
        years, (rates, means), ages = self.years, self._by_stratum(), len(self.yearly) - 1
        second, time = np.zeros((len(means), len(means))), np.zeros(years.count)
        for block in blocks(len(self.hazard)):
            (expected, terms), rate = self._parts(block), rates[years.stratum(block)]
            second += moments(expected * rate, terms)[2]
            time += years.time_by_year(block, self.hazard[block] * rate)
        # The terms in age vary within a row, so their products are summed by year.
        second[:ages, :ages] = moments(time * self.yearly[0], years.basis.at(slice(None)))[2]
        _, expected_terms, between = moments(years.events, list(means))
        observed = np.array([dot(years.data.weight_at(years.cases), x) for x in self._of_cases()])
        log_likelihood = dot(self.coefficients, observed) + dot(
            years.events[rates > 0], np.log(rates[rates > 0])
        )
        return Point(log_likelihood, observed - expected_terms, second - between, lambda step: (self, step))

    def score_residuals(self) -> Floats:
        years, data, (rates, means) = self.years, self.years.data, self._by_stratum()
        person = data.person()
        residuals = np.zeros((len(means), data.size))
        for block in blocks(len(data)):
            (expected, terms), stratum = self._parts(block), years.stratum(block)
            for residual, x, mean in zip(residuals, terms, means, strict=True):
                np.add.at(residual, person[block], expected * rates[stratum] * (mean[stratum] - x))
        weight, stratum = data.weight_at(years.cases), years.stratum(years.cases)
        for residual, x, mean in zip(residuals, self._of_cases(), means, strict=True):
            np.add.at(residual, person[years.cases], weight * (x - mean[stratum]))
        return residuals


def poisson_regression(
    data: SurvivalData, columns: Sequence[NDArray[Any]], age_terms: Callable[[Floats], list[Floats]]
) -> Regression[PoissonLikelihood]:
    """The rows' times are ages. `age_terms` gives the columns for the middles of the years of age.

    Their coefficients come first. Raises NotEstimableError.
    """
    if not (data.status == EVENT).any():
        raise NotEstimableError("No events.")
    years, covariates = _Years(data, age_terms), Covariates.centred(columns)
    basis = years.basis.at(slice(None))

    def evaluate(coefficients: Floats) -> Point[tuple[PoissonLikelihood, Floats]] | None:
        by_age = linear_combination(coefficients[: len(basis)], basis)
        hazard = covariates.relative_hazard(coefficients[len(basis) :], data)
        if hazard is None or np.abs(by_age).max() > LARGEST_LOG_HAZARD:
            return None
        yearly = [np.exp(by_age), *(np.exp(by_age) * x for x in basis)]
        with np.errstate(all="ignore"):
            point = PoissonLikelihood(years, covariates, coefficients, hazard, yearly).point()
        return point if np.isfinite(point.information).all() and np.isfinite(point.log_likelihood) else None

    return fit_regression(evaluate, np.append(years.basis.spans(), covariates.spans()), len(years.cases))

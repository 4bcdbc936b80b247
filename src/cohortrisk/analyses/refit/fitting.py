"""Fitting a baseline: the errors that its design calls for, and Rubin's rules over its imputations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.missing_inputs import completed
from cohortrisk.analyses.baseline.people import term_values
from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.needs import refit_form, refit_needs
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.sampling import Design, independent_clusters, sampling_design
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.stats.weibull.fit import WeibullFit, fit_weibull


@dataclass(frozen=True)
class Pooled:
    fit: WeibullFit
    df: list[float]
    """Of each estimate: finite for a survey or with imputation."""
    errors: str
    """model, robust, person or survey."""
    imputations: int
    completed: pl.DataFrame
    """The baseline, with its last imputation."""


def fit_refit(name: str, refit: Refit, baseline: pl.DataFrame) -> Pooled:
    """The fit to a baseline that is `in_order`. Raises FitError if there is none."""
    if baseline.is_empty():
        raise FitError("Nobody entered it. The participant flow shows why.")
    errors, design = _design(baseline, refit)
    df = design.df if design and errors == "survey" else math.inf
    if df < 1:
        raise FitError("There are too few clusters for standard errors. Check people.cluster.")
    scale, weight = refit_form(name, refit).scale, design_of(baseline).get("weight")
    time, event = baseline["time"].to_numpy(), baseline["event"].to_numpy()
    fits, frame = [], baseline
    for frame, terms in completed_terms(name, refit, baseline):  # noqa: B007
        fits.append(fit_weibull(terms, time, event, scale, refit.engine, weight, design))
    fit, degrees = _pool(fits, df)
    return Pooled(fit, degrees, errors, len(fits), frame)


def completed_terms(
    name: str, refit: Refit, baseline: pl.DataFrame
) -> Iterator[tuple[pl.DataFrame, dict[str, Floats]]]:
    """Each imputation of the baseline, with the values of the terms."""
    needs = refit_needs(name, refit)
    for frame in completed(baseline, refit, needs.place, needs.required):
        terms = term_values(frame, needs.terms, needs.place)
        for term, values in terms.items() if refit.impute else ():
            if not np.isfinite(values).all():
                raise FitError(
                    f"The term {term} cannot be computed from some imputed values. Declare impossible values "
                    "as missing, or rewrite the term."
                )
        yield frame, terms


def _design(baseline: pl.DataFrame, refit: Refit) -> tuple[str, Design | None]:
    """The kind of standard errors, and the design if rows are not independent, as one person's are not."""
    given = design_of(baseline)
    person = baseline["id"].rle_id().to_numpy() if refit.baseline.exam == "every_exam" else None
    if given.keys() - {"weight"}:
        cluster = given.get("cluster", person)
        return "survey", sampling_design(
            baseline.height, True, given.get("stratum"), cluster, given.get("sampled")
        )
    if person is not None:
        return "person", independent_clusters(person)
    return ("robust" if given else "model"), None


def _pool(fits: list[WeibullFit], df: float) -> tuple[WeibullFit, list[float]]:
    """The mean estimate, with covariance W + (1 + 1 / m) B (Rubin, 1987)."""
    first = fits[0]
    if len(fits) == 1:
        return first, [df] * len(first.estimates)
    if any(fit.terms != first.terms for fit in fits):
        raise FitError("A term varies in some imputations and not in others. Remove the rarest term.")
    values = np.array([list(fit.estimates.values()) for fit in fits])
    within = np.array([fit.covariance for fit in fits])
    covariance = within.mean(axis=0) + (1 + 1 / len(fits)) * np.cov(values, rowvar=False)
    pooled = [rubin(list(values[:, k]), list(np.sqrt(within[:, k, k])), df) for k in range(values.shape[1])]
    theta1, se, _ = pooled[-1]
    fit = replace(
        first,
        estimates={term: mean for term, (mean, _, _) in zip(first.estimates, pooled, strict=True)},
        covariance=covariance,
        log_likelihood=fmean(fit.log_likelihood for fit in fits),
        theta1_chi2=None if first.theta1_chi2 is None else (theta1 / se) ** 2,
        fitter=None,
    )
    return fit, [degrees for _, _, degrees in pooled]

"""Fitting a baseline: the errors that its design calls for, and Rubin's rules over its imputations."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.missing_inputs import completed, not_computable
from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.cox import CoxFitter
from cohortrisk.analyses.refit.fitter import Fit, Fitter, Outcomes
from cohortrisk.analyses.refit.needs import Form, refit_form, refit_needs
from cohortrisk.analyses.refit.predictors import Predictors
from cohortrisk.analyses.refit.refusals import refuse_long_horizons, refuse_small_counts
from cohortrisk.analyses.refit.weibull import WeibullFitter
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.sampling import Design, independent_clusters, sampling_design
from cohortrisk.stats.weibull.failure import FitError


@dataclass(frozen=True)
class Pooled:
    fit: Fit
    predictors: Predictors
    df: dict[str, float]
    """Of each estimate: finite for a survey or with imputation."""
    errors: str
    """model, robust, person or survey."""
    design_df: float
    fits: list[Fit]
    """Of each imputation."""
    completed: pl.DataFrame
    """The baseline, with its last imputation."""
    values: Mapping[str, Floats]
    """Of the terms, in `completed`."""

    @property
    def likelihood_holds(self) -> bool:
        """Whether AIC and likelihood-ratio tests do."""
        return not self.fit.sandwich and len(self.fits) == 1


def fitter_of(refit: Refit, form: Form) -> Fitter:
    if form.scale:
        return WeibullFitter(form.scale, refit.engine)
    return CoxFitter(refit.horizons, competing=refit.family == "fine_gray")


def fit_refit(name: str, refit: Refit, baseline: pl.DataFrame, min_count: int | None = None) -> Pooled:
    """The fit to a baseline that is `in_order`. Raises FitError if there is none."""
    if baseline.is_empty():
        raise FitError("Nobody entered it. The participant flow shows why.")
    form, outcomes = refit_form(name, refit), Outcomes.of(baseline)
    refuse_long_horizons(name, refit.horizons, outcomes.time.max())
    errors, design = _design(baseline, refit)
    df = design.df if design and errors == "survey" else math.inf
    if df < 1:
        raise FitError("There are too few clusters for standard errors. Check people.cluster.")
    predictors, fitter = Predictors.of(name, form, baseline), fitter_of(refit, form)
    if min_count:
        refuse_small_counts(predictors, refit.horizons, baseline, min_count)
    fits, frame = [], baseline
    for frame, terms in completed_terms(name, refit, baseline, predictors):  # noqa: B007
        fits.append(fitter.fit(terms, outcomes, design))
    fit, degrees = _pool(fits, df)
    by_estimate = dict(zip(fit.estimates, degrees, strict=True))
    return Pooled(fit, predictors, by_estimate, errors, df, fits, frame, terms)


def completed_terms(
    name: str, refit: Refit, baseline: pl.DataFrame, predictors: Predictors
) -> Iterator[tuple[pl.DataFrame, Mapping[str, Floats]]]:
    """Each imputation of the baseline, with the values of the terms."""
    needs = refit_needs(name, refit)
    for frame in completed(baseline, refit, needs.place, needs.required, needs.optional):
        terms = predictors.values(frame)
        for term, values in terms.items() if refit.impute else ():
            if not np.isfinite(values).all():
                raise FitError(not_computable(term))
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
    return ("robust" if given or refit.family == "fine_gray" else "model"), None


def _pool(fits: list[Fit], df: float) -> tuple[Fit, list[float]]:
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
    estimates = {term: mean for term, (mean, _, _) in zip(first.estimates, pooled, strict=True)}
    return first.pooled(fits, estimates, covariance), [degrees for _, _, degrees in pooled]

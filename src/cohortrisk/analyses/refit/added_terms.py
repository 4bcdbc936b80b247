"""The test of what a refit's terms add to the model that it extends."""

from typing import Any

import numpy as np

from cohortrisk.analyses.refit.fitter import Fitter, Outcomes
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.stats.joint_tests import wald_test
from cohortrisk.stats.wald import chi_square_p
from cohortrisk.stats.weibull.failure import FitError


def added_terms_test(pooled: Pooled, fitter: Fitter) -> tuple[dict[str, Any], str | None]:
    """Cells of `fits`, and a note. The comparison is with that model's risk as the only term."""
    fit, extension = pooled.fit, pooled.predictors.extension
    added = [name for name in fit.terms if extension and name != extension.term]
    if not extension or not added:
        return {}, None
    found = _likelihood_ratio(pooled, fitter, len(added)) if pooled.likelihood_holds else _wald(pooled, added)
    if found is None or found[1] is None:
        return {}, "These people are too few, or in too few clusters, for a test of the added terms."
    cells = {"added_chi2": found[0], "added_df": len(added), "added_p_value": found[1]}
    return cells, None if pooled.likelihood_holds else "The test of the added terms is Wald's."


def _likelihood_ratio(pooled: Pooled, fitter: Fitter, df: int) -> tuple[float, float] | None:
    extension, baseline = pooled.predictors.extension, pooled.completed
    assert extension
    try:
        reduced = fitter.fit_for_risks({extension.term: extension.values(baseline)}, Outcomes.of(baseline))
    except FitError:
        return None
    chi2 = max(0.0, 2 * (pooled.fit.log_likelihood - reduced.log_likelihood))
    return chi2, chi_square_p(chi2, df)


def _wald(pooled: Pooled, added: list[str]) -> tuple[float, float | None] | None:
    positions = [list(pooled.fit.estimates).index(name) for name in added]
    return wald_test(
        [np.array([fit.estimates[name] for name in added]) for fit in pooled.fits],
        [fit.covariance[np.ix_(positions, positions)] for fit in pooled.fits],
        pooled.design_df,
    )

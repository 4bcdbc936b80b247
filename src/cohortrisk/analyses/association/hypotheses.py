"""The tests of an association: trend, any difference, non-linearity, interaction and proportional hazards."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.fitting import Coefficients
from cohortrisk.analyses.association.ratios import Fits
from cohortrisk.analyses.baseline.groups import Group
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.joint_tests import adjusted_wald_p, wald_test
from cohortrisk.stats.rubin import pooled_chi_square_p
from cohortrisk.stats.sampling import Design

_UNDETERMINED = "No test: too few events or clusters."


def model_tests(fits: Fits, coding: Coding, empty_levels: Sequence[int]) -> Iterator[Fields]:
    """Of one adjustment set in everyone. Levels that nobody has are not tested."""
    about, own = {"subject": coding.name, "_of_exposure": True}, fits.exposure
    if coding.ordered:
        yield about | {"test": "trend"} | _trend(fits)
    if coding.form == "spline" or len(coding.labels) > 2:
        absent = [own[coding.compared.index(k)] for k in empty_levels if own and k != coding.reference]
        yield about | {"test": "overall"} | _all_zero(fits, [k for k in own if k not in absent])
    if coding.form == "spline":
        yield about | {"test": "nonlinearity"} | _all_zero(fits, own[1:])
    for position, results in enumerate(zip(*(model.time_trends for model in fits.models), strict=True)):
        about = {"test": "proportional_hazards", "subject": results[0][0], "_of_exposure": position == 0}
        yield about | _score_test([result for _, result in results], fits.df)


def _wald(estimates: Sequence[Floats], covariances: Sequence[Floats], df: float) -> Fields:
    if (result := wald_test(estimates, covariances, df)) is None or result[1] is None:
        return {"note": _UNDETERMINED}
    return {"chi2": result[0], "df": len(estimates[0]), "p_value": result[1]}


def _of_columns(found: Sequence[Coefficients], columns: Sequence[int], df: float) -> Fields:
    if any(one.without_error.intersection(columns) for one in found):
        return {"note": _UNDETERMINED}
    square = np.ix_(columns, columns)
    return _wald([one.estimates[columns] for one in found], [one.covariance[square] for one in found], df)


def _all_zero(fits: Fits, columns: Sequence[int]) -> Fields:
    if fits.problem(columns) or not columns:
        return {"note": fits.failure or "No test: a coefficient has no estimate."}
    return _of_columns(fits.coefficients, columns, fits.df)


def _trend(fits: Fits) -> Fields:
    found = [
        one.trend for one in fits.models if one.trend and one.trend.exposure[0] not in one.trend.problems
    ]
    if fits.failure or len(found) < len(fits.models):
        return {"note": fits.failure or "No test: the trend has no estimate."}
    return _of_columns(found, found[0].exposure, fits.df)


def _score_test(results: Sequence[tuple[float, int] | None], df: float) -> Fields:
    found = [one for one in results if one is not None]
    if len(found) < len(results) or len({size for _, size in found}) > 1:
        return {"note": "No test: the term has no estimate, or too few events."}
    statistics, size = [statistic for statistic, _ in found], found[0][1]
    if (p_value := adjusted_wald_p(fmean(statistics), size, df)) is None:
        return {"note": _UNDETERMINED}
    if len(found) > 1:  # The D2 rule knows nothing of a design with few clusters.
        p_value = max(pooled_chi_square_p(statistics, size), p_value if df < np.inf else 0)
    return {"chi2": fmean(statistics), "df": size, "p_value": p_value}


def interaction_test(groups: Sequence[tuple[Group, Fits]], design: Design) -> Fields:
    """That the exposure's coefficients are the same in each group's own model.

    It compares the groups that have an estimate, and the coefficients that they all have.
    """
    known = [(group, fits) for group, fits in groups if not group.missing and group.members.any()]
    estimated = {
        group.label: {
            position
            for position, k in enumerate(fits.exposure)
            if not (fits.problem([k]) or fits.lacks_error([k]))
        }
        for group, fits in known
    }
    compared = [(group, fits) for group, fits in known if estimated[group.label]]
    shared = sorted(set.intersection(*filter(None, estimated.values()))) if compared else []
    if len(compared) < 2 or not shared:
        return {"note": "No test: fewer than two groups have an estimate."}
    size = len(shared)
    differences = np.kron(np.diff(np.eye(len(compared)), axis=0), np.eye(size))
    estimates, covariances = [], []
    for imputation in range(len(compared[0][1].models)):
        stacked, covariance = _stacked(compared, imputation, shared, design)
        estimates.append(differences @ stacked)
        covariances.append(differences @ covariance @ differences.T)
    partial = len(compared) < len(known) or size < len(compared[0][1].exposure)
    note = {"note": "Groups or levels with no estimate are not compared."} if partial else {}
    return note | _wald(estimates, covariances, design.df)


def _stacked(
    groups: Sequence[tuple[Group, Fits]], imputation: int, shared: list[int], design: Design
) -> tuple[Floats, Floats]:
    """The groups' estimates end to end. They are independent unless they share a survey's units."""
    size = len(shared)
    estimates, covariance, influences = [], np.zeros((len(groups) * size,) * 2), []
    for number, (group, fits) in enumerate(groups):
        model, columns = fits.models[imputation], [fits.exposure[position] for position in shared]
        own = slice(number * size, (number + 1) * size)
        estimates.append(model.coefficients.estimates[columns])
        covariance[own, own] = model.coefficients.covariance[np.ix_(columns, columns)]
        if model.influences is not None:
            whole = np.zeros((size, len(group.members)))
            whole[:, group.members] = model.influences[shared]
            influences += list(whole)
    return np.concatenate(estimates), design.covariances(influences) if influences else covariance

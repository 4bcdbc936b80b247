"""Chi-square tests of calibration, over groups of predicted risk."""

import math

import numpy as np

from cohortrisk.analyses.validation.metrics.risk_groups import FEWEST_EVENTS, RiskGroup, without_sparse
from cohortrisk.messages import Labelled, Message, say, sentences
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cloglog import cloglog, density
from cohortrisk.stats.estimate import ROUNDING, Fields, NotEstimableError
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import chi_square_p

MODIFIED_GND = Labelled("calibration_test (a modified gnd)", "the modified GND test")
_NO_DESIGN_EFFECT = "Too few events or clusters to estimate the survey's design effect."
_SMALLEST_P = 1e-300


def hosmer_lemeshow(ranked: Ranked, groups: list[RiskGroup], fitted_here: bool, df: int | None) -> Fields:
    """Σ n (observed - mean risk)² / (mean risk (1 - mean risk)) (Hosmer and Lemeshow, 1980).

    n counts people. With censoring this is D'Agostino and Nam's (2004) form. Unless `df` is given it is
    the number of groups, less two if the model was fitted on these very people.
    """
    follow_up = ranked.follow_up
    follow_up.require_horizon()
    if not all(group.follow_up.reaches_horizon for group in groups):
        raise NotEstimableError("In one of the risk groups nobody is followed to the horizon.")
    df = _degrees_of_freedom(groups, fitted_here, df)
    binomial = np.array([g.mean_risk * (1 - g.mean_risk) / len(g.follow_up) for g in groups])
    sparse = sum(len(g.follow_up) * min(g.mean_risk, 1 - g.mean_risk) < 1 for g in groups)
    liberal = say("With censoring this test rejects too often; use ", MODIFIED_GND, ".")
    return _first_order(
        ranked,
        groups,
        binomial,
        df,
        liberal if len(follow_up.censored) else None,
        "Some risk groups expect under one event or non-event, so p is unreliable." if sparse else None,
    )


def gnd(ranked: Ranked, groups: list[RiskGroup], fitted_here: bool) -> Fields:
    """Σ (observed - mean risk)² / Greenwood variance, on groups - 1 df (Demler, Paynter and Cook, 2015).

    It rejects a true model that was fitted elsewhere about twice as often as it should, and its note says so.
    """
    merged, note = _testable(ranked, groups)
    variance = np.array([group.simple_variance for group in merged])
    liberal = say("For a model fitted elsewhere this test rejects too often; use ", MODIFIED_GND, ".")
    return _first_order(ranked, merged, variance, len(merged) - 1, note, None if fitted_here else liberal)


def calibration_test(ranked: Ranked, groups: list[RiskGroup], fitted_here: bool) -> Fields:
    """Our modification of `gnd`, which takes each variance at the predicted risk r, not the observed F.

    Greenwood's variance is multiplied by r (1 - r) / (F (1 - F)), so a group with few events by chance does
    not get a small variance too. The df are those of Hosmer-Lemeshow, which it equals with no censoring.
    """
    merged, note = _testable(ranked, groups)
    df = _degrees_of_freedom(merged, fitted_here, None)
    predicted = np.array([group.mean_risk for group in merged])
    observed = np.array([group.observed.value for group in merged])
    variance = np.array([group.simple_variance for group in merged])
    variance *= predicted * (1 - predicted) / (observed * (1 - observed))
    if ranked.follow_up.design.simple:
        return _test(_statistic(merged, variance), df, note)
    corrected = _second_order(ranked, merged, _statistic(merged, variance), df)
    return corrected | {"df": df, "note": sentences(note, "Corrected for the survey's design.")}


def _testable(ranked: Ranked, groups: list[RiskGroup]) -> tuple[list[RiskGroup], str | None]:
    """The groups with the sparse ones merged, and a note if any were."""
    ranked.follow_up.require_events()
    ranked.follow_up.require_horizon()
    merged = without_sparse(ranked, groups)
    if len(merged) < 2:
        raise NotEstimableError(f"Needs two risk groups with at least {FEWEST_EVENTS} events and a control.")
    note = f"Sparse risk groups were merged, leaving {len(merged)}." if len(merged) < len(groups) else None
    return merged, note


def _degrees_of_freedom(groups: list[RiskGroup], fitted_here: bool, given: int | None) -> int:
    """Of a test whose variances come from the predicted risks."""
    if not all(0 < group.mean_risk < 1 for group in groups):
        raise NotEstimableError("One of the risk groups has a mean risk of 0, 1 or more.")
    df = given or (len(groups) - 2 if fitted_here else len(groups))
    if df < 1:
        raise NotEstimableError("Too few distinct risks, or too few events, to form three groups.")
    return df


def _statistic(groups: list[RiskGroup], variance: Floats) -> float:
    gap = np.array([group.observed.value - group.mean_risk for group in groups])
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        statistic = float((gap**2 / variance).sum())
    if not np.isfinite(statistic):
        raise NotEstimableError("One of the risk groups has a mean risk too close to 0.")
    return statistic


def _test(statistic: float, df: int, *notes: Message | str | None) -> Fields:
    return {
        "estimate": statistic,
        "df": df,
        "p_value": chi_square_p(statistic, df),
        "note": sentences(*notes),
    }


def _first_order(
    ranked: Ranked, groups: list[RiskGroup], variance: Floats, df: int, *notes: Message | str | None
) -> Fields:
    """The test which, in a survey, is divided by the mean design effect."""
    statistic = _statistic(groups, variance)
    if ranked.follow_up.design.simple:
        return _test(statistic, df, *notes)
    note = "Divided by the survey's mean design effect."
    return _test(statistic / _design_effect(ranked, groups), df, *notes, note)


def _design_effect(ranked: Ranked, groups: list[RiskGroup]) -> float:
    """The mean over groups of design variance over simple variance (Rao and Scott's first order, 1981)."""
    effects = [g.observed.se**2 / g.simple_variance for g in groups if g.observed.se is not None]
    if not effects or ranked.follow_up.design.df < 1:
        raise NotEstimableError(_NO_DESIGN_EFFECT)
    return sum(effects) / len(effects)


def _second_order(ranked: Ranked, groups: list[RiskGroup], statistic: float, df: int) -> Fields:
    """Rao and Scott's (1984) second-order correction, which allows for groups that share clusters.

    P is from the F distribution, on Satterthwaite's df. The statistic is the chi-square that gives that P on
    the test's own df, so that it reads like any other and can be combined over imputations.
    """
    from scipy.special import chdtrc, chdtri, fdtrc

    design, influences = ranked.follow_up.design, np.zeros((len(groups), len(ranked.risk)))
    for row, group in zip(influences, groups, strict=True):
        row[np.sort(ranked.order[group.start : group.stop])] = group.observed.influence
    errors = np.sqrt([group.simple_variance for group in groups])
    effects = design.covariances(influences) / np.outer(errors, errors)
    if df < len(groups):
        # A fitted intercept and slope take up these two patterns of residuals.
        u = cloglog(np.array([group.mean_risk for group in groups]))
        fitted = np.column_stack([density(u), density(u) * u]) / errors[:, None]
        residual = np.eye(len(groups)) - fitted @ np.linalg.pinv(fitted)
        effects = residual @ effects @ residual
    total = float(np.trace(effects))
    if total <= ROUNDING or design.df < 1:
        raise NotEstimableError(_NO_DESIGN_EFFECT)
    satterthwaite, ratio = total**2 / float((effects**2).sum()), statistic / total
    if math.isinf(design.df):
        p_value = float(chdtrc(satterthwaite, ratio * satterthwaite))
    else:
        p_value = float(fdtrc(satterthwaite, satterthwaite * design.df, ratio))
    equivalent = float(chdtri(df, p_value)) if p_value > _SMALLEST_P else ratio * df
    return {"estimate": equivalent, "p_value": p_value}

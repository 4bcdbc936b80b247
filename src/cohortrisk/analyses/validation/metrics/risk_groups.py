"""Groups of predicted risk, and the two chi-square tests over them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cohortrisk.messages import Labelled, Message, say, sentences
from cohortrisk.stats.arrays import Floats, Integers, dot, run_edges
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError, or_reason
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.lazy import lazy
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import CLOGLOG, chi_square_p

FEWEST_EVENTS = 5
_USE_GND = say("With censoring this test rejects too often; use ", Labelled("gnd", "GND"), ".")


@dataclass(frozen=True)
class RiskGroup:
    """The people from rank `start` up to `stop` in risk, which runs from `low` to `high`."""

    start: int
    stop: int
    low: float
    high: float
    follow_up: FollowUp
    mean_risk: float

    @property
    def observed(self) -> Estimate:
        return self.follow_up.observed

    @lazy
    def simple_variance(self) -> float:
        """The observed risk's variance in a simple random sample of this size: Greenwood's."""
        people, influence = self.follow_up, self.observed.influence
        per_weight = influence / people.weight if people.design.weighted else influence
        return dot(influence, per_weight) * people.total / len(people)

    @property
    def testable(self) -> bool:
        people = self.follow_up
        return len(people.cases) >= FEWEST_EVENTS and people.reaches_horizon and self.observed.value < 1

    def cells(self) -> Fields:
        people = len(self.follow_up)
        cells = or_reason(lambda: self.observed.cells(CLOGLOG))
        observed = cells.get("estimate")
        if "se" in cells:
            cells["_cloglog_se"] = cells["se"] * CLOGLOG.slope(cells["estimate"])
        return {
            "people": people,
            "events": len(self.follow_up.cases),
            "risk_low": self.low,
            "risk_high": self.high,
            "mean_risk": self.mean_risk,
            "observed_risk": observed,
            "expected": people * self.mean_risk,
            "observed": None if observed is None else people * observed,
        } | {
            column: cells.get(column)
            for column in ("ci_low", "ci_high", "note", "_cloglog_se", "_interval_df")
        }


def risk_groups(ranked: Ranked, count: int = 10) -> list[RiskGroup]:
    """Groups cut at the quantiles of risk (type 7), closed on the right and the lowest also on the left.

    Equal cut points are merged and empty groups dropped, so tied risks stay together.
    """
    if not len(ranked.risk):
        return []
    cuts = ranked.quantiles(np.arange(count + 1), count)
    cuts = cuts[run_edges(cuts)[:-1]]
    cuts = np.repeat(cuts, 2) if len(cuts) == 1 else cuts
    edges: Integers = np.append(0, np.searchsorted(ranked.ascending, cuts[1:], side="right"))
    edges[-1] = len(ranked.risk)
    spans = zip(pairwise(edges.tolist()), pairwise(cuts.tolist()), strict=True)
    return [_group(ranked, *ranks, *risks) for ranks, risks in spans if ranks[0] < ranks[1]]


def _group(ranked: Ranked, start: int, stop: int, low: float, high: float) -> RiskGroup:
    rows = np.sort(ranked.order[start:stop])
    people = ranked.follow_up.take(rows, ranked.follow_up.reaches_horizon)
    return RiskGroup(start, stop, low, high, people, dot(people.weight, ranked.risk[rows]) / people.total)


def hosmer_lemeshow(ranked: Ranked, groups: list[RiskGroup], fitted_here: bool, df: int | None) -> Fields:
    """Σ n (observed - mean risk)² / (mean risk (1 - mean risk)) (Hosmer and Lemeshow, 1980).

    n counts people. With censoring this is D'Agostino and Nam's (2004) form. Unless `df` is given it is
    the number of groups, less two if the model was fitted on these very people.
    """
    follow_up = ranked.follow_up
    follow_up.require_horizon()
    if not all(group.follow_up.reaches_horizon for group in groups):
        raise NotEstimableError("In one of the risk groups nobody is followed to the horizon.")
    if not all(0 < group.mean_risk < 1 for group in groups):
        raise NotEstimableError("One of the risk groups has a mean risk of 0, 1 or more.")
    df = df or len(groups) - 2 * fitted_here
    if df < 1:
        raise NotEstimableError("Too few distinct risks to form three groups.")
    binomial = np.array([g.mean_risk * (1 - g.mean_risk) / len(g.follow_up) for g in groups])
    sparse = sum(len(g.follow_up) * min(g.mean_risk, 1 - g.mean_risk) < 1 for g in groups)
    return _test(
        ranked,
        groups,
        binomial,
        df,
        _USE_GND if len(follow_up.censored) else None,
        "Some risk groups expect under one event or non-event, so p is unreliable." if sparse else None,
    )


def gnd(ranked: Ranked, groups: list[RiskGroup], fitted_here: bool) -> Fields:
    """Σ (observed - mean risk)² / Greenwood variance, on groups - 1 df (Demler, Paynter and Cook, 2015).

    From the lowest risk up, a group with under 5 events, or with no variance at the horizon, is merged
    with the next; the last is merged with the one before. The lost degree of freedom suits a model fitted
    on these people. For any other it makes p too small, and the note says so where that decides the test.
    """
    ranked.follow_up.require_events()
    ranked.follow_up.require_horizon()
    merged = list(groups)
    while len(merged) > 1 and (weak := [k for k, group in enumerate(merged) if not group.testable]):
        at = min(weak[0], len(merged) - 2)
        lower, upper = merged[at : at + 2]
        merged[at : at + 2] = [_group(ranked, lower.start, upper.stop, lower.low, upper.high)]
    if len(merged) < 2:
        raise NotEstimableError(f"Needs two risk groups with at least {FEWEST_EVENTS} events and a control.")
    variance = np.array([group.simple_variance for group in merged])
    note = f"Sparse risk groups were merged, leaving {len(merged)}." if len(merged) < len(groups) else None
    test = _test(ranked, merged, variance, len(merged) - 1, note)
    if not fitted_here and test["p_value"] < 0.05 <= chi_square_p(test["estimate"], len(merged)):
        borderline = "With one more df, as suits a model fitted elsewhere, p exceeds 0.05."
        test["note"] = sentences(test["note"], borderline)
    return test


def _test(
    ranked: Ranked, groups: list[RiskGroup], variance: Floats, df: int, *notes: Message | str | None
) -> Fields:
    gap = np.array([group.observed.value - group.mean_risk for group in groups])
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        statistic = float((gap**2 / variance).sum())
    if not np.isfinite(statistic):
        raise NotEstimableError("One of the risk groups has a mean risk too close to 0.")
    if not ranked.follow_up.design.simple:
        statistic /= _design_effect(ranked, groups)
        notes = (*notes, "Divided by the survey's mean design effect.")
    return {
        "estimate": statistic,
        "df": df,
        "p_value": chi_square_p(statistic, df),
        "note": sentences(*notes),
    }


def _design_effect(ranked: Ranked, groups: list[RiskGroup]) -> float:
    """The mean over groups of design variance over simple variance (Rao and Scott's first order, 1981)."""
    effects = [g.observed.se**2 / g.simple_variance for g in groups if g.observed.se is not None]
    if not effects or ranked.follow_up.design.df < 1:
        raise NotEstimableError("Too few events or clusters to estimate the survey's design effect.")
    return sum(effects) / len(effects)

"""Classifying people at a guideline's thresholds of risk. Positive is at or above the threshold."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cohortrisk.messages import sentences
from cohortrisk.stats.arrays import Flags, Floats, Integers, dot
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError, or_reason
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import LOGIT


def risk_classes(ranked: Ranked, thresholds: Sequence[float]) -> Integers:
    """For each person, the number of thresholds that their risk reaches."""
    return np.searchsorted(thresholds, ranked.risk, side="right")


def threshold_rows(ranked: Ranked, thresholds: Sequence[float]) -> Iterator[Fields]:
    """Rows of `thresholds`. `people` and `events` count those at or above the threshold."""
    follow_up = ranked.follow_up
    for threshold in thresholds:
        positive = ranked.risk >= threshold
        counts = {"people": int(positive.sum()), "events": int(positive[follow_up.cases].sum())}
        for metric, estimator in _ESTIMATORS.items():
            cells = or_reason(estimator, follow_up, positive)
            yield {"threshold": threshold, "metric": metric} | counts | cells


def _above(follow_up: FollowUp, positive: Flags) -> Fields:
    return _proportion(follow_up.mean(positive.astype(np.float64)), follow_up.weight, positive)


def _sensitivity(follow_up: FollowUp, positive: Flags) -> Fields:
    return _share_of(follow_up, follow_up.is_case, positive, "No events by the horizon.")


def _specificity(follow_up: FollowUp, positive: Flags) -> Fields:
    return _share_of(follow_up, ~follow_up.is_case, ~positive, "No controls: everyone has the event.")


def _positive_predictive_value(follow_up: FollowUp, positive: Flags) -> Fields:
    return _share_of(follow_up, positive, follow_up.is_case, "Nobody is at or above the threshold.")


def _negative_predictive_value(follow_up: FollowUp, positive: Flags) -> Fields:
    return _share_of(follow_up, ~positive, ~follow_up.is_case, "Nobody is below the threshold.")


_ESTIMATORS: dict[str, Callable[[FollowUp, Flags], Fields]] = {
    "above": _above,
    "sensitivity": _sensitivity,
    "specificity": _specificity,
    "ppv": _positive_predictive_value,
    "npv": _negative_predictive_value,
}


def _share_of(follow_up: FollowUp, members: Flags, counted: Flags, if_nobody: str) -> Fields:
    """Cases and controls are weighted as in the AUC (Blanche, Dartigues and Jacqmin-Gadda, 2013)."""
    follow_up.require_horizon()
    if not members.any():
        raise NotEstimableError(if_nobody)
    return _proportion(follow_up.mean_among(members, counted), follow_up.known_weight * members, counted)


def _proportion(share: Estimate, weight: Floats, counted: Flags) -> Fields:
    """A share of 0 or 1 has no Wald interval. It gets Clopper and Pearson's, on Kish's effective number."""
    seen = counted[weight > 0]
    if seen.any() and not seen.all():
        return share.cells(LOGIT)
    limit = 0.025 ** (dot(weight, weight) / float(weight.sum()) ** 2)
    note = sentences(share.note, "The interval is the exact binomial one, on the effective number of people.")
    if seen.all():
        return {"estimate": 1.0, "ci_low": limit, "ci_high": 1.0, "note": note}
    return {"estimate": 0.0, "ci_low": 0.0, "ci_high": 1 - limit, "note": note}

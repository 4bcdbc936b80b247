"""Estimates without standard errors, for the bootstrap."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup
from cohortrisk.analyses.validation.metrics.records import METRICS, metric_named
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction, Sample

RESAMPLED = tuple(metric.name for metric in METRICS if metric.resampled)


def point_estimates(
    sample: Sample, prediction: Prediction, compare_crude: bool, metrics: Sequence[str] = RESAMPLED
) -> dict[str, float | None]:
    """The value of each metric as the `validation` table has it, or None if it cannot be estimated."""
    ranked = rank(sample, replace(prediction, crude=True))
    against = {
        True: ModelInGroup(ranked, together=False),
        False: ModelInGroup(replace(ranked, follow_up=ranked.follow_up.net()), together=False),
    }
    values: dict[str, float | None] = dict.fromkeys(metrics)
    for metric in map(metric_named, metrics):
        with suppress(NotEstimableError):
            model = against[prediction.crude if metric.of_calibration else compare_crude]
            values[metric.name] = metric.estimate(model).value
    return values

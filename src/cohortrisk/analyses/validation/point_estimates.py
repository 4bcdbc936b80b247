"""Estimates without standard errors, for the bootstrap."""

from collections.abc import Sequence
from contextlib import suppress

from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup
from cohortrisk.analyses.validation.metrics.records import METRICS, metric_named
from cohortrisk.stats.estimate import Estimate, NotEstimableError
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction, Sample

RESAMPLED = tuple(metric.name for metric in METRICS if metric.resampled)


def point_estimates(
    sample: Sample, prediction: Prediction, metrics: Sequence[str] = RESAMPLED
) -> dict[str, float | None]:
    """The value of each metric as the `validation` table has it, or None if it cannot be estimated."""
    model = ModelInGroup(rank(sample, prediction), together=False)
    values: dict[str, float | None] = dict.fromkeys(metrics)
    for name in metrics:
        with suppress(NotEstimableError):
            found = metric_named(name).estimator(model)
            values[name] = found.value if isinstance(found, Estimate) else found.get("estimate")
    return values

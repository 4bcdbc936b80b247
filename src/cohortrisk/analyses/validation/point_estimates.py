"""Estimates without standard errors, for the bootstrap."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup
from cohortrisk.analyses.validation.metrics.records import METRICS, metric_named
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.ordering import stable_order
from cohortrisk.stats.ranked import Ranked, in_order_of_time, risk_of
from cohortrisk.stats.sample import Prediction, Sample

RESAMPLED = tuple(metric.name for metric in METRICS if metric.resampled)


class Followed:
    """A sample whose follow-up is worked out once, for all the models that are scored on it.

    People who leave together keep the sample's order, so that must be a fixed one.
    """

    def __init__(self, sample: Sample) -> None:
        self._people = len(sample)
        self._rows, crude = in_order_of_time(sample, lambda _: np.arange(len(sample)))
        self._follow_up = {True: crude, False: crude.net() if len(crude.deaths) else crude}

    def rank(self, prediction: Prediction) -> Ranked:
        risk = risk_of(prediction, self._people)[self._rows]
        return Ranked(self._follow_up[prediction.crude], risk, *stable_order(risk))

    def point_estimates(
        self, prediction: Prediction, compare_crude: bool, metrics: Sequence[str] = RESAMPLED
    ) -> dict[str, float | None]:
        """The value of each metric as the `validation` table has it, or None if it cannot be estimated."""
        ranked = self.rank(prediction)
        own = ModelInGroup(ranked, together=False)
        shared = ModelInGroup(replace(ranked, follow_up=self._follow_up[compare_crude]), together=False)
        values: dict[str, float | None] = dict.fromkeys(metrics)
        for metric in map(metric_named, metrics):
            with suppress(NotEstimableError):
                values[metric.name] = metric.estimate(own if metric.of_calibration else shared).value
        return values

"""Every statistic for every model and group, as result tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.validation.metrics.auc import roc_curve
from cohortrisk.analyses.validation.metrics.decision_curves import decision_curve, risk_distribution
from cohortrisk.analyses.validation.metrics.differences import paired_difference
from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup, Options
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table
from cohortrisk.stats.arrays import Flags
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError, or_reason
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import Ranked, arrange
from cohortrisk.stats.sample import Prediction, Sample, one_each
from cohortrisk.stats.wald import Scale

_ROWS = ("validation", "risk_groups", "model_differences")
_CURVES = ("roc_curves", "calibration_curves", "risk_distribution", "decision_curves")
_DEFAULTS = Options()
_THREADS = 2
"""Groups worked on at once. Everyone is a third of the work, so more would only cost memory."""
_PEOPLE_FOR_THREADS = 50_000


def validation_statistics(
    name: str,
    sample: Sample,
    predictions: Sequence[Prediction],
    groups: Mapping[str, Flags],
    options: Options = _DEFAULTS,
) -> Tables:
    """The validation of each model in each group, in that order.

    `groups` maps a label to the mask of its members. Of each pair of models the later is the reference. A
    statistic that cannot be estimated is empty, with the reason in `note`; such a curve is left out.
    """
    masks = [_mask(label, members, len(sample)) for label, members in groups.items()]
    rows, everyone, models = arrange(sample, predictions, masks)

    def work(label: str, mask: Flags) -> list[dict[str, list[Fields]]]:
        """Each model's rows of each table, for one group."""
        group = _Group(everyone, mask[rows], models, predictions)
        each = [group.describe(k, options, curves=label in options.curve_groups) for k in range(len(models))]
        for model, reference in combinations(range(len(models)), 2):
            each[model]["model_differences"] += group.compare(model, reference)
        places = ({"validation": name, "model": p.model, "group": label} for p in predictions)
        return [
            {key: [place | cells for cells in part] for key, part in parts.items()}
            for place, parts in zip(places, each, strict=True)
        ]

    if len(everyone) < _PEOPLE_FOR_THREADS:
        found = list(map(work, groups, masks))
    else:
        with ThreadPoolExecutor(min(_THREADS, pl.thread_pool_size())) as threads:
            found = list(threads.map(work, groups, masks))
    by_model = [group[model] for model in range(len(models)) for group in found]
    gathered = {key: [row for parts in by_model for row in parts[key]] for key in _ROWS + _CURVES}
    return {key: table(key, part if key in _ROWS else _points(part)) for key, part in gathered.items()}


def _mask(label: str, members: NDArray[Any], people: int) -> Flags:
    mask = one_each(f"the group {label}", members, people)
    if people and mask.dtype != bool:
        raise InputError(
            f"The group '{label}' holds {mask.dtype} values. Give true or false for each person."
        )
    return mask.astype(bool, copy=False)


def _points(curves: list[Fields]) -> pl.DataFrame | list[Fields]:
    return pl.concat([pl.DataFrame(curve) for curve in curves], how="diagonal") if curves else []


class _Group:
    """One group's follow-up, shared by the models, and the estimates that models are compared on."""

    def __init__(
        self, everyone: FollowUp, members: Flags, models: list[Ranked], predictions: Sequence[Prediction]
    ) -> None:
        self.members, self.models, self.predictions = members, models, predictions
        self.whole = bool(members.all())
        crude = replace(everyone) if self.whole else everyone.take(np.flatnonzero(members))
        self.follow_up = {True: crude, False: crude.net() if len(crude.deaths) else crude}
        self.compared: dict[tuple[int, bool, str], Estimate] = {}

    def describe(self, model: int, options: Options, curves: bool) -> dict[str, list[Fields]]:
        """One model's rows of each table."""
        prediction = self.predictions[model]
        ranked = self.models[model].within(self.members, self.follow_up[prediction.crude])
        given = ModelInGroup(ranked, options, prediction.fitted_here, self.whole)
        counts = {"people": len(ranked.follow_up), "events": len(ranked.follow_up.cases)}
        parts: dict[str, list[Fields]] = {key: [] for key in _ROWS + _CURVES}
        for metric in METRICS:
            fields = or_reason(self._fields, metric, model, given)
            parts["validation"].append({"metric": metric.name} | counts | fields)
        parts["risk_groups"] = [{"risk_group": k} | row for k, row in enumerate(given.grouped.rows, 1)]
        drawn: dict[str, Callable[[Ranked], Fields]] = {
            "roc_curves": roc_curve,
            "calibration_curves": lambda _: given.smooth.curve(),
            "risk_distribution": risk_distribution,
            "decision_curves": decision_curve,
        }
        if curves:
            for key, draw in drawn.items():
                with suppress(NotEstimableError):
                    parts[key].append(draw(ranked))
        return parts

    def _fields(self, metric: Metric, model: int, given: ModelInGroup) -> Fields:
        if not isinstance(metric.scale, Scale):
            found = metric.estimator(given)
            if isinstance(found, Estimate):
                raise TypeError(f"The metric '{metric.name}' returns an Estimate, so it needs a Wald scale.")
            return found
        estimate = metric.estimate(given)
        if metric.compared and len(self.models) > 1:
            self.compared[model, self.predictions[model].crude, metric.name] = estimate.settled()
        return estimate.cells(metric.scale)

    def compare(self, model: int, reference: int) -> Iterator[Fields]:
        """Both models are scored on the first one's outcome, so that they have the same controls."""
        crude, other = self.predictions[model].crude, self.predictions[reference]
        note = None
        if crude != other.crude and len(self.follow_up[True].deaths):
            note = f"Both are scored against {'crude' if crude else 'net'} risk, as the model predicts."

        def find(metric: Metric) -> Fields:
            first, second = (self._estimate(k, crude, metric) for k in (model, reference))
            return paired_difference(first, second, note)

        for metric in METRICS:
            if metric.compared:
                yield {"reference": other.model, "metric": metric.name} | or_reason(find, metric)

    def _estimate(self, model: int, crude: bool, metric: Metric) -> Estimate:
        key = model, crude, metric.name
        if key not in self.compared:
            ranked = self.models[model].within(self.members, self.follow_up[crude])
            self.compared[key] = metric.estimate(ModelInGroup(ranked, together=False)).settled()
        return self.compared[key]

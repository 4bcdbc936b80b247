"""Every model's statistics in one group of people, and the differences between the models."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cohortrisk.analyses.validation.metrics.auc import roc_curve
from cohortrisk.analyses.validation.metrics.decision_curves import decision_curve, risk_distribution
from cohortrisk.analyses.validation.metrics.differences import (
    difference_cells,
    discrimination_slope,
    paired_difference,
)
from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup, Options
from cohortrisk.analyses.validation.metrics.reclassification import (
    NRI_METRICS,
    net_reclassification,
    reclassification_rows,
)
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.metrics.thresholds import risk_classes, threshold_rows
from cohortrisk.bands import category_labels
from cohortrisk.messages import sentences
from cohortrisk.stats.arrays import Flags, Integers
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.sample import Prediction
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.wald import Scale

ROWS = ("validation", "risk_groups", "thresholds", "model_differences", "reclassification")
CURVES = ("roc_curves", "calibration_curves", "risk_distribution", "decision_curves")
_PAIRED = (*(metric.name for metric in METRICS if metric.compared), "idi")


class GroupStatistics:
    """Calibration holds each model to its own kind of risk. All else is on one outcome, which they share."""

    def __init__(
        self,
        everyone: FollowUp,
        members: Flags,
        models: list[Ranked],
        predictions: Sequence[Prediction],
        options: Options,
        unclustered: bool,
    ) -> None:
        self.members, self.models, self.predictions, self.options = members, models, predictions, options
        self.whole = bool(members.all())
        crude = replace(everyone) if self.whole else everyone.take(np.flatnonzero(members))
        if unclustered:
            crude = replace(crude, design=Design(len(crude), crude.design.weighted))
        self.follow_up = {True: crude, False: crude.net() if len(crude.deaths) else crude}
        self.shared_crude, self.deaths_compete = bool(options.compare_crude), bool(len(everyone.deaths))
        self.paired: dict[tuple[int, str], Estimate | Fields] = {}
        """Each model's estimates that are compared, or the note on why there is none."""
        self.classes: dict[int, Integers] = {}

    def describe(self, model: int, curves: bool) -> dict[str, list[Fields]]:
        """One model's rows of each table. Every model is described before any two are compared."""
        own, shared = self._scored(model)
        counts = {"people": len(own.ranked.follow_up), "events": len(own.ranked.follow_up.cases)}
        crude = self.predictions[model].crude
        parts: dict[str, list[Fields]] = {key: [] for key in ROWS + CURVES}
        for metric in METRICS:
            if metric.of_calibration:
                fields = self._fields(metric, model, own) | _risk_type(crude)
            else:
                fields = self._on_shared(self._fields(metric, model, shared), model)
            parts["validation"].append({"metric": metric.name} | counts | fields)
        parts["risk_groups"] = [
            {"risk_group": k} | row | _risk_type(crude) for k, row in enumerate(own.grouped.rows, 1)
        ]
        thresholds = self.options.thresholds
        parts["thresholds"] = [
            self._on_shared(row, model) for row in threshold_rows(shared.ranked, thresholds)
        ]
        if len(self.models) > 1:
            self._keep_for_pairs(model, shared.ranked)
        drawn: dict[str, Callable[[], Fields]] = {
            "roc_curves": lambda: roc_curve(shared.ranked),
            "calibration_curves": lambda: own.smooth.curve(),
            "risk_distribution": lambda: risk_distribution(own.ranked),
            "decision_curves": lambda: decision_curve(shared.ranked),
        }
        if curves:
            for key, draw in drawn.items():
                with suppress(NotEstimableError):
                    parts[key].append(draw())
        return parts

    def differences(self, model: int, reference: int) -> Iterator[Fields]:
        found = {name: self._difference(name, model, reference) for name in _PAIRED}
        if self.options.thresholds:
            found |= self._net_reclassification(model, reference)
        for name, fields in found.items():
            place = {"reference": self.predictions[reference].model, "metric": name}
            yield place | self._on_shared(fields, model, reference)

    def reclassification(self, model: int, reference: int) -> Iterator[Fields]:
        if not self.options.thresholds:
            return
        place = {"reference": self.predictions[reference].model}
        classes, labels = (
            (self.classes[model], self.classes[reference]),
            category_labels(self.options.thresholds),
        )
        for row in reclassification_rows(self.follow_up[self.shared_crude], *classes, labels):
            yield place | self._on_shared(row, model, reference)

    def _scored(self, model: int) -> tuple[ModelInGroup, ModelInGroup]:
        """The model against its own kind of risk, and against the shared kind."""
        prediction = self.predictions[model]
        ranked = self.models[model].within(self.members, self.follow_up[prediction.crude])
        own = ModelInGroup(ranked, self.options, prediction.fitted_here, self.whole)
        follow_up = self.follow_up[self.shared_crude]
        if follow_up is ranked.follow_up:
            return own, own
        return own, replace(own, ranked=replace(ranked, follow_up=follow_up))

    def _fields(self, metric: Metric, model: int, given: ModelInGroup) -> Fields:
        try:
            if not isinstance(metric.scale, Scale):
                return metric.fields(given)
            estimate = metric.estimate(given)
        except NotEstimableError as reason:
            self.paired[model, metric.name] = {"note": reason.note}
            return {"note": reason.note}
        if metric.compared and len(self.models) > 1:
            self.paired[model, metric.name] = estimate.settled()
        return estimate.cells(metric.scale)

    def _keep_for_pairs(self, model: int, ranked: Ranked) -> None:
        try:
            self.paired[model, "idi"] = discrimination_slope(ranked).settled()
        except NotEstimableError as reason:
            self.paired[model, "idi"] = {"note": reason.note}
        if self.options.thresholds:
            self.classes[model] = risk_classes(ranked, self.options.thresholds)

    def _difference(self, name: str, model: int, reference: int) -> Fields:
        first, second = self.paired[model, name], self.paired[reference, name]
        if not isinstance(first, Estimate):
            return first
        if not isinstance(second, Estimate):
            return second
        return paired_difference(first, second)

    def _net_reclassification(self, model: int, reference: int) -> dict[str, Fields]:
        follow_up = self.follow_up[self.shared_crude]
        try:
            found = net_reclassification(follow_up, self.classes[model], self.classes[reference])
        except NotEstimableError as reason:
            return {name: {"note": reason.note} for name in NRI_METRICS}
        return {name: difference_cells(estimate) for name, estimate in found.items()}

    def _on_shared(self, fields: Fields, *models: int) -> Fields:
        """The row with its kind of risk, and a note if that is not the kind that a model predicts."""
        if not self.deaths_compete:
            return fields | _risk_type(self.predictions[models[0]].crude)
        kind = _risk_type(self.shared_crude)
        if any(self.predictions[k].crude != self.shared_crude for k in models):
            note = f"Scored against {kind['risk_type']} risk, on which all the models are compared."
            return fields | kind | {"note": sentences(fields.get("note"), note)}
        return fields | kind


def _risk_type(crude: bool) -> Fields:
    return {"risk_type": "crude" if crude else "net"}

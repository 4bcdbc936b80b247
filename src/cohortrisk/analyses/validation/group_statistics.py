"""Every model's statistics in one group of people, and the differences between the models."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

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
Parts = dict[str, list[Fields]]
"""One model's rows of each table."""
Found = Estimate | Fields
"""An estimate, or else the fields of its row, such as the note on why there is none."""


class GroupStatistics:
    """Calibration holds each model to its own kind of risk. All else is on one outcome, which they share.

    Memory sets the order of the work. Calibration is done a model at a time and the rest a metric at a time,
    so that no influence values wait for a later comparison.
    """

    def __init__(
        self,
        everyone: FollowUp,
        members: Flags,
        models: list[Ranked],
        predictions: Sequence[Prediction],
        options: Options,
        unclustered: bool,
    ) -> None:
        self.predictions, self.options, self.whole = predictions, options, bool(members.all())
        crude = replace(everyone) if self.whole else everyone.take(np.flatnonzero(members))
        if unclustered:
            crude = replace(crude, design=Design(len(crude), crude.design.weighted))
        self.follow_up = {True: crude, False: crude.net() if len(crude.deaths) else crude}
        self.shared_crude, self.deaths_compete = bool(options.compare_crude), bool(len(everyone.deaths))
        self.models = [model.within(members, crude) for model in models]
        self.parts: list[Parts] = [{key: [] for key in ROWS + CURVES} for _ in models]
        self.cells: list[dict[str, Fields]] = [{} for _ in models]
        """By model and metric."""
        self.differences: dict[tuple[int, int], dict[str, Fields]] = {
            pair: {} for pair in combinations(range(len(models)), 2)
        }
        """By model and reference, and by metric."""

    def describe(self, curves: bool) -> list[Parts]:
        """Each model's rows. Of each pair of models the later is the reference."""
        models = range(len(self.models))
        for model in models:
            self._calibrate(model, curves)
        shared = [self._scored(model, self.shared_crude) for model in models]
        for metric in METRICS:
            if not metric.of_calibration:
                self._measure(metric, shared)
        if self.differences:
            self._compare("idi", [_or_note(discrimination_slope, given.ranked) for given in shared])
        for model, given in enumerate(shared):
            self._classify(model, given.ranked, curves)
        if self.options.thresholds:
            self._reclassify()
        for model in models:
            self._gather(model)
        return self.parts

    def _scored(self, model: int, crude: bool) -> ModelInGroup:
        """A copy, so that what it works out is freed with it."""
        ranked = replace(self.models[model], follow_up=self.follow_up[crude])
        return ModelInGroup(ranked, self.options, self.predictions[model].fitted_here, self.whole)

    def _calibrate(self, model: int, curves: bool) -> None:
        crude = self.predictions[model].crude
        own, kind = self._scored(model, crude), _risk_type(crude)
        groups = enumerate(own.grouped.rows, 1)
        self.parts[model]["risk_groups"] = [{"risk_group": k} | row | kind for k, row in groups]
        for metric in METRICS:
            if metric.of_calibration:
                self.cells[model][metric.name] = _cells(metric, _found(metric, own)) | kind
        if curves:
            self._draw(model, "calibration_curves", lambda: own.smooth.curve())
            self._draw(model, "risk_distribution", lambda: risk_distribution(own.ranked))

    def _measure(self, metric: Metric, shared: list[ModelInGroup]) -> None:
        found = [_found(metric, given) for given in shared]
        for model, one in enumerate(found):
            self.cells[model][metric.name] = self._on_shared(_cells(metric, one), model)
        if metric.compared:
            self._compare(metric.name, found)

    def _compare(self, name: str, found: list[Found]) -> None:
        for (model, reference), differences in self.differences.items():
            differences[name] = _difference(found[model], found[reference])

    def _classify(self, model: int, ranked: Ranked, curves: bool) -> None:
        rows = threshold_rows(ranked, self.options.thresholds)
        self.parts[model]["thresholds"] = [self._on_shared(row, model) for row in rows]
        if curves:
            self._draw(model, "roc_curves", lambda: roc_curve(ranked))
            self._draw(model, "decision_curves", lambda: decision_curve(ranked))

    def _draw(self, model: int, key: str, curve: Callable[[], Fields]) -> None:
        with suppress(NotEstimableError):
            self.parts[model][key].append(curve())

    def _reclassify(self) -> None:
        follow_up, thresholds = self.follow_up[self.shared_crude], self.options.thresholds
        classes = [risk_classes(ranked, thresholds) for ranked in self.models]
        for (model, reference), differences in self.differences.items():
            pair = classes[model], classes[reference]
            differences |= _net_reclassification(follow_up, *pair)
            place = {"reference": self.predictions[reference].model}
            for row in reclassification_rows(follow_up, *pair, category_labels(thresholds)):
                self.parts[model]["reclassification"].append(place | self._on_shared(row, model, reference))

    def _gather(self, model: int) -> None:
        """The rows of `validation` and `model_differences`, in the order of the metrics."""
        people, parts = self.follow_up[True], self.parts[model]
        counts = {"people": len(people), "events": len(people.cases)}
        parts["validation"] = [{"metric": one.name} | counts | self.cells[model][one.name] for one in METRICS]
        for reference in range(model + 1, len(self.models)):
            for name, fields in self.differences[model, reference].items():
                place = {"reference": self.predictions[reference].model, "metric": name}
                parts["model_differences"].append(place | self._on_shared(fields, model, reference))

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


def _or_note(find: Callable[[Any], Found], given: ModelInGroup | Ranked) -> Found:
    try:
        return find(given)
    except NotEstimableError as reason:
        return {"note": reason.note}


def _found(metric: Metric, given: ModelInGroup) -> Found:
    found = _or_note(metric.estimate if isinstance(metric.scale, Scale) else metric.fields, given)
    # A copy, since the model may keep the estimate, and would then keep its influence values.
    return replace(found) if isinstance(found, Estimate) else found


def _cells(metric: Metric, found: Found) -> Fields:
    if not isinstance(found, Estimate):
        return found
    assert isinstance(metric.scale, Scale)
    return found.cells(metric.scale)


def _difference(model: Found, reference: Found) -> Fields:
    if not isinstance(model, Estimate):
        return model
    if not isinstance(reference, Estimate):
        return reference
    return paired_difference(model, reference)


def _net_reclassification(follow_up: FollowUp, model: Integers, reference: Integers) -> dict[str, Fields]:
    try:
        found = net_reclassification(follow_up, model, reference)
    except NotEstimableError as reason:
        return {name: {"note": reason.note} for name in NRI_METRICS}
    return {name: difference_cells(estimate) for name, estimate in found.items()}

"""How people move between classes of risk, from a reference model to another (Pencina and others, 2008)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from cohortrisk.analyses.validation.metrics.calibration import observed_cells
from cohortrisk.stats.arrays import Integers
from cohortrisk.stats.estimate import Estimate, Fields
from cohortrisk.stats.follow_up import FollowUp

NRI_METRICS = ("nri", "nri_events", "nri_nonevents")


def net_reclassification(follow_up: FollowUp, model: Integers, reference: Integers) -> dict[str, Estimate]:
    """The categorical net reclassification improvement (NRI), from each person's class under each model.

    Of cases, it is the share who move up less the share who move down; of controls, the reverse; and in
    all, their sum. Both are weighted for censoring as in the AUC.
    """
    follow_up.require_controls()
    up = np.sign(model - reference).astype(np.float64)
    cases, controls = (follow_up.mean_among(who, up) for who in (follow_up.is_case, ~follow_up.is_case))
    estimates = cases.minus(controls), cases, follow_up.mean_among(~follow_up.is_case, -up)
    too_few = follow_up.too_few_of_either
    return {name: replace(one, too_few=too_few) for name, one in zip(NRI_METRICS, estimates, strict=True)}


def reclassification_rows(
    follow_up: FollowUp, model: Integers, reference: Integers, labels: Sequence[str]
) -> Iterator[Fields]:
    """Every cell of the cross-table, empty ones too, with its own observed risk."""
    cell = reference * len(labels) + model
    for number, (before, after) in enumerate(product(labels, labels)):
        people = follow_up.take(np.flatnonzero(cell == number), follow_up.reaches_horizon)
        classes = {"reference_class": before, "model_class": after}
        yield classes | {"people": len(people), "events": len(people.cases)} | observed_cells(people)

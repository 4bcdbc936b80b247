"""Every statistic for every model and group, as result tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.validation.group_statistics import CURVES, ROWS, GroupStatistics
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table
from cohortrisk.stats.arrays import Flags
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.ranked import arrange
from cohortrisk.stats.sample import Prediction, Sample, one_each

_DEFAULTS = Options()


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
    masks = [mask[rows] for mask in masks]
    del rows
    if options.compare_crude is None:
        options = replace(options, compare_crude=any(one.crude for one in predictions))

    def work(label: str, mask: Flags) -> list[dict[str, list[Fields]]]:
        """Each model's rows of each table, for one group."""
        group = GroupStatistics(everyone, mask, models, predictions, options, label in options.unclustered)
        each = group.describe(curves=label in options.curve_groups)
        places = ({"validation": name, "model": p.model, "group": label} for p in predictions)
        return [
            {key: [place | cells for cells in part] for key, part in parts.items()}
            for place, parts in zip(places, each, strict=True)
        ]

    found = list(map(work, groups, masks))
    by_model = [group[model] for model in range(len(models)) for group in found]
    gathered = {key: [row for parts in by_model for row in parts[key]] for key in ROWS + CURVES}
    return {key: table(key, part if key in ROWS else _points(part)) for key, part in gathered.items()}


def _mask(label: str, members: NDArray[Any], people: int) -> Flags:
    mask = one_each(f"the group {label}", members, people)
    if people and mask.dtype != bool:
        raise InputError(
            f"The group '{label}' holds {mask.dtype} values. Give true or false for each person."
        )
    return mask.astype(bool, copy=False)


def _points(curves: list[Fields]) -> pl.DataFrame | list[Fields]:
    return pl.concat([pl.DataFrame(curve) for curve in curves], how="diagonal") if curves else []

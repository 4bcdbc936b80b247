"""Paired differences between two models scored on the same people."""

from cohortrisk.stats.estimate import Estimate, Fields
from cohortrisk.stats.wald import LINEAR, two_sided_p


def paired_difference(model: Estimate, reference: Estimate, note: str | None = None) -> Fields:
    """Model minus reference, with a Wald interval and test. For uncensored AUCs this is DeLong's test."""
    difference = Estimate(
        model.value - reference.value,
        model.design,
        lambda: model.influence - reference.influence,
        note,
        too_few=model.too_few,
    )
    cells = difference.cells(LINEAR)
    cells["difference"] = cells.pop("estimate")
    if difference.se is not None:
        cells["p_value"] = two_sided_p(difference.value / difference.se, model.design.df)
    return cells

"""Differences between two models scored on the same people."""

from dataclasses import replace

from cohortrisk.stats.estimate import Estimate, Fields
from cohortrisk.stats.ranked import Ranked
from cohortrisk.stats.wald import LINEAR, two_sided_p


def paired_difference(model: Estimate, reference: Estimate) -> Fields:
    """Model minus reference. For uncensored AUCs this is DeLong's test."""
    return difference_cells(model.minus(reference))


def difference_cells(difference: Estimate) -> Fields:
    """A row of `model_differences`: the difference, with its Wald interval and test."""
    cells = difference.cells(LINEAR)
    cells["difference"] = cells.pop("estimate")
    if difference.se is not None:
        cells["p_value"] = two_sided_p(difference.value / difference.se, difference.design.df)
    return cells


def discrimination_slope(ranked: Ranked) -> Estimate:
    """The mean risk of cases less that of controls.

    Its difference between two models is the integrated discrimination improvement (Pencina and others, 2008).
    """
    follow_up = ranked.follow_up
    follow_up.require_controls()
    cases, controls = (
        follow_up.mean_among(who, ranked.risk) for who in (follow_up.is_case, ~follow_up.is_case)
    )
    return replace(cases.minus(controls), too_few=follow_up.too_few_of_either).settled()

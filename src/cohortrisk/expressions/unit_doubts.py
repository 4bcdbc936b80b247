"""Doubts that show in an expression's units alone."""

from collections.abc import Sequence
from itertools import combinations

from cohortrisk import units
from cohortrisk.expressions.types import Suspicion, Type
from cohortrisk.measures import MEASURES


def mixed_units(types: Sequence[Type]) -> Suspicion | None:
    """As in total cholesterol in mg/dL less triglycerides in mmol/L."""
    used = dict.fromkeys(one.unit for one in types if one.unit and not one.constant)
    for one, other in combinations(used, 2):
        if units.rivals(one, other):
            message = (
                f"Rows in which a value in {one} meets one in {other}. Neither was converted. To work in "
                f"{other}, divide every value by that unit, as in a / 1 {other} - b / 1 {other}, and give "
                "it as the result's `unit`."
            )
            return Suspicion("units_differ", message)
    return None


def implausible_constant(number: float, beside: Type, comparing: bool) -> Suspicion | None:
    """A number that is impossible in the unit of the measure beside it, and plausible in another.

    Added to the measure, or as a limit in least or greatest, it is suspect only in the user's own unit.
    """
    known = MEASURES.get(beside.measure or "")
    if known is None or not (known.unit and known.plausible and beside.unit) or beside.scaled:
        return None
    if number in (99, 99.9, 999):  # It keeps out a code for no value.
        return None
    low, high = known.plausible

    def plausible(unit: str) -> bool:
        size = units.conversion(unit, str(known.unit), beside.measure)
        return size is not None and low <= number * size.factor <= high

    others = [beside.users_unit] if beside.users_unit else []
    if comparing and known.unit_required:
        others += [known.unit, *known.other_units]
    meant = next(filter(plausible, others), None)
    if meant is None or plausible(beside.unit):
        return None
    message = (
        f"Rows in which {number:g} was read as {beside.unit}, the unit of {beside.measure} here. If it is in "
        f"{meant}, write {number:g} {meant}."
    )
    return Suspicion("implausible_threshold", message)

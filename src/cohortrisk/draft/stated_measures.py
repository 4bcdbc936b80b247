"""Lines for the measures that are held as stated. Few models need them, so none raises a question."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.draft.clock import stray_codes
from cohortrisk.draft.document import Line, guess, optional
from cohortrisk.draft.preview import Variable
from cohortrisk.measures import HELD_AS_STATED, Measure
from cohortrisk.units import measure_as_stated


def stated_readings(name: str, variable: Variable) -> list[Measure]:
    """The measure in each unit that the column's median allows or, if its words name one, in that."""
    known, median = HELD_AS_STATED[name], variable.quantile(0.5)
    found = filter(None, (measure_as_stated(name, unit) for unit in (known.unit, *known.usual_units)))
    allowed = [one for one in found if one.typical and one.typical[0] <= median <= one.typical[1]]
    spelt = re.sub(r"\W|_", "", f"{variable.name} {variable.description}").lower()
    return [
        one for one in allowed if "/" in str(one.unit) and str(one.unit).replace("/", "").lower() in spelt
    ] or allowed


def stated_line(name: str, variables: Sequence[Variable], origin: dict[str, Any]) -> Line:
    """It is commented out unless the unit is clear and every cell is a plausible value."""
    first = variables[0]
    measure, *others = stated_readings(name, first)
    if others:
        units = " or ".join(str(one.unit) for one in (measure, *others))
        return optional(origin | {"unit": "?"}, f"To use it, say whether it is in {units}. {first.summary}.")
    keys = origin | ({"unit": measure.unit} if measure.unit_required else {})
    numbers = pl.concat(one.numbers for one in variables)
    implausible = measure.plausible and not numbers.is_between(*measure.plausible).all()
    if implausible or any(
        stray_codes(one) or one.read(values.number(one.cells).bad).any() for one in variables
    ):
        return optional(keys, f"To use it, list any codes for no value under `missing`. {first.summary}.")
    if measure.unit_required:
        return guess(keys, f"the unit, from a median of {first.quantile(0.5):.3g}")
    return Line(keys)


def with_derivable(measures: Mapping[str, Any]) -> dict[str, Any]:
    """With a line that the user may take up, since nothing is derived unasked."""
    if "creatinine" not in measures or "egfr" in measures:
        return dict(measures)
    return {**measures, "egfr": optional({"derive": "ckd_epi_2021"}, "To estimate it from creatinine.")}

"""Whether a cohort can give an analysis's equations what they take."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import polars as pl

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analysis import ModelUse
from cohortrisk.errors import InputError
from cohortrisk.expressions.types import Suspicion
from cohortrisk.measures import HELD_AS_STATED, column_of
from cohortrisk.models.examples import variables_of
from cohortrisk.models.inputs import Variable, range_in_words
from cohortrisk.models.registry import load_model
from cohortrisk.units import measure_as_stated, unit_remedy
from cohortrisk.wording import listed


class InputWatch:
    """A standard input in an unknown or contradicted unit is refused. An absent optional one is a doubt."""

    def __init__(self, use: ModelUse) -> None:
        self.use = use
        self._inputs: dict[str, Variable] = {}
        with suppress(InputError):  # It is a refit, or else the analysis says what is wrong.
            variables = variables_of(load_model(use.model))
            self._inputs = {name: one for name, one in variables.items() if one.standard or one.optional}
        self._units: dict[str, str] = {}
        self._values: Counter[str] = Counter()
        self._atypical: Counter[str] = Counter()

    def add(self, cohort: Cohort) -> None:
        self._units = cohort.units
        for name in self._inputs:
            frame = cohort.people if column_of(name) in cohort.people.columns else cohort.exams
            values = frame.get_column(column_of(name), default=pl.Series())
            self._values[name] += values.count()
            known = measure_as_stated(name, cohort.units.get(name))
            if known and known.typical and values.dtype.is_numeric():
                # An age at diagnosis of 0 often stands for no diabetes, and says nothing of the unit.
                self._atypical[name] += int((~values.is_between(*known.typical) & (values != 0)).sum())

    def suspicions(self) -> Iterator[Suspicion]:
        for name in (name for name, one in self._inputs.items() if one.standard):
            self._refuse_unit(name)
        absent = [
            name
            for name, one in self._inputs.items()
            if one.optional and not self._values[name] and name not in self.use.assume
        ]
        if absent:
            message = (
                f"People, none of whom has {listed(absent, last='or')}, so {self.use.model} scores them "
                "all as not measured. Add the measure, state a value under `assume`, or choose a model that "
                "does without it."
            )
            yield Suspicion("absent_input", message)

    def _refuse_unit(self, name: str) -> None:
        place = f"{self.use.subject}: {self.use.model}"
        unit = self._units.get(name, HELD_AS_STATED[name].unit)
        if (known := measure_as_stated(name, unit)) is None:
            raise InputError(f"{place} needs the measure {name} in a known unit. {unit_remedy(name)}")
        if known.typical and 2 * self._atypical[name] > self._values[name]:
            raise InputError(
                f"{place} needs {name} ({known.label}), but most values are outside "
                f"{range_in_words(known.typical, known.unit)}. Check the measure's column and its `unit`."
            )
        assumed = self.use.assume.get(name)
        if (
            known.plausible
            and isinstance(assumed, float)
            and not known.plausible[0] <= assumed <= known.plausible[1]
        ):
            raise InputError(
                f"{place} cannot take {assumed:g} for {name}. Under `assume`, give a value from "
                f"{range_in_words(known.plausible, known.unit)}."
            )

"""`extends`: another model's risk as a term."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.analyses.baseline.needs import model_at
from cohortrisk.analyses.baseline.people import model_inputs
from cohortrisk.analyses.refit.config import Extends
from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.models.examples import variables_of
from cohortrisk.models.inputs import prepare
from cohortrisk.models.model_file import HorizonError, Span
from cohortrisk.models.notes import Notes
from cohortrisk.models.recalibrated import Recalibrated
from cohortrisk.stats.arrays import Flags, Floats

USUAL_HORIZON = 10.0


@dataclass(frozen=True)
class Extension:
    model: Equation | Recalibrated
    horizon: float

    @property
    def term(self) -> str:
        """Its name in the tables."""
        return f"ln(-ln(1 - risk)) of {self.model.about.id}"

    def values(self, baseline: pl.DataFrame) -> Floats:
        """Not finite for someone who has no risk, or one of 0 or 1."""
        return self.model.estimate(model_inputs(baseline), self.horizon).u

    def entry_tests(self, exams: pl.DataFrame) -> Tests:
        """Someone whose inputs are still to be imputed passes, unless a recorded one is impossible."""
        people = model_inputs(exams)
        passes: Flags = np.isfinite(self.model.estimate(people, self.horizon).u)
        lacking = [people[name].is_null().to_numpy() for name in self.model.about.required]
        if np.any(lacking):
            optional = {name: replace(one, optional=True) for name, one in variables_of(self.model).items()}
            prepare(people, optional, None, notes := Notes(people.height))
            passes |= np.logical_or.reduce(lacking) & notes.scored
        return {f"{self.model.about.id} gives no risk to extend": pl.lit(pl.Series(passes))}


def extension_of(extends: Extends, horizons: Sequence[float], place: str) -> Extension:
    """`horizons` are the refit's own."""
    model = innermost = model_at(extends.model, place)
    while isinstance(innermost, Recalibrated):
        innermost = innermost.base
    if not (isinstance(model, Equation | Recalibrated) and isinstance(innermost, Equation)):
        raise InputError(
            f"{place}: {innermost.about.id} rests on population tables, which a refit's file cannot hold. "
            "Extend an equation, or score your people with it and make its risk a measure."
        )
    offered = model.file.horizons if isinstance(model, Equation) else [model.file.horizon]
    wanted = [*(horizons if len(horizons) == 1 else ()), USUAL_HORIZON]
    wanted += [] if isinstance(offered, Span) or len(offered) > 1 else offered
    for horizon in [extends.horizon] if extends.horizon else wanted:
        try:
            model.ages_at(horizon)
        except HorizonError:
            continue
        return Extension(model, horizon)
    raise InputError(
        f"{place}: {model.about.id} gives risks at {model.about.horizons}. Choose one, as in "
        f"'extends: {{model: MODEL, horizon: YEARS}}'."
    )

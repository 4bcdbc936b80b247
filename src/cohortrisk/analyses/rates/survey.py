"""The survey's design as weighted rates use it, and their standard errors and intervals."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import sqrt

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.survey import DESIGN, design_of, design_tests, in_whole_design
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.stats.arrays import Floats, Integers, run_edges
from cohortrisk.stats.sampling import sampling_design
from cohortrisk.stats.wald import LOG, Scale

NO_INTERVAL = "There are too few sampling units here for an interval."
NO_EVENTS = "With no events there is no design-based interval."
_NONE = pl.DataFrame()
_ROUNDING = 1e-9
"""A smaller standard error, as a share of the estimate, is 0 but for rounding."""


@dataclass(frozen=True)
class Error:
    se: float
    df: float

    def interval(self, value: float, scale: Scale = LOG) -> tuple[float, float] | None:
        if self.df < 1 or self.se <= _ROUNDING * abs(value):
            return None
        return scale.interval(value, self.se, self.df)

    def columns(self, value: float) -> dict[str, float | str | None]:
        """se, ci_low and ci_high of a rate or a ratio, or a note that says why there are none."""
        if value and (limits := self.interval(value)):
            return {"se": self.se, "ci_low": limits[0], "ci_high": limits[1], "note": None}
        return dict.fromkeys(("se", "ci_low", "ci_high")) | {"note": NO_INTERVAL if value else NO_EVENTS}


class Survey:
    """People are numbered through all the partitions."""

    def __init__(self, partitions: Iterable[Cohort]) -> None:
        frames = []
        for part in partitions:
            design = [name for name in DESIGN if name in part.people.columns]
            frames.append(Cohort(part.people.select("sex", "birth", *design), _NONE, _NONE, {}))
        people = pl.concat([part.people for part in frames], rechunk=True)
        usable = people.select(pl.all_horizontal(design_tests(design).values()).fill_null(False)).to_series()
        found = design_of(in_whole_design(people.filter(usable), frames))
        self.people = people.select("sex", "birth")
        self.weight = people["survey_weight"].to_numpy() / (found["weight"].mean() if usable.any() else 1)
        """With a mean of 1, as only their ratios matter."""
        self._row = usable.to_numpy().cumsum() - 1
        units = (found.get(key) for key in ("stratum", "cluster", "sampled"))
        self._design = sampling_design(len(found["weight"]), True, *units)

    def error(self, person: Integers, influence: Floats) -> Error:
        """From the influence of rows, of which a person may have several. Their people are a domain."""
        order = np.argsort(person, kind="stable")
        starts = run_edges(person[order])[:-1]
        design = self._design.take(self._row[person[order[starts]]])
        return Error(sqrt(design.variance(np.add.reduceat(influence[order], starts))), design.df)

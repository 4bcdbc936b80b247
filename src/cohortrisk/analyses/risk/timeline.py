"""The people's spells on the chosen time scale, and the times at which their curves are read."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.people import status_of
from cohortrisk.analyses.baseline.survey import design_of
from cohortrisk.analyses.risk.config import FEW_AT_RISK, Risk
from cohortrisk.bands import round_steps
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.stats.arrays import Floats, Integers
from cohortrisk.stats.ordering import stable_order
from cohortrisk.stats.spells import Spells, in_order_of_stop
from cohortrisk.ties import DIGITS, SLIVER

GRID_STEPS, LABELLED_STEPS = 50, 5
_DEFAULT_SPAN = 10
"""The years after its start at which a curve is read, if follow-up offers no round time."""

Role = Literal["start", "asked", "grid"]


def deaths_compete(baseline: pl.DataFrame, keys: Risk) -> bool:
    return "died" in baseline and keys.outcome != DEATH


def spells_of(baseline: pl.DataFrame, keys: Risk) -> tuple[Integers, Spells]:
    """The baseline's rows in order of their stop, and their spells."""
    start, stop = None, baseline["time"].to_numpy()
    if keys.by_age:
        start, stop = _ages(baseline["age"].to_numpy(), stop)
    return in_order_of_stop(start, stop, status_of(baseline), **design_of(baseline))


def _ages(age: Floats, years: Floats) -> tuple[Floats, Floats]:
    """The ages at entry and at exit.

    Two rounded numbers can add up to a sliver more or less than their sum would round to. So an age that
    is that near to the one below it, or to a round age, is the same age.
    """
    order, ages = stable_order(np.concatenate([age, age + years]).round(DIGITS))
    near = 1.5 * SLIVER
    ages = np.maximum.accumulate(np.where(np.diff(ages, prepend=-1) > near, ages, 0))
    coarse = ages.round(3)
    np.copyto(ages, coarse, where=np.abs(ages - coarse) < near)
    merged = np.empty_like(ages)
    merged[order] = ages
    start, stop = merged[: len(age)], merged[len(age) :]
    return start, np.maximum(stop, np.nextafter(start, np.inf))


@dataclass(frozen=True)
class Grid:
    """The same times serve every group, so that no point of a curve is one person's."""

    asked: list[float]
    labelled: list[float]
    """Those at which a figure prints the numbers at risk."""
    fine: list[float]

    @classmethod
    def of(cls, people: Spells, keys: Risk) -> Self:
        """It runs while enough people remain, or to the last of `times` that anybody reaches."""
        first, last = keys.origins[0], float(people.stop.max(initial=0))
        enough = float(people.stop[-FEW_AT_RISK]) if len(people) >= FEW_AT_RISK else last
        end = max([enough, *(time for time in keys.times if time <= last)])
        labelled = round_steps(first, end, LABELLED_STEPS)
        asked = keys.times or [time for time in labelled if time > first]
        if not asked or asked[-1] <= keys.origins[-1]:
            asked = [*asked, keys.origins[-1] + _DEFAULT_SPAN]
        return cls(asked, labelled, round_steps(first, end, GRID_STEPS))

    def after(self, origin: float) -> dict[float, Role]:
        """The times of the curve that starts here, in order."""
        roles: dict[float, Role] = dict.fromkeys([*self.fine, *self.labelled], "grid")
        roles |= dict.fromkeys(self.asked, "asked")
        roles[origin] = "start"
        return {time: roles[time] for time in sorted(roles) if time >= origin}

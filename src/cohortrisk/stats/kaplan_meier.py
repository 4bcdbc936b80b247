"""The curve of risk over time: Aalen-Johansen, which without competing deaths is 1 - Kaplan-Meier."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cohortrisk.stats.arrays import Flags, Floats, Integers, run_edges, sums_before, sums_from, totals
from cohortrisk.stats.estimate import Estimate
from cohortrisk.stats.sample import CENSORED, COMPETING, EVENT
from cohortrisk.stats.spells import Spells


def over(numerator: Floats | float, denominator: Floats) -> Floats:
    """The ratio, or 0 where the denominator is not positive: where nobody is at risk, nothing happens."""
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.inf))


def step_times(people: Spells) -> Floats:
    """The distinct times of events and competing deaths."""
    times = people.stop[people.status != CENSORED]
    return np.asarray(times[run_edges(times)[:-1]])


@dataclass(frozen=True)
class RiskCurve:
    """The product-limit estimate. Each array has a value for each of `times`, and sums are weighted."""

    people: Spells
    times: Floats
    """Its `step_times`, or those of a larger group that it is part of."""
    crude: bool

    @classmethod
    def of(cls, people: Spells, *, crude: bool) -> Self:
        people = people if crude else people.net()
        return cls(people, step_times(people), crude)

    @cached_property
    def _ends(self) -> dict[int, tuple[Integers, Integers]]:
        """For events and for deaths: the positions of the people, and of their times."""
        rows = {status: np.flatnonzero(self.people.status == status) for status in (EVENT, COMPETING)}
        return {status: (own, self.times.searchsorted(self.people.stop[own])) for status, own in rows.items()}

    def _total(self, status: int) -> Floats:
        rows, steps = self._ends[status]
        return totals(steps, self.people.weight[rows], len(self.times))

    @cached_property
    def events(self) -> Floats:
        return self._total(EVENT)

    @cached_property
    def deaths(self) -> Floats:
        return self._total(COMPETING)

    @cached_property
    def _all_leave(self) -> Flags:
        """Whether nobody at risk goes on. It is counted in people, since sums of weights are rounded."""
        leaving = sum(np.bincount(steps, minlength=len(self.times)) for _, steps in self._ends.values())
        return np.asarray(self.people.at_risk(self.times) == leaving)

    @cached_property
    def at_risk(self) -> Floats:
        people, (order, starts) = self.people, self.people.by_start
        to_come = sums_from(people.weight[order])[starts.searchsorted(self.times)]
        present = sums_from(people.weight)[people.stop.searchsorted(self.times)] - to_come
        return np.where(self._all_leave, self.events + self.deaths, present)

    @cached_property
    def staying(self) -> Floats:
        """Those at risk who neither have the event nor die."""
        return self.at_risk - (self.events + self.deaths)

    @cached_property
    def survival(self) -> Floats:
        """The chance of being alive and event-free before each time, and lastly after them all."""
        return np.append(1, (1 - over(self.events + self.deaths, self.at_risk)).cumprod())

    @cached_property
    def risk(self) -> Floats:
        """The risk before each time, and lastly after them all."""
        if not self.deaths.any():
            return 1 - self.survival
        return sums_before(self.survival[:-1] * over(self.events, self.at_risk))

    @cached_property
    def cut_short_at(self) -> float:
        """When all who were at risk left, though others had yet to enter. Infinite if that never happens."""
        emptied, starts = self.times[self.survival[1:] == 0], self.people.by_start[1]
        return float(emptied[0]) if len(emptied) and len(starts) and starts[-1] >= emptied[0] else math.inf

    def estimate(self, time: float) -> Estimate:
        """The risk by this time. Net risk in a simple sample has Greenwood's error."""
        steps = int(self.times.searchsorted(time, "right"))
        risk, design = float(self.risk[steps]), self.people.design
        too_few = {0.0: "no events by this time", 1.0: "nobody is event-free at this time"}.get(risk)
        greenwood = None
        if design.simple and not self.crude:
            greenwood = (1 - risk) * math.sqrt(self._greenwood_sums[steps])
        return Estimate(risk, design, lambda: self._influence_on_risk(steps), None, greenwood, too_few)

    @cached_property
    def _greenwood_sums(self) -> Floats:
        return sums_before(over(self.events, self.at_risk * self.staying))

    def _influence_on_risk(self, steps: int) -> Floats:
        """Leaving takes a share of all the risk that is still to come, and an event adds its own."""
        at_risk, early = self.at_risk[:steps], slice(steps)
        by_leaving = over(self.risk[1 : steps + 1] - self.risk[steps], self.staying[early])
        return self.influence(by_leaving + over(self.survival[early], at_risk), by_leaving)

    def influence(self, by_event: Floats, by_death: Floats, by_size: Floats | float = 0) -> Floats:
        """Each person's influence on a statistic of the curve's first times, by the chain rule.

        The arguments are its derivatives by the sums of events and of deaths, and by the size of the risk
        set with both hazards held fixed.
        """
        steps = len(by_event)
        expected = by_event * self.events[:steps] + by_death * self.deaths[:steps]
        drift = sums_before(by_size - over(expected, self.at_risk[:steps]))
        values = drift.take(self._steps_by_stop, mode="clip")
        if self.people.start is not None:
            values -= drift.take(self._steps_by_start, mode="clip")
        for status, derivative in ((EVENT, by_event), (COMPETING, by_death)):
            rows, own = self._ends[status]
            reached = own.searchsorted(steps)
            values[rows[:reached]] += derivative[own[:reached]]
        values *= self.people.weight
        return values

    @cached_property
    def _steps_by_stop(self) -> Integers:
        return self.times.searchsorted(self.people.stop, "right")

    @cached_property
    def _steps_by_start(self) -> Integers:
        order, starts = self.people.by_start
        steps = np.empty_like(order)
        steps[order] = self.times.searchsorted(starts, "right")
        return steps

"""Periods shared pro rata among the age classes that they touch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.rates.categories import band
from cohortrisk.stats.arrays import Floats, Integers
from cohortrisk.ties import SLIVER

TICKS_PER_YEAR = 14_610_000_000_000
"""Person-time is summed as whole ticks, of which a day, a month and a decimal year are exact multiples.
Whole numbers add up the same in any order, so results do not depend on threads or partitions."""
_CACHED_ROWS = 65_536
"""About so many periods are taken at a time, in arrays that stay in the processor's cache."""


@dataclass(frozen=True)
class AgedPeriods:
    """All the periods of some people, with ages for times."""

    exam: NDArray[np.uint32]
    person: NDArray[np.uint32]
    sex: NDArray[np.uint8]
    start: Floats
    end: Floats
    events: Integers
    """The rows that have an event."""
    scheduled_end: Floats
    """Of those rows. The others end as scheduled."""


@dataclass(frozen=True)
class Pieces:
    """One for each period and age class, in the order of person and time."""

    period: Integers
    age_class: NDArray[np.uint8]
    """0 is below the first bound."""
    events: Integers
    """The pieces that have an event."""
    ticks: dict[str, Integers]
    """Their lengths under each convention."""


def aged(periods: pl.DataFrame, people: pl.DataFrame) -> Iterator[AgedPeriods]:
    """The periods, a slice at a time. There is always one slice."""
    exam, person, start, end, scheduled, event = (
        periods[name].to_numpy() for name in ("exam", "person", "start", "end", "scheduled_end", "event")
    )
    births, sexes = people["birth"].to_numpy(), people["sex"].to_physical().to_numpy()
    cuts = person.searchsorted(person[_CACHED_ROWS::_CACHED_ROWS])
    for rows in (slice(*edges) for edges in pairwise([0, *cuts, periods.height])):
        birth, events = births.take(person[rows]), np.flatnonzero(event[rows])
        yield AgedPeriods(
            exam[rows],
            person[rows],
            sexes.take(person[rows]),
            start[rows] - birth,
            end[rows] - birth,
            events,
            scheduled[rows][events] - birth[events],
        )


@np.errstate(invalid="raise")
def pieces_of(periods: AgedPeriods, bounds: Sequence[float]) -> Pieces:
    """An event exactly at a boundary belongs to the younger class.

    The classes older than the event's are cancelled, so both conventions have the same pieces.
    """
    rows, age_class, ends = crossings(periods.start, periods.end, bounds)
    edges = np.array([-np.inf, *bounds, np.inf])
    lower, upper = np.maximum(periods.start.take(rows), edges.take(age_class)), edges[1:].take(age_class)
    exact, events = _ticks(np.minimum(periods.end.take(rows), upper) - lower), ends[periods.events]
    kahn = exact.copy()
    kahn[events] = _ticks(np.minimum(periods.scheduled_end, upper[events]) - lower[events])
    return Pieces(rows, age_class.astype(np.uint8), events, {"exact": exact, "kahn": kahn})


def split_by_age(periods: pl.DataFrame, people: pl.DataFrame, bounds: Sequence[float]) -> pl.DataFrame:
    """The `Pieces` as a table: exam, person, age_class, event, and the ticks under `exact` and `kahn`."""
    parts = []
    for some in aged(periods, people):
        pieces = pieces_of(some, bounds)
        event = np.zeros(len(pieces.period), dtype=bool)
        event[pieces.events] = True
        whose = {"exam": some.exam.take(pieces.period), "person": some.person.take(pieces.period)}
        parts.append(pl.DataFrame({**whose, "age_class": pieces.age_class, "event": event, **pieces.ticks}))
    return pl.concat(parts, rechunk=True)


def crossings(start: Floats, end: Floats, bounds: Sequence[float]) -> tuple[Integers, Integers, Integers]:
    """A piece for each span and band that it touches: its row and its band; and each span's last piece."""
    first = band(start, [bound - SLIVER for bound in bounds])
    last = np.maximum(first, band(end, [bound + SLIVER for bound in bounds]))
    ends = np.cumsum(last - first + 1, dtype=np.intp) - 1
    # Counting the spans that have ended is several times quicker than repeating row numbers.
    follows_end = np.zeros(ends[-1] + 1 if len(ends) else 0, dtype=np.intp)
    follows_end[ends[:-1] + 1] = 1
    rows = follows_end.cumsum()
    return rows, (last - ends).take(rows) + np.arange(len(rows)), ends


def _ticks(years: Floats) -> Integers:
    return np.asarray(np.rint(years * TICKS_PER_YEAR), dtype=np.int64)

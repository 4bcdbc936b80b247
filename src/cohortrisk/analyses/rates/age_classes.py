"""Periods shared pro rata among the age classes that they touch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.rates.categories import band
from cohortrisk.stats.arrays import Floats, Integers
from cohortrisk.ties import SLIVER

TICKS_PER_YEAR = 14_610_000_000_000
"""Person-time is summed as whole ticks, of which a day, a month and a decimal year are exact multiples.
Whole numbers add up the same in any order, so results do not depend on threads or partitions."""
_CACHED_ROWS = 32_768
"""So many periods are split at a time, in arrays that stay in the processor's cache."""


def split_by_age(periods: pl.DataFrame, people: pl.DataFrame, bounds: Sequence[float]) -> pl.DataFrame:
    """One piece for each period and age class, in the order of person and time.

    Columns: exam, person, age_class (0 is below the first bound), event, and the piece's length in ticks
    under each convention, `exact` and `kahn`. An event exactly at a boundary belongs to the younger class.
    The classes older than the event's are cancelled, so both conventions have the same pieces.
    """
    columns = {name: periods[name].to_numpy() for name in periods.columns}
    births = people["birth"].to_numpy()
    slices = (slice(first, first + _CACHED_ROWS) for first in range(0, max(periods.height, 1), _CACHED_ROWS))
    parts = (
        _split({name: whole[rows] for name, whole in columns.items()}, births, bounds) for rows in slices
    )
    return pl.concat(parts, rechunk=True)


def crossings(start: Floats, end: Floats, bounds: Sequence[float]) -> tuple[Integers, Integers, Integers]:
    """A piece for each span and band that it touches: its row and its band; and each span's last piece."""
    first = band(start, [bound - SLIVER for bound in bounds])
    last = np.maximum(first, band(end, [bound + SLIVER for bound in bounds]))
    # Repeating row numbers is four times quicker than exploding a list of classes.
    rows = np.repeat(np.arange(len(start)), last - first + 1)
    ends = np.cumsum(last - first + 1, dtype=np.intp) - 1
    return rows, (last - ends).take(rows) + np.arange(len(rows)), ends


@np.errstate(invalid="raise")
def _split(
    periods: dict[str, NDArray[Any]], births: NDArray[np.float64], bounds: Sequence[float]
) -> pl.DataFrame:
    birth = births.take(periods["person"])
    start, end, scheduled = (periods[name] - birth for name in ("start", "end", "scheduled_end"))
    rows, age_class, ends = crossings(start, end, bounds)
    event = np.zeros(len(rows), dtype=bool)
    event[ends[periods["event"]]] = True
    edges = np.array([-np.inf, *bounds, np.inf])
    lower, upper = np.maximum(start.take(rows), edges.take(age_class)), edges[1:].take(age_class)

    def ticks(until: NDArray[np.float64]) -> NDArray[np.int64]:
        years = np.minimum(until.take(rows), upper) - lower
        return np.asarray(np.rint(years * TICKS_PER_YEAR), dtype=np.int64)

    return pl.DataFrame(
        {
            **{name: periods[name].take(rows) for name in ("exam", "person")},
            "age_class": age_class.astype(np.uint8),
            "event": event,
            "exact": ticks(end),
            "kahn": ticks(scheduled),
        }
    )

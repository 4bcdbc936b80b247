"""Person-time and events by single year of age, on which ratios are adjusted whatever classes are shown.

No period is split. The time in a year of age follows from the ages at which periods start and end in it,
and from the number that cross each birthday.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.rates.categories import Categories, band
from cohortrisk.bands import age_labels
from cohortrisk.cohort.cohort import SEX
from cohortrisk.ties import SLIVER

YEAR = ["outcome", "classification", "sex", "year", "category", "rank"]
_OLDEST = 120
_TICKS_PER_YEAR = 14_610_000_000
"""Ages are summed as whole ticks, as lengths are in `age_classes`, but coarser so that 64 bits hold a sum."""
_SCHEMA = pl.Schema(
    {"outcome": pl.String(), "classification": pl.String(), "sex": SEX, "year": pl.Int64()}
    | {"category": pl.String(), "rank": pl.Float64()}
    | dict.fromkeys(("events", "exact", "kahn"), pl.Int64())
)


def tally_years(
    periods: pl.DataFrame,
    people: pl.DataFrame,
    outcome: str,
    classifications: dict[str, Categories],
    bounds: Sequence[float],
) -> pl.DataFrame:
    """YEAR, events, and the ticks under `exact` and `kahn`. They add across partitions.

    `year` numbers the years of age, which are cut again at any of `bounds` that is no birthday. They are
    treated as age classes are, so under `kahn` the years older than an event's are cancelled.
    """
    parts = [pl.DataFrame(schema=_SCHEMA)]
    if not classifications:
        return parts[0]
    person, event = periods["person"].to_numpy(), np.flatnonzero(periods["event"].to_numpy())
    birth, sex = people["birth"].to_numpy().take(person), people["sex"].to_physical().to_numpy().take(person)
    start, end = (periods[name].to_numpy() - birth for name in ("start", "end"))
    first = _year_of(start + SLIVER, bounds)
    last = np.maximum(first, _year_of(end - SLIVER, bounds))
    cuts = np.array(year_cuts(bounds))
    scheduled = periods["scheduled_end"].to_numpy()[event] - birth[event]
    kept = _ticks(np.minimum(scheduled, np.append(cuts, np.inf)[last[event]]))
    start_ticks, end_ticks = _ticks(start), _ticks(end)
    for name, categories in classifications.items():
        shape = (len(categories.labels), len(SEX.categories), len(cuts) + 1)
        code = categories.codes.to_numpy().take(periods["exam"].to_numpy()).astype(np.intp)
        group = (code * shape[1] + sex) * shape[2]
        opens, closes = group + first, group + last
        crossing = (_sum(opens, 1, shape) - _sum(closes, 1, shape)).cumsum(axis=2)[..., :-1] * _ticks(cuts)
        exact = _sum(closes, end_ticks, shape) - _sum(opens, start_ticks, shape)
        exact[..., :-1] += crossing
        exact[..., 1:] -= crossing
        held = np.nonzero(exact)
        columns = {
            "outcome": outcome,
            "classification": name,
            "sex": SEX.categories.gather(held[1]),
            "year": held[2],
            "category": pl.Series(categories.labels).gather(held[0]),
            "rank": np.array(categories.ranks, dtype=float)[held[0]],
            "events": _sum(closes[event], 1, shape)[held],
            "exact": exact[held],
            "kahn": (exact + _sum(closes[event], kept - end_ticks[event], shape))[held],
        }
        parts.append(pl.DataFrame(columns).cast(_SCHEMA))
    return pl.concat(parts)


def year_cells(years: pl.DataFrame, bounds: Sequence[float]) -> pl.DataFrame:
    """A tally of years in a fixed order, with `age_class`, and with `exact` and `kahn` in person-years."""
    classes = pl.Series(age_labels(bounds)).gather(band(np.array([-np.inf, *year_cuts(bounds)]), bounds))
    return years.sort(YEAR).with_columns(
        pl.col("sex").cast(pl.String),
        pl.col("exact", "kahn") / _TICKS_PER_YEAR,
        age_class=pl.lit(classes).gather(pl.col("year")),
    )


def year_cuts(bounds: Sequence[float]) -> list[float]:
    return sorted({*range(1, _OLDEST + 1), *bounds})


def _year_of(age: NDArray[np.float64], bounds: Sequence[float]) -> NDArray[np.intp]:
    """How many of the cuts are at or below each age."""
    others = [bound for bound in bounds if bound not in range(1, _OLDEST + 1)]
    return age.clip(0, _OLDEST).astype(np.intp) + band(age, others)


def _ticks(age: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.asarray(np.rint(age * _TICKS_PER_YEAR), dtype=np.int64)


def _sum(cell: NDArray[np.intp], values: NDArray[np.int64] | int, shape: Sequence[int]) -> NDArray[np.int64]:
    sums = np.zeros(shape, dtype=np.int64)
    np.add.at(sums.reshape(-1), cell, values)
    return sums

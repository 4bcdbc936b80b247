"""People, periods, events and person-time by sex, age class and category, summed in whole numbers.

A stay is one person's time in one age class, and a share is a stay's time in one category.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.rates.age_classes import AgedPeriods, Pieces
from cohortrisk.analyses.rates.categories import ALL
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.cohort.cohort import SEX
from cohortrisk.stats.arrays import Integers, run_edges, sums_before

_COUNTS = ("people", "periods", "events")


class Stays:
    """What all classifications share: each piece's stay, and its group, which is its sex and age class."""

    def __init__(self, periods: AgedPeriods, pieces: Pieces, rates: Rates) -> None:
        person, age_class = periods.person.take(pieces.period), pieces.age_class
        begins = np.ones(len(person), dtype=bool)
        begins[1:] = (person[1:] != person[:-1]) | (age_class[1:] != age_class[:-1])
        self.pieces, self.stay = pieces, begins.cumsum(dtype=np.uint32)
        self.group = periods.sex.take(pieces.period) * np.uint32(len(rates.age_classes) + 1) + age_class
        groups = len(SEX.categories) * (len(rates.age_classes) + 1)
        self.per_group = np.bincount(self.group.take(np.flatnonzero(begins)), minlength=groups)


class CellSums:
    """Of one classification. Cells are numbered by sex, age class and then category."""

    def __init__(self, labels: Sequence[str], ranks: Sequence[float], rates: Rates) -> None:
        self._labels, self._ranks, self._rates = labels, ranks, rates
        self._shape = (len(SEX.categories), len(rates.age_classes) + 1, len(labels))
        self._size = int(np.prod(self._shape))
        self._sums: dict[str, NDArray[Any]] = {name: np.zeros(self._size, np.int64) for name in _COUNTS}
        # Python's integers cannot overflow.
        self._sums |= {name: np.zeros(self._size, object) for name in (*rates.computed, "squares")}
        self._stays = np.zeros(self._size // len(labels), np.int64)
        self._pairs = [np.zeros((3, 0), np.int64)]

    def add(self, stays: Stays, code: NDArray[np.uint8]) -> None:
        """`code` is the category of each period."""
        pieces, sums = stays.pieces, self._sums
        cell = stays.group * len(self._labels) + code.take(pieces.period)
        self._stays += stays.per_group
        sums["events"] += np.bincount(cell[pieces.events], minlength=self._size)
        # In this order the pieces of each cell are adjacent, and so are those of each share.
        order = _stable_order(cell)
        cell, stay = cell.take(order), stays.stay.take(order)
        edges = run_edges(cell.astype(np.int64))
        held, starts = cell[edges[:-1]], edges[:-1]
        begins = np.ones(len(cell) + 1, dtype=bool)
        begins[1:-1], begins[edges] = stay[1:] != stay[:-1], True
        shares = np.flatnonzero(begins)
        sums["periods"][held] += np.diff(edges)
        sums["people"][held] += np.diff(shares.searchsorted(edges))
        for convention in self._rates.computed:
            ticks = pieces.ticks[convention].take(order)
            sums[convention][held] += _run_sums(ticks, starts)
            if convention == "kahn":
                sums["squares"][held] += _run_squares(ticks, starts)
                time = np.diff(sums_before(ticks).take(shares))
                self._add_pairs(stay.take(shares[:-1]), cell.take(shares[:-1]), time)

    def _add_pairs(self, stay: NDArray[np.uint32], cell: NDArray[np.uint32], time: Integers) -> None:
        """Keeps the cells, as one number, and the times of every two shares of a stay."""
        order, apart = _stable_order(stay), 1
        stay = stay.take(order)
        while len(found := np.flatnonzero(stay[apart:] == stay[:-apart])):
            one, other = order.take(found), order.take(found + apart)
            cells = cell.take(one) * np.int64(self._size) + cell.take(other)
            self._pairs.append(np.stack([cells, time.take(one), time.take(other)]))
            apart += 1

    def everyone(self) -> "CellSums":
        """The sums over its categories, in which a person counts once for each stay."""
        whole, by_group = CellSums([ALL], [0.0], self._rates), (-1, len(self._labels))
        whole._sums = {name: sums.reshape(by_group).sum(axis=1) for name, sums in self._sums.items()}
        whole._sums["people"] = self._stays
        return whole

    def cells(self, outcome: str, classification: str) -> pl.DataFrame:
        """As `Tally.cells`."""
        held = np.flatnonzero(self._sums["periods"])
        wide = {
            name: pl.Series(self._sums[name][held].tolist(), dtype=pl.Int128)
            for name in (*self._rates.computed, "squares")
        }
        cells = self._named(held, outcome, classification).with_columns(
            **{name: self._sums[name][held] for name in _COUNTS},
            squares=wide["squares"],
            rank=np.array(self._ranks, dtype=float)[held % len(self._labels)],
        )
        return pl.concat(
            cells.with_columns(convention=pl.lit(name), ticks=wide[name]) for name in self._rates.computed
        )

    def pairs(self, outcome: str, classification: str) -> pl.DataFrame:
        """As `Tally.pairs`."""
        cells, time, other_time = map(pl.Series, np.hstack(self._pairs))
        products = pl.DataFrame({"cells": cells, "product": time.cast(pl.Int128) * other_time})
        sums = products.group_by("cells").sum()
        one, other = np.divmod(sums["cells"].to_numpy(), self._size)
        return self._named(np.r_[one, other], outcome, classification).with_columns(
            other=pl.Series(self._labels).gather(np.r_[other, one] % len(self._labels)),
            product=pl.concat([sums["product"], sums["product"]]),
        )

    def _named(self, cell: Integers, outcome: str, classification: str) -> pl.DataFrame:
        sex, age_class, code = np.unravel_index(cell, self._shape)
        return pl.DataFrame({"sex": sex, "age_class": age_class, "code": code}).select(
            outcome=pl.lit(outcome),
            classification=pl.lit(classification),
            sex=pl.lit(SEX.categories).cast(SEX).gather("sex"),
            age_class=pl.col("age_class").cast(pl.UInt8),
            category=pl.lit(pl.Series(self._labels)).gather("code"),
        )


def _stable_order(numbers: NDArray[np.uint32]) -> Integers:
    """NumPy sorts the narrowest integers by radix, which is several times quicker."""
    return np.argsort(numbers.astype(np.min_scalar_type(numbers.max(initial=0))), kind="stable")


def _run_sums(values: Integers, starts: Integers) -> NDArray[np.object_]:
    """The sum of each run. The values' high and low bits are summed apart, so that 64 bits hold each sum."""
    high, low = (np.add.reduceat(half, starts).astype(object) for half in (values >> 32, values & 0xFFFFFFFF))
    return np.asarray((high << 32) + low)


def _run_squares(values: Integers, starts: Integers) -> NDArray[np.object_]:
    """Likewise the sum of squares, from (h + l)^2 = h^2 + 2hl + l^2."""
    high, low = values >> 30, values & (2**30 - 1)
    hh, hl, ll = (_run_sums(one * other, starts) for one, other in ((high, high), (high, low), (low, low)))
    return np.asarray((hh << 60) + 2 * (hl << 30) + ll)

"""Sums over people, from which every rate, variance and covariance follows. They add across partitions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.age_classes import aged, pieces_of
from cohortrisk.analyses.rates.categories import ALL, Categories
from cohortrisk.analyses.rates.cell_sums import CellSums, Stays
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.single_years import NO_YEARS, YEAR, YearSpans, YearSums
from cohortrisk.cohort.cohort import SEX
from cohortrisk.results import stack

CELL = ["outcome", "classification", "sex", "age_class", "category"]
FURTHER = {
    "spans": pl.exclude("pieces"),
    "expected": pl.col("outcome", "classification", "rank", "category", "sex"),
    "bands": pl.col("outcome", "band"),
}
"""The keys of the sums for time scales, for reference rates and for a named standard."""
_NO_PAIRS = pl.DataFrame(
    schema=dict.fromkeys([*CELL, "other"], pl.String())
    | {"sex": SEX, "age_class": pl.UInt8(), "product": pl.Int128()}
)


@dataclass(frozen=True)
class Tally:
    cells: pl.DataFrame
    """CELL, rank, convention; people, periods, events, ticks (the sum of L) and squares (of L squared)."""
    pairs: pl.DataFrame
    """CELL, other; product: over people, their `kahn` time in `category` times their time in `other`."""
    years: pl.DataFrame
    """By single year of age: see `YearSums`."""
    further: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    """Those of `FURTHER` that the config calls for."""

    def without_everyone(self) -> "Tally":
        return replace(self, cells=self.cells.filter(pl.col("classification") != ALL))


def tally(
    periods: pl.DataFrame,
    people: pl.DataFrame,
    outcome: str,
    classifications: dict[str, Categories],
    rates: Rates,
) -> Tally:
    """Person-time and events of one outcome, for the classification `all` and each of the others."""
    codes = {name: given.codes.to_numpy() for name, given in classifications.items()}
    cells = {name: CellSums(given.labels, given.ranks, rates) for name, given in classifications.items()}
    years = {name: YearSums(given, rates.age_classes) for name, given in classifications.items()}
    everyone = CellSums([ALL], [0.0], rates)
    for some in aged(periods, people):
        stays = Stays(some, pieces_of(some, rates.age_classes), rates)
        if not classifications:
            everyone.add(stays, np.zeros(len(some.exam), dtype=np.uint8))
            continue
        spans = YearSpans(some, rates.age_classes)
        for name in classifications:
            code = codes[name].take(some.exam)
            cells[name].add(stays, code)
            years[name].add(spans, code)
    if classifications:  # Everyone's sums follow from those of any classification.
        everyone = next(iter(cells.values())).everyone()
    paired = cells if "kahn" in rates.computed else {}
    return Tally(
        pl.concat(sums.cells(outcome, name) for name, sums in ({ALL: everyone} | cells).items()),
        pl.concat([_NO_PAIRS, *(sums.pairs(outcome, name) for name, sums in paired.items())]),
        pl.concat([NO_YEARS, *(sums.table(outcome, name) for name, sums in years.items())]),
    )


def add(tallies: Iterable[Tally]) -> Tally:
    """The tally of several outcomes, or of several sets of people."""
    parts = list(tallies)
    return Tally(
        pl.concat(part.cells for part in parts).group_by(*CELL, "rank", "convention").sum(),
        pl.concat(part.pairs for part in parts).group_by(*CELL, "other").sum(),
        pl.concat(part.years for part in parts).group_by(YEAR).sum(),
        add_further(part.further for part in parts),
    )


def add_further(parts: Iterable[Mapping[str, pl.DataFrame]]) -> dict[str, pl.DataFrame]:
    stacked = stack(map(dict, parts))
    return {name: sums.group_by(FURTHER[name]).sum().select(sums.columns) for name, sums in stacked.items()}

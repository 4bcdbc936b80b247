"""Sums over people, from which every rate, variance and covariance follows. They add across partitions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.age_classes import split_by_age
from cohortrisk.analyses.rates.categories import ALL, Categories
from cohortrisk.analyses.rates.config import Convention, Rates
from cohortrisk.analyses.rates.single_years import YEAR, tally_years
from cohortrisk.cohort.cohort import SEX, starts_run
from cohortrisk.results import stack

CELL = ["outcome", "classification", "sex", "age_class", "category"]
FURTHER = {
    "spans": pl.exclude("pieces"),
    "expected": pl.col("outcome", "classification", "rank", "category", "sex"),
    "bands": pl.col("outcome", "band"),
}
"""The keys of the sums for time scales, for reference rates and for a named standard."""
_BYTE = 256
"""A cell is one number, with a byte each for sex, age class and category: one key groups fastest."""
_PAIRS = pl.Schema(
    dict.fromkeys([*CELL, "other"], pl.String())
    | {"sex": SEX, "age_class": pl.UInt8(), "product": pl.Int128()}
)


@dataclass(frozen=True)
class Tally:
    cells: pl.DataFrame
    """CELL, rank, convention; people, periods, events, ticks (the sum of L) and squares (of L squared)."""
    pairs: pl.DataFrame
    """CELL, other; product: over people, their `kahn` time in `category` times their time in `other`."""
    years: pl.DataFrame
    """By single year of age: see `tally_years`."""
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
    pieces, conventions = split_by_age(periods, people, rates.age_classes), rates.computed
    age_class, begins = pl.col("age_class"), starts_run("person", "age_class")
    # A stay is one person's time in one age class. Its pieces are adjacent.
    sexes = people["sex"].to_physical()[pieces["person"]].cast(pl.UInt32)
    pieces = pieces.with_columns(group=(sexes * _BYTE + age_class) * _BYTE, begins=begins)
    pieces = pieces.with_columns(stay=pieces["begins"].to_numpy().cumsum(dtype=np.uint32))
    parts, sums = [], None
    for name, categories in classifications.items():
        coded = pieces.with_columns(cell=pl.col("group") + categories.codes[pieces["exam"]])
        sums = _sums(coded, conventions)
        parts.append(_categories(coded, sums, categories, conventions, outcome, name))
    # Everyone's sums follow from those of any classification.
    sums = _sums(pieces.with_columns(cell="group"), conventions) if sums is None else sums
    everyone = sums.group_by(pl.col("cell") // _BYTE * _BYTE).sum().rename({"stays": "people"})
    cells = _cells(everyone, [ALL], [0.0], conventions, outcome, ALL)
    return Tally(
        pl.concat([cells, *(part for part, _ in parts)]),
        pl.concat([pl.DataFrame(schema=_PAIRS), *(pairs for _, pairs in parts)]),
        tally_years(periods, people, outcome, classifications, rates.age_classes),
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


def _sums(pieces: pl.DataFrame, conventions: Sequence[Convention]) -> pl.DataFrame:
    squares = pl.col("kahn") * pl.col("kahn") if "kahn" in conventions else pl.lit(0, pl.Int128)
    return (
        pieces.lazy()
        .with_columns(pl.col(*conventions).cast(pl.Int128))
        .group_by("cell")
        .agg(
            pl.col(*conventions).sum(),
            squares=squares.sum(),
            periods=pl.len(),
            events=pl.col("event").sum(),
            stays=pl.col("begins").sum(),
        )
        .collect(engine="in-memory")
    )


def _categories(
    pieces: pl.DataFrame,
    sums: pl.DataFrame,
    categories: Categories,
    conventions: Sequence[Convention],
    outcome: str,
    classification: str,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Cells and pairs. Most stays lie in one category: only the others need each person's time in each."""
    cell, stay = pl.col("cell"), pl.col("stay")
    moved = pieces.select(stay.filter((cell != cell.shift()) & ~pl.col("begins"))).to_series()
    mixed = np.zeros(pieces.height + 1, dtype=bool)
    mixed[moved.to_numpy()] = True
    shares = (
        pieces.select("stay", "cell", "kahn", "begins")
        .filter(mixed[pieces["stay"].to_numpy()])
        .group_by("stay", "cell")
        .agg(pl.col("kahn").sum(), pl.col("begins").any())
    )
    arrivals = shares.filter(~pl.col("begins")).group_by("cell").len("arrivals")
    counted = sums.join(arrivals, on="cell", how="left").with_columns(
        people=pl.col("stays") + pl.col("arrivals").fill_null(0)
    )
    labels = categories.labels
    cells = _cells(counted, labels, categories.ranks, conventions, outcome, classification)
    if "kahn" not in conventions:
        return cells, pl.DataFrame(schema=_PAIRS)
    both = shares.lazy().with_columns(pl.col("kahn").cast(pl.Int128))
    pairs = (
        both.join(both.select("stay", other="cell", theirs="kahn"), on="stay")
        .filter(cell != pl.col("other"))
        .group_by("cell", "other")
        .agg(product=(pl.col("kahn") * pl.col("theirs")).sum())
        .collect(engine="in-memory")
    )
    other = pl.lit(pl.Series(labels)).gather(pl.col("other") % _BYTE)
    named = pairs.with_columns(**_names(labels, outcome, classification), other=other)
    return cells, named.select(*_PAIRS)


def _cells(
    sums: pl.DataFrame,
    labels: list[str],
    ranks: list[float],
    conventions: Sequence[Convention],
    outcome: str,
    classification: str,
) -> pl.DataFrame:
    rank = pl.lit(pl.Series(ranks, dtype=pl.Float64)).gather(pl.col("cell") % _BYTE)
    named = sums.with_columns(**_names(labels, outcome, classification), rank=rank)
    counts = pl.col("people", "periods", "events").cast(pl.Int64)
    return pl.concat(
        named.select(*CELL, counts, "squares", "rank", convention=pl.lit(convention), ticks=convention)
        for convention in conventions
    )


def _names(labels: list[str], outcome: str, classification: str) -> dict[str, pl.Expr]:
    cell = pl.col("cell")
    return {
        "outcome": pl.lit(outcome),
        "classification": pl.lit(classification),
        "sex": pl.lit(SEX.categories.cast(SEX)).gather(cell // _BYTE**2),
        "age_class": (cell // _BYTE % _BYTE).cast(pl.UInt8),
        "category": pl.lit(pl.Series(labels)).gather(cell % _BYTE),
    }

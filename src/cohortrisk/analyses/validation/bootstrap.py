"""Bootstrap samples as counts, shared by baselines that have people in common."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.people import first_baselines
from cohortrisk.analyses.baseline.survey import SAMPLED, design_of
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.sampling import sampling_design


class Bootstrap:
    """Draws people, each with all their rows in every baseline. Baselines are `in_order`.

    In a survey it draws n - 1 of each stratum's n clusters and multiplies by n / (n - 1) (Rao and Wu, J Am
    Stat Assoc 1988;83:231). A stratum's only cluster is always kept.
    """

    def __init__(self, baselines: Sequence[pl.DataFrame]) -> None:
        """The first baseline has a row for each of its people, and its columns say if this is a survey."""
        people = baselines[0].select(
            name for name in ("id", "stratum", "cluster", SAMPLED) if name in baselines[0]
        )
        rows = [np.arange(people.height)]
        for baseline in baselines[1:]:
            row = _row_in(people, baseline)
            others = first_baselines(
                baseline.select(c for c in people.columns if c in baseline).filter(row.is_null())
            )
            new = baseline["id"].filter(row.is_null()).rle_id().to_numpy() + people.height
            rows.append(row.fill_null(0).to_numpy(writable=True))
            rows[-1][row.is_null().to_numpy()] = new
            people = pl.concat([people, others], how="diagonal")
        # Someone who is only in an unweighted baseline has no stratum or cluster, and is drawn alone.
        own = {"stratum": pl.lit(""), "cluster": "person " + pl.col("id"), SAMPLED: pl.lit(0)}
        design = design_of(people.with_columns(pl.col(c).fill_null(own[c]) for c in own if c in people))
        labels = map(design.get, ("stratum", "cluster", "sampled"))
        units, self._strata = sampling_design(people.height, False, *labels).sampling_units()
        self._survey, self._units = bool(design), [units[row] for row in rows]

    def counts(self, random: np.random.Generator) -> list[Floats]:
        """For each baseline, how many times each row is drawn."""
        size = np.bincount(self._strata)
        draws = np.maximum(size - 1, 1) if self._survey else size
        picked = np.repeat(np.cumsum(size) - size, draws) + random.integers(np.repeat(size, draws))
        drawn = np.argsort(self._strata, kind="stable")[picked]
        counts = np.bincount(drawn, minlength=len(self._strata)) * (size / draws)[self._strata]
        return [counts[units] for units in self._units]


def _row_in(people: pl.DataFrame, baseline: pl.DataFrame) -> pl.Series:
    """The row of `people` that has each id of the baseline, or null."""
    numbered = people.select("id").with_row_index()
    if not people["id"].equals(baseline["id"]):
        numbered = baseline.select("id").join(numbered, on="id", how="left", maintain_order="left")
    return numbered["index"]

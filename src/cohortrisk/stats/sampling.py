"""The sampling design, and variances by linearisation for a simple sample or a complex survey.

A person's influence on an estimate is their weight times the estimate's derivative by that weight. The
influence on a difference or ratio follows by the chain rule, so every standard error comes from here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from math import inf
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.messages import Message, Sensitive, say
from cohortrisk.stats.arrays import Floats, Integers, dot, totals

FEWEST_EVENTS = 5
"""In each group, for a variance by linearisation. With fewer it is far too small: with none, nearly 0."""


@dataclass(frozen=True)
class Design:
    """The sampling design of one group: its strata and clusters (primary sampling units).

    A group is a domain (a subpopulation), so it keeps the whole sample's numbers of units.
    """

    sampled: int
    """People in the whole sample."""
    weighted: bool = False
    """Whether weights differ."""
    unit: Integers | None = None
    """Each person's cluster; with strata and no clusters, their stratum."""
    stratum_of: Integers | None = None
    """Each cluster's stratum; None without clusters."""
    units_in: Integers | None = None
    """How many clusters (without clusters, people) the whole sample has in each stratum."""

    @property
    def simple(self) -> bool:
        return not self.weighted and self.unit is None

    def take(self, rows: Integers) -> Self:
        return self if self.unit is None else replace(self, unit=self.unit[rows])

    def variance(self, influence: Floats) -> float:
        return float(self.covariances([influence])[0, 0])

    def covariances(self, influences: Sequence[Floats] | Floats) -> Floats:
        """Binder's (1983) survey covariance of several estimates, with sampling taken as with replacement.

        It is Σ_h n_h / (n_h - 1) Σ_c (U_hc - mean U_h)(V_hc - mean V_h).

        U and V are two estimates' totals of influence in cluster c of stratum h. A stratum's only cluster
        is measured from the mean of all influence, 0, as by `survey.lonely.psu = "adjust"` in R. For a
        simple sample this is the infinitesimal jackknife, Σ u v.
        """
        if self.unit is None or self.units_in is None:
            return _products(influences) * (self.sampled / max(self.sampled - 1, 1) if self.weighted else 1)
        stratum = self.unit if self.stratum_of is None else self.stratum_of
        size, lonely = self.units_in, self.units_in <= 1
        inflation = np.sqrt(np.where(lonely, 1, size / np.maximum(size - 1, 1)))
        # Clusters that hold nobody of this group have a total of 0.
        absent = np.sqrt(size - np.bincount(stratum, minlength=len(size)))
        deviations = []
        for influence in influences:
            total = influence if self.stratum_of is None else totals(self.unit, influence, len(stratum))
            mean = np.where(lonely, 0, totals(stratum, total, len(size)) / np.maximum(size, 1))
            deviations.append(
                np.append((total - mean[stratum]) * inflation[stratum], mean * absent * inflation)
            )
        return _products(deviations)

    def sampling_units(self) -> tuple[Integers, Integers]:
        """Each person's primary sampling unit, and each unit's stratum. Units with nobody here come last."""
        if self.unit is None or self.units_in is None:
            return np.arange(self.sampled), np.zeros(self.sampled, dtype=np.int64)
        unit = np.arange(len(self.unit)) if self.stratum_of is None else self.unit
        stratum = self.unit if self.stratum_of is None else self.stratum_of
        absent = self.units_in - np.bincount(stratum, minlength=len(self.units_in))
        return unit, np.append(stratum, np.repeat(np.arange(len(absent)), absent))

    @cached_property
    def df(self) -> float:
        """The design degrees of freedom: clusters less strata, of those that hold someone of this group.

        Strata with a single cluster count as one.
        """
        if self.unit is None or self.units_in is None:
            return inf
        strata = self.unit
        if self.stratum_of is not None:
            strata = self.stratum_of[np.flatnonzero(np.bincount(self.unit))]
        sizes = self.units_in[np.flatnonzero(np.bincount(strata))]
        return float(len(strata) - np.count_nonzero(sizes > 1) - (sizes == 1).any())

    @cached_property
    def note(self) -> Message | None:
        lonely = 0 if self.units_in is None else np.count_nonzero(self.units_in == 1)
        if not lonely:
            return None
        count = Sensitive(str(lonely))
        return say("Strata with a single sampling unit (", count, ") are centred on the overall mean.")


def sampling_design(
    people: int,
    weighted: bool,
    stratum: NDArray[Any] | None,
    cluster: NDArray[Any] | None,
    sampled: NDArray[Any] | None = None,
) -> Design:
    """The design of a sample. See `Sample` for `sampled`."""
    if not people or (stratum is None and cluster is None):
        return Design(people, weighted)
    strata = np.zeros(people, dtype=np.int64) if stratum is None else _codes(stratum)

    def units_in(stratum_of: Integers) -> Integers:
        counts = np.bincount(stratum_of)
        if sampled is not None:
            counts[strata] = np.maximum(counts[strata], sampled)
        return counts

    if cluster is None:
        return Design(people, weighted, strata, None, units_in(strata))
    unit = _codes(strata * people + _codes(cluster))
    stratum_of = np.empty(unit.max() + 1, dtype=np.int64)
    stratum_of[unit] = strata
    return Design(people, weighted, unit, stratum_of, units_in(stratum_of))


def independent_clusters(cluster: NDArray[Any]) -> Design:
    """For cluster-robust errors, Σ U V over clusters, as in R's survreg: each is a stratum by itself."""
    unit = _codes(cluster)
    clusters = int(unit.max()) + 1
    return Design(len(unit), False, unit, np.arange(clusters), np.ones(clusters, dtype=np.int64))


def _products(rows: Sequence[Floats] | Floats) -> Floats:
    """The sum of products of each pair of rows."""
    matrix = np.empty((len(rows), len(rows)))
    for row, column in combinations_with_replacement(range(len(rows)), 2):
        matrix[row, column] = matrix[column, row] = dot(rows[row], rows[column])
    return matrix


def _codes(labels: NDArray[Any]) -> Integers:
    """0, 1, ... in the labels' sorted order, which row order cannot change."""
    values = np.asarray(labels)
    series = pl.Series(values.tolist(), strict=False) if values.dtype == object else pl.Series(values)
    return series.rank("dense").to_numpy().astype(np.int64) - 1


def sandwich_collapses(variance: float, events: int) -> bool:
    """Whether a log ratio's sandwich variance is far too small for the few events on one of its sides.

    The residuals of a lone case are all but 0, though the true variance is about 1 / events or more.
    """
    return 0 < events < FEWEST_EVENTS and variance < 0.5 / events

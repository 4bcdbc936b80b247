"""An association's people and their rows: one a person from baseline, or their periods.

Periods are cut for a block of people at a time. In a large cohort they are cut again whenever they are
wanted, and never held together with all their measures.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.needs import association_needs, exposure_in, measures_read, place_of
from cohortrisk.analyses.association.people import choose_people
from cohortrisk.analyses.association.periods import EXPOSURE, START, Histories, period_rows
from cohortrisk.analyses.baseline.entrants import Entrants
from cohortrisk.analyses.baseline.exams import measures_in, visible
from cohortrisk.analyses.baseline.groups import measures_in_groupings
from cohortrisk.analyses.baseline.people import gather
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.running import Inputs
from cohortrisk.cohort.cohort import Cohort, people_block
from cohortrisk.expressions import columns
from cohortrisk.expressions.frames import scope_of
from cohortrisk.expressions.unit_columns import is_unit_column
from cohortrisk.measures import column_for, column_of
from cohortrisk.results import Tables, stack
from cohortrisk.results.flow import entrant_rows
from cohortrisk.stats.arrays import Integers, sums_before
from cohortrisk.stats.survival_data import Rows

Pieces = Iterator[tuple[Rows, pl.DataFrame]]
"""Some rows, with their places among all: `START`, stop, event, `EXPOSURE` and the values that terms read."""


BLOCK_PEOPLE = 200_000
KEPT_PERIODS = 8_000_000


@dataclass
class _Blocks:
    """The cohort in blocks of people, with as many of their periods as are worth keeping."""

    inputs: Inputs
    name: str
    keys: Association
    own_entry: bool = False
    count: int = 0
    periods: int = 0
    kept: list[pl.DataFrame] = field(default_factory=list)
    deciding: list[pl.DataFrame] = field(default_factory=list)
    """The few columns of every period that `recorded_values` takes."""

    def cohorts(self, measures: Collection[str] | None) -> Iterator[Cohort]:
        for cohort in self.inputs.partitions(measures):
            for first in range(0, max(cohort.people.height, 1), BLOCK_PEOPLE):
                yield people_block(cohort, first, BLOCK_PEOPLE)

    def choose(self, cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
        chosen = choose_people(cohort, self.name, self.keys)
        people = chosen.people.with_columns(_block=pl.lit(self.count, pl.UInt16))
        self.count, self.own_entry = self.count + 1, cohort.own_entry
        if chosen.periods is not None:
            self.deciding.append(_deciding(chosen.periods, self.name, self.keys))
            self.periods += chosen.periods.height
            self.kept = [*self.kept, chosen.periods] if self.periods <= KEPT_PERIODS else []
        return people, chosen.accounts

    def periods_of(self, people: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """For the people of each block in turn."""
        if self.kept:
            yield from self.kept
            return
        name, keys = self.name, self.keys
        for cohort, own in zip(self.cohorts(measures_read(name, keys)), people, strict=True):
            yield period_rows(Histories.of(cohort, name, keys), own.select("person", "entry"), name, keys)[0]


@dataclass(frozen=True)
class FollowUp:
    people: pl.DataFrame
    """A baseline, `in_order`. The rows are in the same order."""
    edges: Integers | None
    """Where each person's periods begin, and lastly their number."""
    blocks: _Blocks

    @property
    def rows(self) -> int:
        return self.people.height if self.edges is None else int(self.edges[-1])

    def pieces(self, people: pl.DataFrame) -> Pieces:
        """From its own people, or from an imputation of them."""
        name, keys = self.blocks.name, self.blocks.keys
        if self.edges is None:
            exposure = exposure_in(people, name, keys).alias(EXPOSURE)
            yield (
                slice(None),
                people.with_columns(exposure, pl.lit(keys.exposure.lag or 0.0).alias(START), stop="time"),
            )
            return
        members = self.members()
        for own, periods in zip(members, self.blocks.periods_of(people[own] for own in members), strict=True):
            yield (
                self.places(own),
                _with_imputed(periods, people[own], name, keys) if keys.impute else periods,
            )

    def members(self) -> list[Integers]:
        """The positions of each block's people."""
        return [np.flatnonzero(self.people["_block"].to_numpy() == k) for k in range(self.blocks.count)]

    def places(self, members: Integers) -> Integers:
        """The positions of these people's periods."""
        assert self.edges is not None
        counts = self.edges[members + 1] - self.edges[members]
        return (self.edges[members] - sums_before(counts)[:-1]).repeat(counts) + np.arange(counts.sum())

    def lightened(self) -> Self:
        """Without the columns of the people that fitting does not read."""
        keys = self.blocks.keys
        if not keys.updated or keys.impute:
            return self
        grouping = measures_in_groupings([*keys.by, *keys.strata], place_of(self.blocks.name))
        unread = [column_of(name) for name in measures_in(self.people) if name not in grouping]
        return replace(self, people=self.people.drop("id", "time", *map(pl.selectors.by_name, unread)))


def follow(inputs: Inputs, name: str, keys: Association) -> tuple[FollowUp, Tables]:
    """With the `flow` and `checks`."""
    blocks = _Blocks(inputs, name, keys)
    people, accounts = gather(
        replace(inputs, partitions=blocks.cohorts), measures_read(name, keys), blocks.choose
    )
    if not (keys.updated and blocks.own_entry):  # A row at entry is no exam, and would be counted as one.
        entrants = entrant_rows("association", name, Entrants().add(people).by_exam())
        accounts = stack([accounts, {"flow": entrants}])
    edges = sums_before(people["_periods"].to_numpy().astype(np.int64)) if keys.updated else None
    return FollowUp(people, edges, blocks), accounts


def _with_imputed(periods: pl.DataFrame, people: pl.DataFrame, name: str, keys: Association) -> pl.DataFrame:
    """A value that was imputed at baseline stands until one is measured."""
    person = periods["person"].rle_id()
    values = [people[column_of(measure)] for measure in association_needs(name, keys).required]
    values.append(exposure_in(people, name, keys).alias(EXPOSURE))
    return periods.with_columns(periods[one.name].fill_null(one.gather(person)) for one in values)


def recorded_values(follow_up: FollowUp, name: str, keys: Association) -> pl.DataFrame:
    """In order, every row's `EXPOSURE` and the values that decide a term's levels or knots.

    It lets go of them, so it can be called only once.
    """
    if not keys.updated:
        ((_, rows),) = follow_up.pieces(follow_up.people)
        return rows
    order, done = np.empty(follow_up.rows, dtype=np.uint32), 0
    for places in map(follow_up.places, follow_up.members()):
        order[places] = np.arange(done, done + len(places))
        done += len(places)
    frames, follow_up.blocks.deciding = follow_up.blocks.deciding, []
    return pl.concat(frames)[order]


def _deciding(rows: pl.DataFrame, name: str, keys: Association) -> pl.DataFrame:
    place = f"{place_of(name)}.adjust"
    terms = [written_term(text, place, scope_of(visible(rows))) for text in keys.terms]
    names = {one for term in terms if term.kind != "plain" for one in columns(term.subject, place)}
    measures = map(column_for, sorted(names))
    return rows.select(
        EXPOSURE, *map(pl.selectors.by_name, [*measures, *filter(is_unit_column, rows.columns)])
    )

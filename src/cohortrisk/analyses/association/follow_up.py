"""An association's people and their rows: one a person from baseline, or their periods.

The periods of a cohort in several partitions are cut again whenever they are wanted, and never held together
with all their measures.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.needs import association_needs, exposure_in, measures_read
from cohortrisk.analyses.association.people import choose_people
from cohortrisk.analyses.association.periods import EXPOSURE, Histories, period_rows
from cohortrisk.analyses.baseline.entrants import Entrants
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.people import gather
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.running import Inputs
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.expressions import columns
from cohortrisk.expressions.frames import scope_of
from cohortrisk.expressions.unit_columns import is_unit_column
from cohortrisk.measures import DEMOGRAPHICS, column_of
from cohortrisk.results import Tables, stack
from cohortrisk.results.flow import entrant_rows
from cohortrisk.stats.arrays import Integers, sums_before
from cohortrisk.stats.survival_data import Rows

Pieces = Iterator[tuple[Rows, pl.DataFrame]]
"""Some rows, with their places among all: start, stop, event, `EXPOSURE` and the values that terms read."""


@dataclass(frozen=True)
class FollowUp:
    people: pl.DataFrame
    """A baseline, `in_order`. The rows are in the same order."""
    edges: Integers | None
    """Where each person's periods begin, and lastly their number."""
    pieces: Callable[[pl.DataFrame], Pieces]
    """From `people`, or from an imputation of them."""

    @property
    def rows(self) -> int:
        return self.people.height if self.edges is None else int(self.edges[-1])


@dataclass
class _Chooser:
    name: str
    keys: Association
    partitions: int = 0
    own_entry: bool = False
    periods: pl.DataFrame | None = None
    """Kept if there is only one partition."""

    def choose(self, cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
        chosen = choose_people(cohort, self.name, self.keys)
        people = chosen.people.with_columns(_partition=pl.lit(self.partitions, pl.UInt16))
        self.periods = None if self.partitions else chosen.periods
        self.partitions, self.own_entry = self.partitions + 1, cohort.own_entry
        return people, chosen.accounts


def follow(inputs: Inputs, name: str, keys: Association) -> tuple[FollowUp, Tables]:
    """With the `flow` and `checks`."""
    measures, chooser = measures_read(name, keys), _Chooser(name, keys)
    people, accounts = gather(inputs, measures, chooser.choose)
    if not (keys.updated and chooser.own_entry):  # A row at entry is no exam, and would be counted as one.
        entrants = entrant_rows("association", name, Entrants().add(people).by_exam())
        accounts = stack([accounts, {"flow": entrants}])
    if not keys.updated:
        return FollowUp(people, None, lambda completed: _from_baseline(completed, name, keys)), accounts
    edges = sums_before(people["_periods"].to_numpy().astype(np.int64))

    def pieces(completed: pl.DataFrame) -> Pieces:
        if chooser.periods is not None:
            yield slice(None), _with_imputed(chooser.periods, completed, name, keys)
            return
        for number, cohort in enumerate(inputs.partitions(measures)):
            members = np.flatnonzero(people["_partition"].to_numpy() == number)
            own = completed[members]
            periods, _ = period_rows(
                Histories.of(cohort, name, keys), own.select("person", "entry"), name, keys
            )
            counts = own["_periods"].to_numpy()
            places = np.repeat(edges[members] - (counts.cumsum() - counts), counts) + np.arange(
                periods.height
            )
            yield places, _with_imputed(periods, own, name, keys)

    return FollowUp(people, edges, pieces), accounts


def _from_baseline(people: pl.DataFrame, name: str, keys: Association) -> Pieces:
    lag, exposure = keys.exposure.lag or 0.0, exposure_in(people, name, keys).alias(EXPOSURE)
    yield slice(None), people.with_columns(exposure, start=pl.lit(lag), stop="time")


def _with_imputed(periods: pl.DataFrame, people: pl.DataFrame, name: str, keys: Association) -> pl.DataFrame:
    """A value that was imputed at baseline stands until one is measured."""
    if not keys.impute:
        return periods
    person = periods["person"].rle_id()
    values = [people[column_of(measure)] for measure in association_needs(name, keys).required]
    values.append(exposure_in(people, name, keys).alias(EXPOSURE))
    return periods.with_columns(periods[one.name].fill_null(one.gather(person)) for one in values)


def recorded_values(follow_up: FollowUp, name: str, keys: Association) -> pl.DataFrame:
    """In order, every row's `EXPOSURE` and the values that decide a term's levels or knots."""
    place, people = f"{association_needs(name, keys).place}.adjust", follow_up.people
    terms = [written_term(text, place, scope_of(visible(people))) for text in keys.terms]
    names = {one for term in terms if term.kind != "plain" for one in columns(term.subject, place)}
    wanted = [one if one in DEMOGRAPHICS else column_of(one) for one in sorted(names)]
    wanted = [EXPOSURE, *wanted, *filter(is_unit_column, people.columns)]
    found = [
        (places, rows.select(map(pl.selectors.by_name, wanted))) for places, rows in follow_up.pieces(people)
    ]
    if len(found) == 1:
        return found[0][1]
    order, start = np.empty(follow_up.rows, dtype=np.uint32), 0
    for places, rows in found:
        order[places] = np.arange(start, start + rows.height)
        start += rows.height
    return pl.concat(rows for _, rows in found)[order]

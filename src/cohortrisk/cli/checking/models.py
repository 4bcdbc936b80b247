"""How many people each published model can score."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk import terminal
from cohortrisk.analyses.baseline.flow import first_rows
from cohortrisk.cohort.cohort import Cohort, age_at, from_entry
from cohortrisk.config.data import DataConfig
from cohortrisk.measures import column_of
from cohortrisk.models.catalogue import in_short, model_ids
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.models.summaries import Summary, summary
from cohortrisk.terminal import wrapped
from cohortrisk.units import measure_as_stated
from cohortrisk.wording import counted_people

_HEADING = "Models, at each person's first exam that has all their inputs"


class Models:
    def __init__(self, config: DataConfig) -> None:
        self._measures, self._people = config.measure_names(), 0
        stated = config.stated_units()
        self._without_unit = {name for name, unit in stated.items() if not measure_as_stated(name, unit)}
        self._complete: Counter[str] = Counter()
        self._scorable: Counter[str] = Counter()
        self._measured: Counter[str] = Counter()

    @cached_property
    def _models(self) -> list[Summary]:
        return [summary(name) for name in model_ids()]

    def add(self, cohort: Cohort) -> None:
        """As in a validation, a person is scored at their first exam that has all of a model's inputs."""
        self._people += cohort.people.height
        person = cohort.exams["person"].to_numpy()
        inputs = {name for about in self._models for name in about.required if name in self._measures}
        known, entered = {}, from_entry(cohort).to_numpy()
        for name in inputs:
            column = column_of(name)
            if column in cohort.exams.columns:
                known[name] = cohort.exams[column].is_not_null().to_numpy()
            else:
                known[name] = cohort.people[column].is_not_null().to_numpy()[person]
            self._measured[name] += len(first_rows(person[known[name]]))
        ages: dict[frozenset[str], pl.Series] = {}
        for about in self._models:
            needed = frozenset(about.required) & inputs
            if needed not in ages:
                ages[needed] = _ages_at_first(cohort, [entered, *(known[name] for name in needed)])
            found = ages[needed]
            within = found.is_between(*about.ages, closed="left").sum() if about.ages else len(found)
            self._complete[about.id] += len(found)
            self._scorable[about.id] += int(within)

    def in_brief(self) -> Iterator[str]:
        """By paper, which is the part of an id before its first dot."""
        counts: dict[str, set[int]] = {}
        for about in self._models:
            if self._is_ready(about):
                counts.setdefault(about.id.partition(".")[0], set()).add(self._scorable[about.id])
        ready = [
            f"{paper} {max(found):,}" if len(found) == 1 else f"{paper} {min(found):,} to {max(found):,}"
            for paper, found in counts.items()
        ]
        sentences = []
        if ready:
            sentences.append(f"Of {counted_people(self._people)}, these can score: {'; '.join(ready)}.")
        short = sum(not self._is_ready(about) for about in self._models)
        sentences.append(
            f"{short} of the {len(self._models)} models need a measure that the config lacks. Add --models "
            "to see each."
        )
        return terminal.section(_HEADING, sentences)

    def in_full(self) -> Iterator[str]:
        alike: dict[str, list[str]] = {}
        for about in self._models:
            alike.setdefault(self._verdict(about), []).append(about.id)
        yield f"\n{_HEADING}"
        for verdict, names in alike.items():
            yield wrapped(", ".join(in_short(names)), 2)
            yield wrapped(verdict, 6)

    def _lacking(self, about: Summary) -> list[str]:
        return [name for name in about.required if name not in self._measures]

    def _unitless(self, about: Summary) -> list[str]:
        return [name for name in (*about.required, *about.optional) if name in self._without_unit]

    def _is_ready(self, about: Summary) -> bool:
        return not (self._lacking(about) or self._unitless(about))

    def _verdict(self, about: Summary) -> str:
        people, scorable, complete = self._people, self._scorable[about.id], self._complete[about.id]
        verdict = f"{scorable:,} of {people:,} people can be scored"
        if lacking := self._lacking(about):
            verdict = f"Lacks {', '.join(lacking)}. If you assume that, {verdict}"
        reasons = []
        if complete < people:
            never = {name: people - self._measured[name] for name in about.required if name not in lacking}
            most = [f"{count:,} never had {name}" for name, count in Counter(never).most_common(3) if count]
            reason = f"{people - complete:,} without an input"
            reasons.append(f"{reason} ({', '.join(most)})" if most else reason)
        if about.ages and scorable < complete:
            reasons.append(f"{complete - scorable:,} not aged {ages_in_words(about.ages)}")
        verdict += f": {'; '.join(reasons)}." if reasons else "."
        if unmeasured := [name for name in about.optional if name not in self._measures]:
            verdict += f" Optional and absent: {', '.join(unmeasured)}."
        if unitless := self._unitless(about):
            verdict += f" Needs a known `unit` for {', '.join(unitless)}."
        return verdict


def _ages_at_first(cohort: Cohort, tests: Sequence[NDArray[np.bool_]]) -> pl.Series:
    """Each person's age at their first exam that passes every test, if they have one."""
    rows = np.flatnonzero(np.logical_and.reduce(tests))
    exams = cohort.exams.select("person", "time")[rows[first_rows(cohort.exams["person"].to_numpy()[rows])]]
    exams = exams.with_columns(cohort.people["birth"].gather(exams["person"]))
    return exams.select(age_at(pl.col("time"), cohort.birth_dates)).to_series()

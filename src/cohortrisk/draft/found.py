"""An outcome as it was found in the files, and one that the files leave undecided."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from cohortrisk.column_names import words
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import clock, labels
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.statuses import Status
from cohortrisk.draft.vocabulary import DISEASES, meaning

_NO_DATE = r"^(9999|2999|1800|1900-01-01)|\D(9999|2999)$"


@dataclass(eq=False)
class Found:
    """With neither `time` nor `within`, the user has to supply one."""

    survey: Survey
    events: pl.Series
    """True on the rows of events."""
    time: Variable | None = None
    status: str | None = None
    where: str | None = None
    within: int | str | None = None
    remark: str = ""
    column: Variable | None = None
    """The one that `status` or `where` reads."""
    is_history: bool = False
    """Whether its words are about the past, or about a relative."""

    @classmethod
    def of(cls, survey: Survey, status: Status, time: Variable | None = None) -> "Found":
        return cls(survey, status.events, time, status.condition, column=status.variable)

    @classmethod
    def of_time(cls, survey: Survey, time: Variable) -> "Found":
        """Everybody who has a time has the event."""
        codes = cls(survey, time.codes.is_not_null(), time).no_time
        return cls(survey, time.codes.is_not_null() & ~time.codes.is_in(codes), time)

    @cached_property
    def no_time(self) -> list[str]:
        """The codes in `time` that can only stand for no event: a date in 9999, or a 0 that many share."""
        if self.time is None or self.where:
            return []
        if self.time.kind == "date":
            codes = self.time.codes.drop_nulls()
            return codes.filter(codes.str.contains(_NO_DATE)).unique().sort().to_list()
        rows = self.time.numbers.filter(~self.events.fill_null(True)) if self.status else self.time.numbers
        least = 0.9 if self.status else 0.3
        numbers = [0.0, *clock.stray_codes(self.time)]
        return [f"{code:g}" for code in numbers if (rows == code).sum() > max(1, least * rows.count())]

    @cached_property
    def people(self) -> set[str]:
        """The ids of those with an event."""
        return set(self.survey.ids.filter(self.events.fill_null(False)))

    @property
    def has_censoring_times(self) -> bool:
        if self.time is None or self.status is None:
            return self.time is None
        timed = self.time.codes.is_not_null() & ~self.time.codes.is_in(self.no_time)
        spared = ~self.events
        return self.survey.people_in(spared & timed) >= 0.9 * self.survey.people_in(spared)


@dataclass
class Undecided:
    text: str
    options: Sequence[tuple[str, Found]]
    """Each with the name that it would have."""
    dispensable: bool = False
    """Whether none of them may be an outcome."""


def options_of(name: str, outcome: Found | Undecided) -> Sequence[tuple[str, Found]]:
    return [(name, outcome)] if isinstance(outcome, Found) else outcome.options


def either_table(name: str, first: Found | Undecided, second: Found | Undecided) -> Found | Undecided:
    """An outcome that two tables hold. Unless they name the same people, the user chooses."""
    options = [*options_of(name, first), *options_of(name, second)]
    if isinstance(first, Found) and all(one.people == first.people for _, one in options):
        return first
    if name == FILL_IN and isinstance(first, Undecided):
        return replace(first, options=options)
    text = f"Two files hold {name}. Which is meant? For both, give each a name and join them by `first_of`."
    return Undecided(text, options)


def outcome_name(said: str | None) -> str | None:
    """The name in the config of an outcome that the files call so."""
    if not said:
        return None
    own = re.sub(r"\W+", "_", words(said))[:60]
    return meaning(said, DISEASES) or labels.event_in(said) or (own if own[:1].isalpha() else None)

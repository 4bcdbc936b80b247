"""What the values say of a status and a time: events come early, and are why a time stops short."""

from collections.abc import Iterable

import polars as pl

from cohortrisk.draft import clock
from cohortrisk.draft.follow_up import positions
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.statuses import Status

_ENOUGH_EVENTS = 30
"""With fewer, a true pairing may well show nothing."""
_FEW = 5


def shortening(status: Status, time: Variable) -> float:
    """How strongly events go with early times, as a rank correlation."""
    rows = pl.DataFrame({"event": status.events.cast(pl.Float64), "time": positions(time)})
    found = rows.drop_nulls().select(pl.corr("event", "time", method="spearman").fill_nan(0)).item()
    return -float(found or 0)


def standard_error(survey: Survey) -> float:
    """That of `shortening`, where the two columns have nothing to do with each other."""
    return float(max(1, survey.ids.n_unique()) ** -0.5)


def is_unsupported(survey: Survey, status: Status, time: Variable) -> bool:
    """Whether events are no earlier than censorings, though there are enough of both to show it."""
    timed = positions(time) > 0
    people = min(survey.people_in(status.events & timed), survey.people_in(~status.events & timed))
    if people < _ENOUGH_EVENTS or clock.scale_of(time) == "age" or survey.varies(time):
        return False
    return shortening(status, time) < 2 * standard_error(survey)


def stopping_short(time: Variable, ends: Iterable[Variable]) -> pl.Series | None:
    """The rows on which a time is before an end of follow-up, if it is that very end on many others."""
    for end in ends:
        if end is not time and clock.scale_of(end) == clock.scale_of(time):
            gaps = positions(end) - positions(time)
            if (gaps == 0).sum() > 0.3 * len(gaps) and (gaps > 0).sum() >= max(_FEW, 10 * (gaps < 0).sum()):
                return gaps > 0
    return None


def explains(status: Status, short: pl.Series | None) -> bool:
    """Whether nearly all whose time stops short have the event, and far fewer of the others."""
    if short is None:
        return False
    early, late = (status.events.filter(rows).drop_nulls() for rows in (short, ~short))
    return len(early) >= _FEW and early.sum() >= 0.9 * len(early) and late.sum() <= 0.5 * len(late)


def lies_within(status: Status, events: pl.Series, survey: Survey) -> bool:
    """Whether only people with those events have this one, beyond chance: a cause, or a kind of them."""
    share = survey.people_in(events) / survey.ids.n_unique()
    outside = status.events & ~events.fill_null(False)
    return not outside.any() and share ** survey.people_in(status.events) < 1e-4


def depends_on(recorded: pl.Series, event: pl.Series) -> bool:
    """Whether having a value is far commoner with the event than without, or far rarer. A row is a person."""
    cases, others = recorded.filter(event), recorded.filter(~event)
    if not len(cases) or not len(others):
        return False
    share = int(recorded.sum()) / len(recorded)
    error = (share * (1 - share) * (1 / len(cases) + 1 / len(others))) ** 0.5
    return bool(abs(int(cases.sum()) / len(cases) - int(others.sum()) / len(others)) > max(0.3, 3 * error))

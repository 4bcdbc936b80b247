"""Signs that events were recorded over another stretch of time than people are followed."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR
from cohortrisk.cohort.ingest.evidence import Sign, Sums, by_day, daily
from cohortrisk.cohort.ingest.problems import ProblemLog

FEWEST = 10
RECENT_EVENTS, MISSED_EVENTS = 15, 20
"""A silence is suspect if, at the rate of so many events before it, so many were to be expected."""
Days = Mapping[int, int]
"""A count for each day."""


def _time_at_risk(entries: Days, ends: Days, after: float) -> float:
    """The person-days after a day."""

    def beyond(counts: Days) -> float:
        return sum((day - after) * count for day, count in counts.items() if day > after)

    return beyond(ends) - beyond(entries)


def _break_off(events: Days, entries: Days, ends: Days) -> bool:
    """Whether events stop at their full rate, long before follow-up does. A hazard that wanes tails off."""
    total, dates = sum(events.values()), sorted(events)
    if total < 2 * MISSED_EVENTS or len(dates) < FEWEST:
        return False
    last, first_entry = dates[-1], min(entries)
    spacing = (last - dates[0]) / (len(dates) - 1)
    if max(ends) - last < max(DAYS_PER_YEAR / 2, 0.05 * (last - first_entry), 3 * spacing):
        return False
    so_far = np.cumsum([events[day] for day in dates])
    since = max(int(np.searchsorted(so_far, total - RECENT_EVENTS, side="right")) - 1, 0)
    recent = total - int(so_far[since])
    silent = _time_at_risk(entries, ends, last)
    lately = _time_at_risk(entries, ends, dates[since]) - silent
    before = _time_at_risk(entries, ends, first_entry) - silent
    return recent * before >= 0.4 * total * lately and recent * silent >= MISSED_EVENTS * lately


def _stop_early(sums: Sums) -> bool:
    return _break_off(daily(sums, "events"), daily(sums, "entries"), daily(sums, "ends"))


def _start_late(sums: Sums) -> bool:
    """The same, with time run backwards."""
    events, entries, ends = (
        {-day: count for day, count in daily(sums, name).items()} for name in ("events", "entries", "ends")
    )
    return _break_off(events, ends, entries)


def _heap_at_the_end(sums: Sums) -> bool:
    events, ends = daily(sums, "events"), daily(sums, "ends")
    if not events:
        return False
    closing = max(ends) - 0.02 * (max(ends) - min(daily(sums, "entries")))
    late = sum(count for day, count in events.items() if day >= closing)
    return late >= max(FEWEST, sum(events.values()) / 2)


def _only_cases_stay(sums: Sums) -> bool:
    """Where nearly everybody has an event, the last to leave are cases anyway."""
    cases, others = daily(sums, "cases"), daily(sums, "others")
    if sum(others.values()) < max(2 * FEWEST, sum(cases.values()) / 2):
        return False
    closed = max(others) + 0.1 * (max(others) - min(cases, default=0))
    later = sum(count for day, count in cases.items() if day > closed)
    return later >= max(FEWEST, 0.03 * sum(cases.values()))


STOP_EARLY = Sign(
    "events_stop_early",
    "Events, which stop abruptly long before follow-up does. If the outcome was recorded only until then, "
    "set time.cutoff, or give it a `status` and that censoring time. If not, check the unit of its `time`.",
    _stop_early,
    unless=("late_cutoff", "status_on_all_rows", "time_units_differ"),
)
START_LATE = Sign(
    "events_start_late",
    "Events, which start abruptly long after follow-up does. If earlier events were not recorded or were "
    "left out, the time before is not at risk: start follow-up then, with people.entry. If it is found "
    "only at exams, set `detection: exam`.",
    _start_late,
    unless=("event_at_end", "only_events"),
)
AT_THE_END = Sign(
    "event_at_end",
    "Events, most of which fall at the very end of the study. If `time` is the length of all follow-up, "
    "name the time of the event. If there is none, give `within` in place of `time`.",
    _heap_at_the_end,
    unless=("only_events",),
)
CASES_STAY = Sign(
    "exit_depends_on_event",
    "People with an event, some long after the last person without one has left. If exits are last visits "
    "but events were found later too, rates are too high: follow everybody to when an event would be known.",
    _only_cases_stay,
)


def screen_outcome(name: str, at_risk: pl.DataFrame, log: ProblemLog) -> None:
    """`at_risk` has the `entry`, `event` and `end` of the people who add follow-up."""
    sums = by_day("events", at_risk["event"]) | by_day("entries", at_risk["entry"])
    sums |= by_day("ends", at_risk["end"])
    for sign in (STOP_EARLY, START_LATE, AT_THE_END):
        log.suspect(sign, name, sums, at_risk["event"].count())


def screen_exits(ends: pl.DataFrame, log: ProblemLog) -> None:
    """`ends` has the `end` of each person's follow-up, and whether they are a `case` of any outcome."""
    cases, others = ends["end"].filter(ends["case"]), ends["end"].filter(~ends["case"])
    sums = by_day("cases", cases) | by_day("others", others)
    log.suspect(CASES_STAY, "people.exit", sums, len(cases))

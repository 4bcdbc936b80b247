"""Kahn's observation periods: follow-up cut at each exam.

Kahn HA. A method for analyzing longitudinal observations on individuals in the Framingham Heart Study.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import Cohort, by_person, ends_run, follow_up
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import flow_table
from cohortrisk.stats.arrays import Flags, Floats, Integers, run_edges
from cohortrisk.ties import SLIVER


def with_rows_at_entry(cohort: Cohort) -> Cohort:
    """The cohort with a row among its exams at each entry that is not at an exam, to open a period there.

    The row has no measures. With start-stop rows it lasts as long as the row that it falls in, if any.
    """
    if not cohort.own_entry:
        return cohort
    exams, entries = cohort.exams, cohort.people.select("person", time="entry")
    so_far = exams.filter(exams["time"] <= (entries["time"] + SLIVER).gather(exams["person"]))
    latest = by_person(cohort, so_far.filter(ends_run("person")))
    if "stop" in exams.columns:
        entries = entries.with_columns(stop=latest["stop"].fill_null(entries["time"]))
    added = entries.filter((latest["time"] < entries["time"] - SLIVER).fill_null(True))
    return replace(cohort, exams=pl.concat([exams, added], how="diagonal").sort("person", "time"))


def observation_periods(
    cohort: Cohort, outcome: str, examined: Cohort | None = None
) -> tuple[pl.DataFrame, Tables]:
    """One row for each period at risk of a first event, and the flow and checks that account for the rest.

    Columns: exam (the opening exam's row in `cohort.exams`), person, start, end (the event or the end of
    the period: the `exact` convention), scheduled_end (the `kahn` convention) and event.

    A period runs from an exam to the next, and the last one to the stop. An event on an exam day belongs
    to the period that ends there. For an outcome found only at exams the last, open period is not used,
    and an event is dated at the middle of its period. No period outlasts its start-stop row.

    `cohort` comes from `with_rows_at_entry`, and `examined` is the cohort without those rows, if it has any.
    """
    if outcome in cohort.outcomes and cohort.outcomes[outcome].within is not None:
        raise InputError(f"rates.outcomes: '{outcome}' has no event times, so it has no rates. Remove it.")
    people = _at_risk(examined or cohort, outcome)
    at_exams = cohort.outcomes[outcome].detection == "exam"
    exam_person, time = (cohort.exams[name].to_numpy() for name in ("person", "time"))
    exam = _opening_exams(cohort, people, at_exams)
    person, start, end = exam_person.take(exam), time.take(exam), time.take(exam + 1, mode="clip")

    # Only a person's last period can hold the event, or close at anything but the next exam.
    last = run_edges(person)[1:] - 1
    event, stop, last_possible = (
        people[name].fill_null(np.nan).to_numpy().take(person[last])
        for name in ("event", "stop", "last_possible")
    )
    at_next = _closes_at_next(cohort, exam[last], stop)
    end[last] = np.where(at_next, end[last], stop)
    if "stop" in cohort.exams.columns:
        row_stop = cohort.exams["stop"].to_numpy().take(exam)
        end, last_possible = np.minimum(end, row_stop), np.fmin(last_possible, row_stop[last])

    happened = np.flatnonzero(event <= end[last] + SLIVER)
    rows, event, scheduled = last[happened], event[happened], end.copy()
    anniversary = np.fmin(start[rows] + np.ceil(event - start[rows] - SLIVER), last_possible[happened])
    scheduled[rows] = np.where(at_next[happened], end[rows], anniversary)
    end[rows] = (start[rows] + end[rows]) / 2 if at_exams else event
    has_event = np.zeros(len(exam), dtype=bool)
    has_event[rows] = True
    columns = {"start": start, "end": end, "scheduled_end": scheduled, "event": has_event}
    periods = pl.DataFrame({"exam": exam.astype(np.uint32), "person": person, **columns})
    return periods, _accounts(outcome, people, len(last), len(rows), at_exams, cohort.own_entry)


def _opening_exams(cohort: Cohort, people: pl.DataFrame, at_exams: bool) -> Integers:
    """The rows of `cohort.exams` that open a period."""
    person, time = (cohort.exams[name].to_numpy() for name in ("person", "time"))
    # `until` is empty for a person who is not at risk, which drops all of their exams.
    opens = time < (people["until"].fill_null(-np.inf).to_numpy() - SLIVER).take(person)
    if cohort.own_entry:
        opens &= time >= (people["since"].to_numpy() - SLIVER).take(person)
    if "stop" in cohort.exams.columns:  # A start-stop (counting process) row of no length opens none.
        opens &= time < cohort.exams["stop"].to_numpy() - SLIVER
    exam = np.flatnonzero(opens)
    return exam[_closes_at_next(cohort, exam, people["stop"].to_numpy()[person[exam]])] if at_exams else exam


def _closes_at_next(cohort: Cohort, exam: Integers, stop: Floats) -> Flags:
    """Whether each of these exams is followed by another of the same person's, no later than `stop`."""
    person, time = (cohort.exams[name].to_numpy() for name in ("person", "time"))
    following = np.minimum(exam + 1, len(time) - 1)
    is_own = (following > exam) & (person.take(following) == person.take(exam))
    return np.asarray(is_own & (time.take(following) <= stop + SLIVER))


def _at_risk(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Follow-up, with the end of time at risk and the latest that an event's period can be scheduled to end.

    That is the cut-off for a person who died, since death does not shorten the period.
    """
    unbounded = pl.col("died") | pl.col("open_ended")
    # An event of the day of entry is kept half a day in, even if that is the day of the cut-off.
    cutoff = pl.lit(None, pl.Float64) if cohort.cutoff is None else pl.max_horizontal(cohort.cutoff, "stop")
    people = follow_up(cohort, outcome).rename({"start": "since"})
    return people.with_columns(
        until=pl.when(~pl.col("prevalent") & ~pl.col("unknown")).then(pl.coalesce("event", "stop")),
        last_possible=pl.when(unbounded).then(cutoff).otherwise("stop"),
        stop=pl.when("open_ended").then(float("inf")).otherwise("stop"),
    )


def _accounts(
    outcome: str, people: pl.DataFrame, followed: int, events: int, at_exams: bool, own_entry: bool
) -> Tables:
    start = "entry" if own_entry else "the first exam"
    known = ~people["unknown"]
    free = known & ~people["prevalent"]
    steps = {
        "In the cohort": people.height,
        "Outcome not known": int(known.sum()),
        f"Had the outcome at {start}": int(free.sum()),
        "No second exam" if at_exams else f"No follow-up after {start}": followed,
    }
    flow = flow_table("rates", outcome, steps.items())
    unused = int((free & people["event"].is_not_null()).sum()) - events
    message = "Events dated after the last exam, for an outcome found at exams. Rates leave them out."
    check = check_row("event_after_last_exam", outcome, unused, message)
    return {"flow": flow, "checks": table("checks", [check] if unused else [])}

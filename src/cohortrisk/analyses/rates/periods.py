"""Kahn's observation periods: follow-up cut at each exam.

Kahn HA. A method for analyzing longitudinal observations on individuals in the Framingham Heart Study.
"""

from dataclasses import replace

import polars as pl

from cohortrisk.cohort.cohort import Cohort, by_person, ends_run, follow_up, starts_run
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, table
from cohortrisk.results.checks import check_row
from cohortrisk.results.flow import flow_table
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
    exams = cohort.exams.select("person", start="time").with_row_index("exam")
    exams = exams.hstack(people.select("until", "stop")[exams["person"]])
    person, start, event = pl.col("person"), pl.col("start"), pl.col("event")
    stop, following = pl.col("stop"), pl.col("following")

    closes = (person.shift(-1) == person) & (start.shift(-1) <= stop + SLIVER)
    rows = exams.lazy().with_columns(following=pl.when(closes).then(start.shift(-1)))
    if cohort.own_entry:
        rows = rows.filter(start >= pl.lit(people["since"].gather(exams["person"])) - SLIVER)
    # `until` is empty for a person who is not at risk, which drops all of their exams.
    opening = (
        rows.filter(start < pl.col("until") - SLIVER, following.is_not_null() if at_exams else True)
        .drop("until")
        .collect(engine="in-memory")
    )
    opening = opening.hstack(people.select("event", "last_possible")[opening["person"]])
    if "stop" in cohort.exams.columns:
        opening = _inside_rows(opening, cohort.exams["stop"].gather(opening["exam"]))
    closing = pl.coalesce(following, stop)
    happened = (event <= closing + SLIVER).fill_null(False)
    anniversary = pl.min_horizontal(start + (event - start - SLIVER).ceil(), "last_possible")
    periods = (
        opening.lazy()
        .select(
            "exam",
            "person",
            "start",
            end=pl.when(happened).then((start + closing) / 2 if at_exams else event).otherwise(closing),
            scheduled_end=pl.coalesce(following, pl.when(happened).then(anniversary).otherwise(stop)),
            event=happened,
        )
        .collect(engine="in-memory")
    )
    return periods, _accounts(outcome, people, periods, at_exams, cohort.own_entry)


def _inside_rows(opening: pl.DataFrame, stops: pl.Series) -> pl.DataFrame:
    """Periods clipped to their start-stop (counting process) rows. A row of no length opens none."""
    end = pl.lit(stops)
    return opening.with_columns(
        pl.col("following", "stop").clip(upper_bound=end),
        last_possible=pl.min_horizontal("last_possible", end),
    ).filter(pl.col("start") < end - SLIVER)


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
    outcome: str, people: pl.DataFrame, periods: pl.DataFrame, at_exams: bool, own_entry: bool
) -> Tables:
    start = "entry" if own_entry else "the first exam"
    known = people.filter(~pl.col("unknown"))
    free = known.filter(~pl.col("prevalent"))
    followed = periods.select(starts_run("person").sum()).item()
    steps = {
        "In the cohort": people.height,
        "Outcome not known": known.height,
        f"Had the outcome at {start}": free.height,
        "No second exam" if at_exams else f"No follow-up after {start}": followed,
    }
    flow = flow_table("rates", outcome, steps.items())
    unused = free["event"].count() - int(periods["event"].sum())
    message = "Events dated after the last exam, for an outcome found at exams. Rates leave them out."
    check = check_row("event_after_last_exam", outcome, unused, message)
    return {"flow": flow, "checks": table("checks", [check] if unused else [])}

"""Kahn's observation periods: follow-up cut at each exam.

Kahn HA. A method for analyzing longitudinal observations on individuals in the Framingham Heart Study.
"""

import polars as pl

from cohortrisk.cohort.cohort import SLIVER, Cohort, follow_up, starts_run
from cohortrisk.errors import InputError
from cohortrisk.results import Tables, check_row, table


def observation_periods(cohort: Cohort, outcome: str) -> tuple[pl.DataFrame, Tables]:
    """One row for each period at risk of a first event, and the flow and checks that account for the rest.

    Columns: exam (the opening exam's row in `cohort.exams`), person, start, end (the event or the end of
    the period: the `exact` convention), scheduled_end (the `kahn` convention) and event.

    A period runs from an exam to the next, and the last one to the stop. An event on an exam day belongs
    to the period that ends there. For an outcome found only at exams the last, open period is not used,
    and an event is dated at the middle of its period.
    """
    if outcome in cohort.outcomes and cohort.outcomes[outcome].within is not None:
        raise InputError(f"rates.outcomes: '{outcome}' has no event times, so it has no rates. Remove it.")
    people = _at_risk(cohort, outcome)
    at_exams = cohort.outcomes[outcome].detection == "exam"
    exams = cohort.exams.select("person", start="time").with_row_index("exam")
    person, start, event = pl.col("person"), pl.col("start"), pl.col("event")
    stop, following = pl.col("stop"), pl.col("following")

    # `until` is empty for a person who is not at risk, which drops all of their exams.
    opening = (
        exams.hstack(people.select("until", "stop")[exams["person"]])
        .lazy()
        .with_columns(
            following=pl.when((person.shift(-1) == person) & (start.shift(-1) <= stop + SLIVER)).then(
                start.shift(-1)
            )
        )
        .filter(start < pl.col("until") - SLIVER, following.is_not_null() if at_exams else True)
        .drop("until")
        .collect(engine="in-memory")
    )
    closing = pl.coalesce(following, stop)
    happened = (event <= closing + SLIVER).fill_null(False)
    anniversary = pl.min_horizontal(start + (event - start - SLIVER).ceil(), "last_possible")
    periods = (
        opening.hstack(people.select("event", "last_possible")[opening["person"]])
        .lazy()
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
    return periods, _accounts(outcome, people, periods, at_exams)


def _at_risk(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Follow-up, with the end of time at risk and the latest that an event's period can be scheduled to end.

    That is the cut-off for a person who died, since death does not shorten the period.
    """
    unbounded = pl.col("died") | pl.col("open_ended")
    return follow_up(cohort, outcome).with_columns(
        until=pl.when(~pl.col("prevalent") & ~pl.col("unknown")).then(pl.coalesce("event", "stop")),
        last_possible=pl.when(unbounded).then(pl.lit(cohort.cutoff, pl.Float64)).otherwise("stop"),
        stop=pl.when("open_ended").then(float("inf")).otherwise("stop"),
    )


def _accounts(outcome: str, people: pl.DataFrame, periods: pl.DataFrame, at_exams: bool) -> Tables:
    known = people.filter(~pl.col("unknown"))
    free = known.filter(~pl.col("prevalent"))
    followed = periods.select(starts_run("person").sum()).item()
    steps = {
        "In the cohort": people.height,
        "Outcome not known": known.height,
        "Had the outcome at the first exam": free.height,
        "No second exam" if at_exams else "No follow-up after the first exam": followed,
    }
    flow = pl.DataFrame({"step": list(steps), "remaining": list(steps.values())}).with_columns(
        analysis=pl.lit("rates"), name=pl.lit(outcome), excluded=-pl.col("remaining").diff().fill_null(0)
    )
    unused = free["event"].count() - int(periods["event"].sum())
    message = "Events dated after the last exam, for an outcome found at exams. Rates leave them out."
    check = check_row("event_after_last_exam", outcome, unused, message)
    return {"flow": table("flow", flow), "checks": table("checks", [check] if unused else [])}

"""Who is free of the outcome at baseline, and what happened to them afterwards."""

import math

import polars as pl

from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.analyses.baseline.needs import Needs
from cohortrisk.cohort.cohort import (
    DAY,
    DEATH,
    Cohort,
    by_person,
    ends_at_exams,
    ends_run,
    follow_up,
    outcome_rows,
)
from cohortrisk.errors import InputError, suggest
from cohortrisk.results.flow import Step
from cohortrisk.ties import DIGITS, SLIVER
from cohortrisk.wording import years

AT_GAP = "_at_gap"
"""The column that says whose follow-up a gap between start-stop rows has cut short."""


def check_outcomes(cohort: Cohort, needs: Needs) -> None:
    """A yes/no outcome covers a fixed span from entry, and so answers one question only."""
    section = needs.section
    for key, name in [("outcome", section.outcome), *(("free_of", name) for name in section.free_of)]:
        if name not in cohort.outcomes:
            hint = suggest(name, cohort.outcomes)
            raise InputError(f"{needs.place}.{key}: there is no outcome '{name}'. {hint}")
    within = cohort.outcomes[section.outcome].within
    if within is None:
        return
    kind = f"'{section.outcome}' is yes or no within {years(within)} of the first exam"
    if needs.horizon is None:
        raise InputError(
            f"{needs.place}.outcome: {kind}, and this {needs.analysis} needs event times. Give the outcome a "
            "'time', or adapt a model with 'recalibrate' in a validation."
        )
    if not math.isclose(needs.horizon, within):
        as_key = years(within).replace(",", "").removesuffix(" years")
        raise InputError(f"{needs.place}.horizon: {kind}. Set 'horizon: {as_key}'.")
    if section.baseline.exam not in ("first_complete", 1):
        raise InputError(f"{needs.place}.baseline: {kind}, so no other exam can be the baseline. Remove it.")


def with_outcomes(exams: pl.DataFrame, cohort: Cohort, needs: Needs) -> tuple[pl.DataFrame, Tests]:
    """Baseline exams with `entry`, `time`, `event` and `died`, and the tests that they must pass.

    `entry` is the baseline's own time and `time` the years from it to the event or the stop. `time` is
    absent for a yes/no outcome, and `died` if deaths from other causes cannot be placed in the follow-up.
    """
    outcome, person = needs.section.outcome, exams["person"]
    exams = exams.rename({"time": "entry"})
    since_entry = pl.col("entry") - pl.lit(cohort.people["entry"].gather(person))
    tests: Tests = {}
    if cohort.own_entry and cohort.outcomes[outcome].within is not None:
        tests["First exam not at entry"] = since_entry.abs() <= SLIVER
    for name in dict.fromkeys([outcome, *needs.section.free_of]):
        rows = outcome_rows(cohort, name)
        until = (pl.col("event") - pl.col("entry")).round(DIGITS)
        unknown = pl.col("unknown")
        if cohort.outcomes[name].within is not None:
            # It happened at some time in its span, so perhaps before a baseline inside that span.
            inside = (since_entry > SLIVER) & (until > 0)
            unknown |= inside.fill_null(False) | pl.all_horizontal(pl.col("event", "censored").is_null())
        had = pl.col("prevalent") | (until <= 0).fill_null(False)
        status = rows[person].hstack([exams["entry"]]).select(known=had | ~unknown, free=~had)
        tests[Step(f"Outcome {name} not known", "unknown_outcome", name)] = pl.lit(status["known"])
        prevalent = Step(f"Had {name} at baseline", "prevalent_outcome", name)
        tests["Dead at baseline" if name == DEATH else prevalent] = pl.lit(status["free"])
    kind = cohort.outcomes[outcome]
    if kind.within is not None:
        return exams.hstack([follow_up(cohort, outcome)["event"].is_not_null().gather(person)]), tests
    at_exams = kind.detection == "exam"
    ends = ends_at_exams(cohort, outcome) if at_exams else _ends(cohort, outcome)
    exams = exams.hstack(ends[person])
    if "stop" in cohort.exams.columns and not needs.section.updated:
        exams = _censored_at_gaps(exams, cohort)
    exams = exams.with_columns(time=(pl.col("time") - pl.col("entry")).round(DIGITS))
    tests["No exam after baseline" if at_exams else "No follow-up after baseline"] = pl.col("time") > 0
    return exams, tests


def _censored_at_gaps(exams: pl.DataFrame, cohort: Cohort) -> pl.DataFrame:
    """Follow-up from a baseline ends with the unbroken run of start-stop rows that the baseline is in."""
    stop = pl.col("stop")
    ends = ends_run("person") | (pl.col("time").shift(-1) > stop + SLIVER)
    runs = cohort.exams.select("person", entry="time", _gap=pl.when(ends).then(stop).backward_fill())
    cut = pl.col("_gap") < pl.col("time") - SLIVER
    exams = exams.join(runs, on=["person", "entry"], how="left", maintain_order="left")
    return exams.with_columns(
        *(pl.col(flag) & ~cut for flag in ("event", "died") if flag in exams.columns),
        cut.alias(AT_GAP),
        time=pl.when(cut).then("_gap").otherwise("time"),
    ).drop("_gap")


def _ends(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Someone with neither an event nor a stop is known to be free of the outcome until their last exam."""
    event, people = pl.col("event"), follow_up(cohort, outcome)
    if people["stop"].has_nulls():
        last = by_person(cohort, cohort.exams.select("person", "time").filter(ends_run("person")))
        people = people.with_columns(pl.col("stop").fill_null(last["time"]))
    ends = people.select(
        time=pl.coalesce(event, "stop"), event=event.is_not_null(), died=pl.col("died") & event.is_null()
    )
    return ends if DEATH in cohort.timed_outcomes else ends.drop("died")


def reaches(longest: float, time: float) -> bool:
    """Follow-up that was capped at 3,650 days reaches ten years, and one of 180 days reaches six months."""
    return time - longest <= max(time / 1000, min(3 * DAY, time / 50))

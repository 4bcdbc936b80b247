"""The cohort that every analysis reads, and what is known of each person's follow-up."""

from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl

from cohortrisk.errors import InputError, suggest
from cohortrisk.ties import DIGITS, SLIVER

DAYS_PER_YEAR = 365.25
EPOCH = 1970
"""Dates are held as years since this one began. Small numbers keep equal durations equal when rounded."""
CALENDAR_YEARS = (1800, 2200)
OLDEST = 120
SEX = pl.Enum(["female", "male"])
DEATH = "death"
"""The outcome that ends all follow-up and is the competing risk."""
DAY = 1 / DAYS_PER_YEAR
HALF_DAY = DAY / 2
_NEAR_BIRTHDAY = 7 * DAY
"""Years of `DAYS_PER_YEAR` days would take several centuries to drift so far from the calendar."""


@dataclass(frozen=True)
class OutcomeKind:
    detection: Literal["surveillance", "exam"] = "surveillance"
    within: float | None = None
    """For a yes/no outcome with no times: the years from entry that it covers."""
    entry_day_events: bool = False
    """Whether events on the day of entry were kept. Their time is `HALF_DAY` after entry."""


@dataclass(frozen=True)
class Cohort:
    """People, exams and events: typed, checked, in canonical units, with times in years.

    `people` has one row for each person, sorted by `person`:
        person (UInt32, the row number), id (String), sex (SEX), birth (the time at which age is 0),
        entry (the start of follow-up), exit (null if none); survey_weight (Float64), stratum and cluster
        (String) where configured; then the fixed measures.
        Entry is the first exam, unless `people.entry` gives it. A person may then have exams before it, or
        no exam at all.
    `exams` is sorted by person and time, which are unique together:
        person, time, then the measures (Float64 with nulls and no NaN, or String for categories).
        With `exams.stop` there is also stop: only the time in (time, stop] is at risk. Rows do not overlap,
        and a person's last stop may be infinite.
    `events` has at most one row for each outcome and person, sorted by them:
        outcome (Enum), person, event (the first event's time, or null), censored (the outcome's own
        censoring time, or null), prevalent (Boolean), unknown (Boolean: the files give a status that is
        missing, or an event without a time, so the person cannot be used for this outcome).
        A yes/no outcome has `event` or `censored` at entry + within.

    A measure is in the column `measures.column_of(name)`, so it cannot be taken for one of those above.
    `person` numbers people in the order of their ids, so nothing depends on the order of the files' rows.
    """

    people: pl.DataFrame
    exams: pl.DataFrame
    events: pl.DataFrame
    outcomes: dict[str, OutcomeKind]
    cutoff: float | None = None
    birth_dates: bool = False
    """Times are dates and `people.birth` gives dates of birth, so birthdays are known."""
    own_entry: bool = False
    """`people.entry` gives the entries, so they need not be at exams."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each measure of `HELD_AS_STATED`, which is empty if the config gives none."""
    dated: bool = False
    """The files' times are dates, which are held as years of `DAYS_PER_YEAR` days since `EPOCH` began."""

    @property
    def timed_outcomes(self) -> list[str]:
        """Those that have event times, and are not yes or no."""
        return [name for name, kind in self.outcomes.items() if kind.within is None]


def starts_run(*columns: str) -> pl.Expr:
    """True on the first row, and on each row that differs from the one before in any of these columns."""
    differs = (pl.col(column).ne_missing(pl.col(column).shift()) for column in columns)
    return pl.any_horizontal(differs) | (pl.int_range(pl.len(), dtype=pl.UInt32) == 0)


def age_at(time: pl.Expr, birth_dates: bool = False) -> pl.Expr:
    """Age on the age clock, in a frame that has `birth`.

    A year of 365.25 days can end a day from the birthday. With `birth_dates`, the age is a whole number on
    the birthday, and never less than the completed years by the calendar.
    """
    years = time - pl.col("birth")
    age = years.round(DIGITS)
    if not birth_dates:
        return age
    birth = pl.col("birth") * DAYS_PER_YEAR
    is_date = (birth - birth.round()).abs() < SLIVER * DAYS_PER_YEAR
    elapsed = _as_yyyymmdd(time) - _as_yyyymmdd(pl.col("birth"))
    completed, birthday = elapsed // 10_000, elapsed % 10_000 == 0
    by_calendar = pl.when(is_date & (birthday | (completed > age))).then(completed).otherwise(age)
    # The calendar is slow, and Polars consults it only for the rows that take that branch.
    return pl.when((years + _NEAR_BIRTHDAY).floor() > years - _NEAR_BIRTHDAY).then(by_calendar).otherwise(age)


def _as_yyyymmdd(time: pl.Expr) -> pl.Expr:
    day = (time * DAYS_PER_YEAR).round().cast(pl.Int32, strict=False).cast(pl.Date).dt
    return day.year() * 10_000 + day.month().cast(pl.Int32) * 100 + day.day()


def demographics(time: pl.Expr, birth_dates: bool = False) -> list[pl.Expr]:
    """`age`, `female` and `male`, in a frame that has `birth` and `sex`."""
    return [
        age_at(time, birth_dates).alias("age"),
        *((pl.col("sex") == sex).cast(pl.Float64).alias(sex) for sex in ("female", "male")),
    ]


def by_person(cohort: Cohort, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows sorted by `person`, at most one for each, row for row with `cohort.people`: null for the rest."""
    if rows.height == cohort.people.height:
        return rows.drop("person")
    # Several times quicker than a join.
    people, size = rows["person"], cohort.people.height
    return pl.DataFrame([column.clear(size).scatter(people, column) for column in rows.drop("person")])


def people_block(cohort: Cohort, first: int, size: int) -> Cohort:
    """The cohort of that many people from `first` on, who are numbered from 0 again."""
    person = pl.col("person")
    start, stop = (cohort.exams["person"].search_sorted(edge) for edge in (first, first + size))
    frames = {
        "people": cohort.people.slice(first, size),
        "exams": cohort.exams[start:stop],
        "events": cohort.events.filter(person.is_between(first, first + size, "left")),
    }
    people, exams, events = (frame.with_columns(person - first).rechunk() for frame in frames.values())
    return replace(cohort, people=people, exams=exams, events=events)


def ends_run(column: str) -> pl.Expr:
    """True on the last of each run of rows with one value of a column that has no nulls."""
    return pl.col(column).ne_missing(pl.col(column).shift(-1))


def at_first_exam(cohort: Cohort) -> pl.DataFrame:
    """`cohort.people` with the `time` of their first exam, and their demographics and measures there.

    Someone with no exam has their entry as `time`, and none of the exams' measures.
    """
    first = by_person(cohort, cohort.exams.drop("stop", strict=False).filter(starts_run("person")))
    people = cohort.people.hstack(first).with_columns(pl.col("time").fill_null(pl.col("entry")))
    return people.with_columns(demographics(pl.col("time"), cohort.birth_dates))


def outcome_rows(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """`event`, `censored`, `prevalent` and `unknown` as recorded, row for row with `cohort.people`."""
    rows = by_person(cohort, cohort.events.filter(pl.col("outcome") == outcome).drop("outcome"))
    return rows.select("event", "censored", pl.col("prevalent", "unknown").fill_null(False))


def follow_up(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """Each person's observation for one outcome, row for row with `cohort.people`.

    start: entry or, for an outcome found only at exams, the first exam from entry on, if there is one.
    stop: the earliest of exit, the cut-off, the time on the `death` outcome and this outcome's censoring
        time. If a person has none of them it is their event's time, or null when there is no event.
        A stop on the day of entry is half a day in if an event or a death of that day was kept.
        With `exams.stop`, follow-up that would end outside the person's rows stops with the row before.
    open_ended: the person has none of them.
    event: the first event's time if it is at or before the stop, else null. A yes/no outcome's event
        has no time of its own, so it stands even if follow-up ends within the span.
    died: the stop is the person's death.
    prevalent: the person meets `prevalent`, or the event is at or before the start.
    unknown: see `Cohort`.
    """
    if outcome not in cohort.outcomes:
        raise InputError(f"There is no outcome '{outcome}'. {suggest(outcome, cohort.outcomes)}")
    # A yes/no death has no time, so it cannot end the follow-up of another outcome.
    timed = DEATH in cohort.outcomes and (outcome == DEATH or cohort.outcomes[DEATH].within is None)
    none = pl.lit(None, pl.Float64)
    death = outcome_rows(cohort, DEATH).select(death="event", alive="censored") if timed else None
    frame = cohort.people.select("person", "entry", "exit").hstack(outcome_rows(cohort, outcome))
    frame = frame.with_columns(death=none, alive=none) if death is None else frame.hstack(death)
    entry, event, stop = pl.col("entry"), pl.col("event"), pl.col("stop")
    cutoff = pl.lit(cohort.cutoff, pl.Float64)
    frame = frame.with_columns(stop=pl.min_horizontal("exit", cutoff, "death", "alive", "censored"))
    for name, column in ((outcome, "event"), (DEATH, "death")):
        if name in cohort.outcomes and cohort.outcomes[name].entry_day_events:
            kept = ((pl.col(column) - entry - HALF_DAY).abs() <= SLIVER) & ((stop - entry).abs() <= SLIVER)
            frame = frame.with_columns(stop=pl.when(kept).then(column).otherwise(stop))
    if "stop" in cohort.exams.columns:
        frame = frame.with_columns(stop=_stop_inside_rows(cohort, frame))
    start = entry
    if cohort.outcomes[outcome].detection == "exam":
        exams = cohort.exams.select("person", "time").filter(from_entry(cohort)).filter(starts_run("person"))
        start = pl.lit(by_person(cohort, exams)["time"]).fill_null(entry)
    counted: pl.Expr = event
    if outcome in cohort.timed_outcomes:
        counted = pl.when(event <= stop.fill_null(event) + SLIVER).then(event)
    return frame.select(
        "person",
        start=start,
        stop=stop.fill_null(event),
        open_ended=stop.is_null(),
        event=counted,
        died=(pl.col("death") <= stop + SLIVER).fill_null(False),
        prevalent=pl.col("prevalent") | (event <= start + SLIVER).fill_null(False),
        unknown="unknown",
    )


def from_entry(cohort: Cohort) -> pl.Series:
    """For each exam, whether it is at or after the person's entry."""
    return cohort.exams["time"] >= (cohort.people["entry"] - SLIVER).gather(cohort.exams["person"])


def _stop_inside_rows(cohort: Cohort, people: pl.DataFrame) -> pl.Series:
    """The people's `stop`, no later than that of the last row to start before their event or stop."""
    until = people.select(pl.min_horizontal("event", "stop").fill_null(float("inf"))).to_series()
    rows = cohort.exams.select("person", "time", "stop")
    begun = rows.filter(rows["time"] < until.gather(rows["person"]) - SLIVER).filter(ends_run("person"))
    end = pl.lit(by_person(cohort, begun)["stop"]).fill_null(pl.col("entry"))
    return people.select(pl.min_horizontal("stop", pl.when(end.is_finite()).then(end))).to_series()


def ends_at_exams(cohort: Cohort, outcome: str) -> pl.DataFrame:
    """`time` and `event` for an outcome found only at exams, row for row with `cohort.people`.

    An event is dated midway between the exam that found it and the one before. Others end at the last.
    """
    people = follow_up(cohort, outcome).select("event", stop=pl.when(~pl.col("open_ended")).then("stop"))
    time, found = pl.col("time"), pl.col("time") >= pl.col("event") - SLIVER
    seen = (
        cohort.exams.select("person", "time")
        .hstack(people[cohort.exams["person"]])
        .lazy()
        .filter((time <= pl.col("stop") + SLIVER).fill_null(True))
        .group_by("person")
        .agg(last=time.max(), middle=(pl.when(found).then(time).min() + pl.when(~found).then(time).max()) / 2)
        .sort("person")
        .collect()
    )
    return by_person(cohort, seen).select(
        time=pl.coalesce("middle", "last"), event=pl.col("middle").is_not_null()
    )


def years_at_risk(cohort: Cohort, outcome: str) -> pl.Series:
    """Each person's years at risk of an outcome with times, as rates count them under `exact`.

    Row for row with `cohort.people`. Gaps between start-stop rows are left out, and someone who is
    prevalent, unknown or not followed has 0.
    """
    people = follow_up(cohort, outcome)
    start, until = pl.col("start"), pl.coalesce("event", "stop")
    if cohort.outcomes[outcome].detection == "exam":
        until = pl.lit(ends_at_exams(cohort, outcome)["time"])
    people = people.select("start", until=pl.when(~pl.col("prevalent") & ~pl.col("unknown")).then(until))
    if "stop" not in cohort.exams.columns:
        return people.select(years=(pl.col("until") - start).clip(0).fill_null(0)).to_series()
    rows = cohort.exams.select("person", "time", "stop").hstack(people[cohort.exams["person"]])
    inside = (pl.min_horizontal("stop", "until") - pl.max_horizontal("time", start)).clip(0)
    sums = rows.drop_nulls("until").group_by("person", maintain_order=True).agg(years=inside.sum())
    return by_person(cohort, sums)["years"].fill_null(0)

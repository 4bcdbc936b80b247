"""Cohorts built directly, so that these tests do not depend on reading files."""

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import SEX, Cohort, OutcomeKind


def build(people, exams, events, cutoff=None, detection="surveillance"):
    """people: sex, birth, exit. exams: person, time, x. events: outcome (mi or death), person, event."""
    exams = exams.cast({"person": pl.UInt32, "time": pl.Float64}).sort("person", "time")
    people = people.with_row_index("person").with_columns(
        pl.col("sex").cast(SEX),
        pl.col("birth", "exit").cast(pl.Float64),
        id=pl.col("person").cast(pl.String),
        entry=exams.group_by("person", maintain_order=True).first()["time"],
    )
    events = events.cast({"outcome": pl.Enum(["mi", "death"]), "person": pl.UInt32, "event": pl.Float64})
    events = events.with_columns(censored=pl.lit(None, pl.Float64), prevalent=False, unknown=False)
    return Cohort(people, exams, events, {"mi": OutcomeKind(detection), "death": OutcomeKind()}, cutoff)


def one_man(times, mi=None, death=None, age=50, exit=None, x=None, **options):
    return build(
        pl.DataFrame({"sex": ["male"], "birth": [-age], "exit": [exit]}),
        pl.DataFrame(
            {"person": 0, "time": times, "x": pl.Series(x or [0] * len(times), dtype=pl.Float64)},
            strict=False,
        ),
        pl.DataFrame({"outcome": ["mi", "death"], "person": 0, "event": [mi, death]}, strict=False),
        **options,
    )


def random_cohort(seed, people=300, **options):
    """Times are on a grid of quarter years, so that events often fall on exams and on birthdays."""
    random = np.random.default_rng(seed)

    def times(high, chance):
        drawn = random.integers(-2, 4 * high, people) / 4
        return pl.Series(np.where(random.random(people) < chance, drawn, np.nan), nan_to_null=True)

    person = np.repeat(np.arange(people), 6)
    x = np.where(random.random(len(person)) < 0.2, np.nan, random.integers(15, 30, len(person)) * 10)
    exams = pl.DataFrame(
        {"person": person, "time": random.integers(0, 60, len(person)) / 4, "x": x}, nan_to_null=True
    )
    events = pl.concat(
        pl.DataFrame({"outcome": name, "person": np.arange(people), "event": times(22, chance)})
        for name, chance in (("mi", 0.5), ("death", 0.3))
    )
    return build(
        pl.DataFrame(
            {
                "sex": random.choice(["female", "male"], people),
                "birth": -random.integers(120, 280, people) / 4,
                "exit": times(25, 0.3),
            }
        ),
        exams.unique(["person", "time"], keep="first"),
        events,
        cutoff=18,
        **options,
    )

"""The synthetic study's records, as its data manager would hand them over."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.cohort.cohort import DAYS_PER_YEAR
from cohortrisk.sources.simulation.event_times import EQUATIONS, FATAL, other_deaths, weibull_times
from cohortrisk.sources.simulation.risk_factors import risk_factors

OPENS, CUTOFF = date(2000, 1, 1), date(2014, 12, 31)
CYCLES = 7
BLOCK = 100_000
MISSING = {"total_cholesterol": 0.02, "hdl": 0.03, "bmi": 0.01, "smoker": 0.005}

Days = NDArray[np.float64]
"""Whole days since the study opened."""


def simulated_blocks(people: int, seed: int) -> Iterator[dict[str, pl.DataFrame]]:
    """`people`, `exams` and `events`, a block of people at a time, so that any number fits in memory."""
    for first in range(0, people, BLOCK):
        ids = np.arange(first, min(first + BLOCK, people)) + 1
        yield _block(np.random.default_rng([seed, first]), ids)


def _block(random: np.random.Generator, ids: NDArray[np.int64]) -> dict[str, pl.DataFrame]:
    count = len(ids)
    female = random.random(count) < 0.53
    entry = random.integers(0, 730, count).astype(float)
    birth = entry - np.round((32 + 40 * random.beta(1.6, 1.8, count)) * DAYS_PER_YEAR)
    jitter = random.normal(0, 60, (count, CYCLES)).clip(-240, 240) * (np.arange(CYCLES) > 0)
    visits = entry[:, None] + np.round(2 * DAYS_PER_YEAR * np.arange(CYCLES) + jitter)
    age = (visits - birth[:, None]) / DAYS_PER_YEAR
    measures = risk_factors(random, female, age)
    sex = pl.Series(["male", "female"])[female.astype(np.uint8)]
    at_entry = pl.DataFrame({"sex": sex, "age": age[:, 0]} | {name: m[:, 0] for name, m in measures.items()})

    def day(years: NDArray[np.float64]) -> Days:
        return np.asarray(entry + np.ceil(years * DAYS_PER_YEAR))

    events = {name: day(weibull_times(random, model, at_entry)) for name, model in EQUATIONS.items()}
    death = day(other_deaths(random, at_entry))
    for name, share in FATAL.items():
        death = np.where(random.random(count) < share, np.minimum(death, events[name]), death)
    moved = day(random.exponential(1 / 0.012, count))
    stop = np.minimum(np.minimum(moved, death), (CUTOFF - OPENS).days)
    earlier = random.random(count) < 0.02 * np.exp((age[:, 0] - 50) / 15)
    events["chd"] = np.where(earlier, entry - random.integers(30, 3000, count), events["chd"])

    attended = (visits < stop[:, None]) & ((random.random(visits.shape) > 0.12) | (np.arange(CYCLES) == 0))
    raised = attended & ((measures["sbp"] >= 160) | (measures["dbp"] >= 95))
    events |= {"hypertension": np.where(raised, visits, np.inf).min(axis=1), "death": death}
    for name, share in MISSING.items():
        measures[name][random.random(visits.shape) < share] = np.nan
    left = np.where(moved <= stop, moved, np.nan)
    exams = pl.DataFrame(
        {"id": np.repeat(ids, attended.sum(axis=1)), "date": _dates(visits[attended])}
        | {name: values[attended] for name, values in measures.items()},
        nan_to_null=True,
    )
    recorded = (
        pl.DataFrame({"id": ids[days <= stop], "date": _dates(days[days <= stop])}).with_columns(
            event=pl.lit(name)
        )
        for name, days in events.items()
    )
    return {
        "people": pl.DataFrame({"id": ids, "sex": sex, "birth": _dates(birth), "moved": _dates(left)}),
        "exams": exams.with_columns(pl.col(set(measures) - {"bmi"}).cast(pl.Int16)),
        "events": pl.concat(recorded).sort("id", "date", maintain_order=True),
    }


def _dates(days: Days) -> pl.Series:
    since_1970 = days + (OPENS - date(1970, 1, 1)).days
    return pl.Series(since_1970, nan_to_null=True).cast(pl.Int32).cast(pl.Date)

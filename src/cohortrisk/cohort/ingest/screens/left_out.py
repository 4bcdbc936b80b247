"""Signs that the config leaves out what it was meant to use: ends of follow-up, measurements and exams."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import DAY
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.evidence import Sign, Sums, by_day, daily, days, totals
from cohortrisk.cohort.ingest.people import beside
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.screens import naming
from cohortrisk.cohort.ingest.sources import ID, WHERE, Cell, Role
from cohortrisk.ties import SLIVER

FEWEST, FEWEST_DAYS = 10, 5
_TIME = pl.col("time")
_LOG_STEPS = 1000
"""Logarithms are summed as whole numbers of these steps."""


def _ends_follow_up(sums: Sums) -> bool:
    """Whether the column holds times, and not a code, after which some outcome all but ceases."""

    def ceases(name: str) -> bool:
        events, late, time, after = (sums[name, key] for key in ("events", "late", "time", "after"))
        return after > 0.01 * time and late * time <= 0.25 * events * after

    outcomes = {key[0] for key in sums if isinstance(key, tuple) and key[1] == "after"}
    return len(daily(sums, "_passed")) >= FEWEST_DAYS and any(map(ceases, outcomes))


UNUSED_EXIT = Sign(
    "unused_exit",
    "People who are followed past their time in this column, which the config does not use. If they could "
    "not be observed after it, rates are too low: name it as people.exit.",
    _ends_follow_up,
)
UNUSED_DEATH = Sign(
    "unused_death",
    "People who are followed past their time in this column, which the config does not use. If it is the "
    "time of death, add an outcome named `death` with it as `time`.",
    _ends_follow_up,
)
BASELINE_FIELD = Sign(
    "undecided_where",
    "Later exams that were left out because the condition has a value only at a person's first, as a "
    "baseline field has. To choose people by it, move it to people.where. To keep only those first exams, "
    "write COALESCE(condition, false).",
    lambda sums: (
        sums["undecided"] >= max(FEWEST, sums["false"])
        and sums["people"] >= FEWEST
        and sums["decided_later"] <= 0.1 * sums["undecided"]
    ),
)


def _stands_in(sums: Sums) -> bool:
    """Another test is mostly made at the same exams, or has other values. A new name may have a new unit."""
    near, used = daily(sums, "near"), daily(sums, "used")
    if not used or sums["alone"] < max(FEWEST, 0.95 * sum(near.values()), 0.01 * sum(used.values())):
        return False
    last = max(used)
    if sum(count for day, count in near.items() if day > last) >= 0.9 * sum(near.values()):
        return True
    if not (sums["near values"] and sums["used values"]):
        return False
    apart = sums["near logs"] / sums["near values"] - sums["used logs"] / sums["used values"]
    return abs(apart) <= math.log(1.2) * _LOG_STEPS


@cache
def _other_name(name: str) -> Sign:
    message = (
        f"Exams that lack this measure but have a row named '{name}', which no measure uses. If it is the "
        "same test in the same unit, list both names under the measure's `columns`. If not, leave its rows "
        "out with exams.where."
    )
    return Sign("similar_measurement", message, _stands_in)


def screen_ends(
    column_map: ColumnMap,
    rows: Rows,
    persons: pl.DataFrame,
    observed: Mapping[str, pl.DataFrame],
    log: ProblemLog,
) -> None:
    """A person's own censoring time says how long they were observed, whatever another column does."""
    end, entry = pl.col("end"), pl.col("entry")
    for unused, role in column_map.leftovers.ends:
        times = rows.of(role).drop_nulls("time").sort("time", *PLACE).unique("person", keep="last")
        times = beside(persons.select("person"), times)
        sums: dict[Hashable, int] = {}
        passed = pl.repeat(False, persons.height, eager=True)
        for name, seen in observed.items():
            past = (entry + SLIVER < _TIME) & (end - DAY - SLIVER > _TIME)
            if not unused.death:
                past &= pl.col("censored").is_null()
            followed = ~pl.col("prevalent") & ~pl.col("unknown") & (end > entry)
            seen = seen.with_columns(times["time"]).with_columns(past=(past & followed).fill_null(False))
            event, past = pl.col("event").is_not_null(), pl.col("past")
            own = totals(
                seen,
                events=event & followed,
                late=event & past,
                time=days(end - entry).filter(followed),
                after=days(end - _TIME).filter(past),
            )
            sums |= {(name, key): value for key, value in own.items()}
            passed |= seen["past"]
        times = times.filter(passed)
        sign = UNUSED_DEATH if unused.death else UNUSED_EXIT
        log.suspect(sign, unused.column, sums | by_day("_passed", times["time"]), times, [ID, "time"])


def screen_names(column_map: ColumnMap, rows: Rows, log: ProblemLog) -> None:
    """Under `exams.long`: names that stand in for a measure's own."""
    near, value = pl.col("near"), pl.col("value")
    for measure, name, role in column_map.leftovers.similar_names:
        found = rows.of(role)
        other, own = found.filter(near), found.filter(~near)
        alone = other.join(own, on=["person", "time"], how="anti")
        sums = by_day("near", other["time"]) | by_day("used", own["time"]) | {"alone": alone.height}
        for key, some in (("near", other), ("used", own)):
            logs = (value.log() * _LOG_STEPS).round().cast(pl.Int64, strict=False)
            sums |= totals(some, **{f"{key} values": logs.is_not_null(), f"{key} logs": logs})
        log.suspect(_other_name(name), measure, sums, alone, [ID, "time", "near"])


def screen_exams_where(column_map: ColumnMap, rows: Rows, log: ProblemLog) -> None:
    """A condition on a column that is named for the baseline is meant to keep that exam alone."""
    if not (column_map.config.exams.where and column_map.config.exams.timed):
        return
    main = column_map.exams[0]
    if naming.marks_baseline(name for part in main.parts for name in part.cells[WHERE].shown):
        return
    parts = []
    for part in main.parts:
        measured = pl.any_horizontal(
            False, *(part.value(key).is_not_null() for key in column_map.measures_of(main))
        )
        cells = {"met": part.cells[WHERE], "measured": Cell(measured, pl.lit(False))}
        if "time" in part.cells:
            parts.append(replace(part, cells=cells | {"time": part.cells["time"]}))
    if not parts:
        return
    found = rows.of(
        Role(main.place, parts, {"time": pl.Float64(), "met": pl.Boolean(), "measured": pl.Boolean()})
    )
    met = pl.col("met")
    found = found.drop_nulls("time")
    decided = found.select("person", "time", "met").drop_nulls("met")
    first = np.full(rows.roster.height, np.inf)
    np.minimum.at(first, decided["person"].to_numpy(), decided["time"].to_numpy())
    later = pl.lit(found["time"] > pl.Series(first + SLIVER).gather(found["person"]))
    sums = totals(found, false=later & ~met, decided_later=later & met.is_not_null())
    undecided = found.filter(later, met.is_null(), "measured")
    if undecided.height:
        undecided = undecided.join(decided.filter(met), on="person", how="semi")
    sums |= {"undecided": undecided.height, "people": undecided["person"].n_unique()}
    log.suspect(BASELINE_FIELD, "exams.where", sums, undecided, [ID, "time", WHERE])

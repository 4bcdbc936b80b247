"""Signs that an outcome's `where` or `status` passes over times that end follow-up."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import DEATH, starts_run
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.evidence import Sign, Sums, totals
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.rows import Rows
from cohortrisk.cohort.ingest.screens import naming
from cohortrisk.cohort.ingest.sources import ID, WHERE, Role
from cohortrisk.ties import SLIVER

FEWEST = 10
_KEYS = [ID, "time", "status", WHERE]


def _everybody_has_one_time(sums: Sums) -> bool:
    people = sums["people"]
    return people >= FEWEST and sums["one_time"] >= 0.9 * people and sums["ignored"] > max(1, 0.01 * people)


CENSORING = Sign(
    "censoring_ignored",
    "People who are followed past the time on their row, because `where` leaves that row out. Nearly "
    "everybody has one such time. If it is a censoring time, put the condition under `status`.",
    _everybody_has_one_time,
)
DEATHS_LEFT_OUT = Sign(
    "deaths_left_out",
    "People with a time of death that `where` leaves out, who stay at risk after it. `death` ends all "
    "follow-up, so it must hold every cause. Make one cause an outcome of another name.",
    lambda sums: sums["ignored"] > max(1, 0.01 * sums["deaths"]),
)
DEATHS_CENSORED = Sign(
    "deaths_left_out",
    "People with a time of death for whom `status` is false. They were censored, and are no competing risk. "
    "`death` must hold every cause. Make one cause an outcome of another name.",
    lambda sums: sums["censored"] > max(1, 0.01 * sums["deaths"]) and sums["untimed"] > sums["censored"] / 4,
)


def screen_ignored(
    column_map: ColumnMap, name: str, rows: Rows, persons: pl.DataFrame, seen: pl.DataFrame, log: ProblemLog
) -> None:
    """`seen` is the outcome's follow-up, row for row with `persons`, who are numbered as `rows` are."""
    role, recorded = column_map.outcomes[name], pl.col("recorded")
    of_deaths = name == DEATH and _dates_deaths(role)
    if of_deaths and column_map.config.outcomes[name].status:
        censored = seen.filter(pl.col("censored").is_not_null(), pl.col("stop") >= pl.col("censored"))
        sums = totals(
            seen, deaths=recorded.is_not_null(), untimed=pl.coalesce(recorded, "censored").is_null()
        )
        log.suspect(DEATHS_CENSORED, name, sums | {"censored": censored.height}, censored, _KEYS)
    if not column_map.config.outcomes[name].where or persons.is_empty():
        return
    unfiltered = [
        replace(part, cells={"time": part.cells["time"]}) for part in role.parts if "time" in part.cells
    ]
    times = rows.of(Role(role.place, unfiltered, {"time": pl.Float64()})).drop_nulls("time")
    times = times.filter(starts_run("person", "time"))
    person = times["person"].to_numpy()
    times = times.filter(pl.Series(np.bincount(person)[person] == 1))
    position = persons["person"].search_sorted(times["person"]).clip(0, persons.height - 1)
    included = persons["person"].gather(position) == times["person"]
    found = times.hstack(seen.select("entry", "stop", "recorded")[position]).filter(included)
    passed = pl.col("time").is_between(pl.col("entry") + SLIVER, pl.col("stop") - SLIVER)
    ignored = found.filter(passed, recorded.is_null())
    sums = totals(seen, deaths=recorded.is_not_null())
    sums |= {"people": seen.height, "one_time": found.height, "ignored": ignored.height}
    log.suspect(CENSORING, name, sums, ignored, _KEYS)
    if of_deaths:
        log.suspect(DEATHS_LEFT_OUT, name, sums, ignored, _KEYS)


def _dates_deaths(role: Role) -> bool:
    """Whether the time's column, or its file, is named for deaths."""
    files = [PurePath(part.source.table.name).stem for part in role.parts]
    return naming.a_death([*naming.of_column([role], "time"), *files])

"""Signs that an outcome's `prevalent`, `status` or `time` is about something else than the outcome."""

from collections.abc import Mapping

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.cohort.ingest.column_map import ColumnMap, prevalent_key
from cohortrisk.cohort.ingest.evidence import Sign, Sums, totals
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.screens import naming
from cohortrisk.cohort.ingest.sources import ID, WHERE, Role, Source
from cohortrisk.ties import SLIVER

FEWEST = 10
_RECORDED, _DEATH, _START = pl.col("recorded"), pl.col("death"), pl.col("start")
_LATER = _RECORDED - _START > SLIVER


def _takes_in_deaths(sums: Sums) -> bool:
    return sums["at_death"] >= max(FEWEST, sums["deaths"] / 4) and sums["both"] >= 0.98 * sums["deaths"]


def _dated_at_the_end(sums: Sums) -> bool:
    """Not so of first events (nobody has both), a cause of death (nobody lives) or a composite."""
    if _takes_in_deaths(sums):
        return False
    mixed = sums["both"] >= max(FEWEST / 2, 0.05 * sums["events"]) and sums["lived"] >= FEWEST / 2
    return mixed and sums["at_death"] >= 0.95 * sums["both"] and sums["at_stop"] >= 0.95 * sums["lived"]


EVER = Sign(
    "prevalent_marks_events",
    "People whom `prevalent` leaves out, though their event is dated after entry. They are nearly all who "
    "have such an event. If the column means 'ever had', remove `prevalent` or name one that holds at entry.",
    lambda sums: sums["later"] >= FEWEST and sums["marked"] >= 0.9 * sums["later"],
)
WITH_DEATHS = Sign(
    "deaths_as_events",
    "Deaths that count as this outcome too, as every death does. Give `status` or `where` this outcome's own "
    "codes. If it is meant to include death, say so in its `label`, as in 'Stroke or death'.",
    _takes_in_deaths,
)
ONE_TIME = Sign(
    "event_at_end",
    "Events, nearly all of which fall on the person's death or last day alive. If one column times both, "
    "either the events are dated too late or the deaths too early. Give each outcome its own `time`.",
    _dated_at_the_end,
)
EXIT_AT_EVENT = Sign(
    "exit_at_event",
    "People whose exit is this event, as for nearly all who have it, and whose later event of another "
    "outcome is therefore not counted. people.exit ends all follow-up: leave this outcome's time out of it.",
    lambda sums: sums["lost"] >= FEWEST / 2 and sums["at_exit"] >= 0.95 * sums["events"],
)


def screen_exit(exits: pl.Series, observed: Mapping[str, pl.DataFrame], log: ProblemLog) -> None:
    """`observed` is each outcome's follow-up, row for row with `exits`."""
    last = pl.DataFrame({name: seen["recorded"] for name, seen in observed.items()}).max_horizontal()
    at_exit = (pl.col("event") - pl.col("exit")).abs() <= SLIVER
    for name in observed.keys() - {DEATH}:
        seen = observed[name].select(*PLACE, "event", exit=exits, last=last)
        lost = seen.filter(at_exit, pl.col("last") > pl.col("exit") + SLIVER)
        sums = totals(seen, events=pl.col("event").is_not_null(), at_exit=at_exit) | {"lost": lost.height}
        log.suspect(EXIT_AT_EVENT, name, sums, lost, [ID, "time"])


def screen_prevalent(name: str, seen: pl.DataFrame, log: ProblemLog) -> None:
    marked = seen.filter(_LATER, "prevalent")
    sums = totals(seen, later=_LATER) | {"marked": marked.height}
    log.suspect(EVER, name, sums, marked, [ID, "time", prevalent_key(name)])


def screen_against_death(
    column_map: ColumnMap, name: str, seen: pl.DataFrame, death: pl.DataFrame, log: ProblemLog
) -> None:
    """`seen` and `death` are the follow-up of an outcome that has rows of its own, and of death."""
    if naming.may_include_death([name, column_map.config.outcomes[name].label or ""]):
        return
    cases = seen.with_columns(alive=death["censored"]).filter(_LATER)
    at_death, lived = (_RECORDED - _DEATH).abs() <= SLIVER, _DEATH.is_null()
    sums = totals(
        cases,
        events=_RECORDED.is_not_null(),
        both=_RECORDED <= _DEATH + SLIVER,
        at_death=at_death,
        lived=lived,
        at_stop=lived & ((_RECORDED - pl.coalesce("alive", "stop")).abs() <= SLIVER),
    )
    sums |= totals(seen, deaths=(_DEATH - _START > SLIVER) & ~pl.col("prevalent") & ~pl.col("unknown"))
    keys = [ID, "time", "status", WHERE]
    if _chosen_by(column_map.outcomes[name]) <= _chosen_by(column_map.outcomes[DEATH]):
        log.suspect(WITH_DEATHS, name, sums, cases.filter(at_death), keys)
    log.suspect(ONE_TIME, name, sums, cases, keys)


def _chosen_by(role: Role) -> set[tuple[Source, str]]:
    """The columns that date a row and decide whether it is an event."""
    cells = ((part, part.cells.get(key)) for part in role.parts for key in ("time", "status", WHERE))
    return {(part.source, column) for part, cell in cells if cell for column in cell.shown}

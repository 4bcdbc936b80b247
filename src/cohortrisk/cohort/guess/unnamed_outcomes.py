"""The outcomes that only the values suggest: a column with few codes beside a time."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.cohort.guess import clock, follow_up, statuses, vocabulary
from cohortrisk.cohort.guess.found import Found, Undecided, outcome_name
from cohortrisk.cohort.guess.outcome_columns import OutcomeColumns, event_of, is_status, shortening
from cohortrisk.cohort.guess.statuses import Status
from cohortrisk.cohort.guess.survey import Variable
from cohortrisk.cohort.guess.vocabulary import DISEASES, STATUS_WORDS

_WHICH = (
    "Which is the outcome? Call it `death` only if it is death from any cause, which ends all follow-up. "
    "Published equations are proposed for chd, mi, stroke, cvd and heart_failure. Any other name will do."
)


def unnamed_outcome(table: OutcomeColumns, known: Collection[str]) -> Undecided | None:
    """What else could be an outcome: a column with few codes beside a time. `known` have been found."""
    pairs = dict(table.pairs())
    ends = table.ends or [one for one in follow_up.possible_ends(table.survey) if one not in pairs.values()]
    columns = table.likely_statuses(next(iter([*table.ends, *pairs.values(), *ends]), None))
    timed = [one for one, time in pairs.items() if time.codes.count() > 0.8 * table.survey.height]
    timed = [one for one in timed if is_status(one) or statuses.yes_or_no(one)]
    columns = list(dict.fromkeys([*timed, *(one for one in columns if not timed or is_status(one))]))
    if known:
        columns = [one for one in columns if one in timed or (is_status(one) and table.ends)]
    if not table.ends and not pairs:
        ends = table.unnamed_times(next(iter(columns), None)) or ends
    options: list[tuple[str, Found]] = []
    for rank, column in enumerate(columns):
        likely = rank == 0 or is_status(column) or column in timed
        if pairs and not table.ends and not likely and column not in pairs:
            continue
        times = [pairs[column]] if column in pairs else ends[: None if likely else 1]
        readings = statuses.possible(column)
        if times and column.is_named("stat(us)?") and statuses.yes_or_no(column):
            readings = readings[:1] if shortening(readings[0], times[0]) > 0 else readings
        timings: list[Variable | None] = [*times] or [None]
        for status, time in product(readings, timings):
            found = Found.of(table.survey, status, time)
            own = _own_name(status, readings)
            names = [DEATH, own] if likely and own not in DISEASES else [own]
            for one in _by_kind(table, found):
                options += [(name, one) for name in names if name not in known]
    for time in table.survey.named(vocabulary.TRANSFER_OUT):
        if clock.scale_of(time):
            options.append((DEATH, Found.of_time(table.survey, time)))
    if not options:
        return None
    said = " ".join(f"{column.summary}." for column in columns if is_status(column))
    return Undecided(f"{_WHICH} {said}".strip(), options, dispensable=bool(known))


def _by_kind(table: OutcomeColumns, found: Found) -> list[Found]:
    """Where a person has a row for each outcome: the rows of each kind, and then all of them."""
    survey = table.survey
    for kind in table.coded if table.spell else ():
        rows = pl.DataFrame({"id": survey.ids, "kind": kind.codes})
        if kind is not found.column and not rows.is_duplicated().any():
            kinds = [statuses.status_of(kind, [code]) for code in kind.counts]
            return [
                *(replace(found, events=found.events & one.events, where=one.condition) for one in kinds),
                found,
            ]
    return [found]


def _own_name(status: Status, readings: list[Status]) -> str:
    """The column's or, where it holds several events, that of the codes."""
    column = status.variable
    name = event_of(column, STATUS_WORDS) or outcome_name(column.name) or "event"
    if len(column.counts) <= 2 or len(readings) == 1:
        return name
    codes = column.codes.filter(status.events.fill_null(False)).unique().sort()
    said = "_".join(column.meanings[code] for code in codes)
    return outcome_name(said) or outcome_name(f"{name}_{said}") or name

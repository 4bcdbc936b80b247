"""The outcomes that only the values suggest: a column with few codes beside a time."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.draft import clock, follow_up, labels, statuses, vocabulary
from cohortrisk.draft.found import Found, Undecided, outcome_name
from cohortrisk.draft.outcome_columns import OutcomeColumns, event_of, is_status
from cohortrisk.draft.pairing import shortening
from cohortrisk.draft.preview import Variable
from cohortrisk.draft.statuses import Status
from cohortrisk.draft.vocabulary import DISEASES, STATUS_WORDS, TIME_WORDS, subject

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
        if column.is_named("cnsr") and any(time.is_named("aval") for time in times):
            readings = [statuses.status_of(column, ["0"])]  # in CDISC, any other code is a censoring
        timings: list[Variable | None] = [*times] or [None]
        for status, time in product(readings, timings):
            found = Found.of(table.survey, status, time)
            own = own_name(status, readings)
            names = [DEATH, own] if likely and own not in DISEASES else [own]
            for said, one in _by_kind(table, found):
                called = names
                if said:
                    called = [said] if said in DISEASES or labels.is_fatal(said) else [said, DEATH]
                options += [(name, one) for name in called if name not in known]
    for time in table.survey.named(vocabulary.TRANSFER_OUT):
        if clock.scale_of(time):
            options.append((DEATH, Found.of_time(table.survey, time)))
    if not options:
        return None
    said = " ".join(f"{column.summary}." for column in columns if is_status(column))
    return Undecided(f"{_WHICH} {said}".strip(), options, dispensable=bool(known))


def _by_kind(table: OutcomeColumns, found: Found) -> list[tuple[str | None, Found]]:
    """Where a person has a row for each outcome: the rows of each kind, with its name, and then all rows."""
    survey = table.survey
    for kind in table.coded if table.spell else ():
        rows = pl.DataFrame({"id": survey.ids, "kind": kind.codes})
        if kind is not found.column and not rows.is_duplicated().any():
            kinds = [statuses.status_of(kind, [code]) for code in kind.counts]
            parts = [
                (
                    _kind_name(table, one),
                    replace(found, events=found.events & one.events, where=one.condition),
                )
                for one in kinds
            ]
            return parts if all(name for name, _ in parts) else [*parts, (None, found)]
    return [(None, found)]


def _kind_name(table: OutcomeColumns, kind: Status) -> str | None:
    """From the words that all its rows share, as PARAMCD and PARAM."""
    said = []
    for column in dict.fromkeys([kind.variable, *table.survey.named("param(cd)?")]):
        texts = column.texts.filter(kind.events).unique()
        if len(texts) == 1 and texts[0]:
            said.append(texts[0])
    if any(vocabulary.is_named(text, "os|overallsurvival(days|months|years)?") for text in said):
        return DEATH
    return next(filter(None, [*map(labels.event_in, said), *map(outcome_name, said)]), None)


def time_name(time: Variable) -> str:
    """The name of the outcome of which this is the time."""
    return outcome_name(subject(time.name, TIME_WORDS)) or outcome_name(time.name) or "event"


def own_name(status: Status, readings: list[Status]) -> str:
    """The column's or, where it holds several events, that of the codes."""
    column = status.variable
    bare = column.name.removesuffix("_status")
    name = event_of(column, STATUS_WORDS) or outcome_name(bare) or "event"
    if len(column.counts) <= 2 or len(readings) == 1:
        return name
    codes = column.codes.filter(status.events.fill_null(False)).unique().sort()
    said = "_".join(column.meanings[code] for code in codes)
    return outcome_name(said) or outcome_name(f"{name}_{said}") or name

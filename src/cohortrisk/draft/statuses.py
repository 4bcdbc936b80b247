"""Which codes of a status column are events: as its words settle it, or each way that it could be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.cohort.values.words import FLAG_WORDS
from cohortrisk.draft import labels, vocabulary
from cohortrisk.draft.document import sql_code, sql_name
from cohortrisk.draft.preview import FEW_LEVELS, Variable

CENSORED = (
    r"alive.*|living|surviv(ed|or)|censor(ed)?|no event|"
    r"(event|disease|progression|relapse|recurrence).?free|lost.*|transfer.*|emigrat.*|"
    r"moved.*|withdr.*|end of (study|follow.?up)|(assumed|presumed|still) alive"
)
NO_EVENT = rf"0|no|none|(no|not|without) .*|{CENSORED}"
_UNKNOWN_CODE = r"-\d+|[89]|9{2,}"


@dataclass(frozen=True, eq=False)
class Status:
    """One reading of a column."""

    variable: Variable
    condition: str
    events: pl.Series
    """Null where the status is not known."""


def _ticked(status: Status) -> Status:
    """A column that only marks events is empty for everybody else."""
    if status.variable.codes.has_nulls() and len(status.variable.counts) == 1 and status.events.any():
        return Status(status.variable, f"COALESCE({status.condition}, false)", status.events.fill_null(False))
    return status


def status_of(variable: Variable, codes: Sequence[str], unknown: Sequence[str] = ()) -> Status:
    """The reading in which these codes are events."""
    column = sql_name(variable.name)
    for code in unknown:
        column = f"NULLIF({column}, {sql_code(code)})"
    listed = ", ".join(map(sql_code, codes))
    known = variable.codes.set(variable.codes.is_in(list(unknown)).fill_null(False), None)
    condition = f"{column} = {listed}" if len(codes) == 1 else f"{column} IN ({listed})"
    return _ticked(Status(variable, condition, known.is_in(list(codes))))


def _words(variable: Variable) -> tuple[dict[str, str], list[str]]:
    """What each code means, in lower case, and apart from those the codes that are said to be unknown."""
    said = {code: re.sub(r"^\d+\W+(?=[^\W\d])", "", word).lower() for code, word in variable.meanings.items()}
    unknown = [code for code, word in said.items() if re.fullmatch(labels.UNKNOWN, word)]
    return {code: word for code, word in said.items() if code not in unknown}, unknown


def yes_or_no(variable: Variable) -> Status | None:
    """If it holds 1 and 0, or words for yes and no."""
    said, unknown = _words(variable)
    truths = {code: {"0": 0.0, "1": 1.0, **FLAG_WORDS}.get(word) for code, word in said.items()}
    if not truths or None in truths.values():
        return None
    yes = [code for code, truth in truths.items() if truth]
    if variable.is_flag and not variable.cells.labels and not labels.codes_in(variable.description):
        truth = variable.read(values.flag(variable.cells).value) == 1
        if len(variable.counts) > 1 or variable.kind != "flag":
            name = sql_name(variable.name)
            return _ticked(Status(variable, name if variable.kind == "flag" else f"{name} = 1", truth))
    return status_of(variable, yes or ["1"], unknown)


def settled(variable: Variable, outcome: str | None) -> dict[str, Status]:
    """The outcomes that the column's codes state, if they leave no doubt. `outcome` is from its name."""
    if len(variable.counts) > 2 * FEW_LEVELS:
        return {}
    if yes := yes_or_no(variable):
        if variable.is_named(vocabulary.ALIVE):
            return {DEATH: Status(variable, f"NOT ({yes.condition})", ~yes.events)}
        return {outcome: yes} if outcome and not variable.is_named(vocabulary.CENSORED) else {}
    said, unknown = _words(variable)
    events = {code: word for code, word in said.items() if not re.fullmatch(NO_EVENT, word)}
    if not events or (len(events) == len(said) and len(said) > 1):
        return {}
    names = {code: outcome if word == "event" else labels.event_in(word) for code, word in events.items()}
    if outcome and outcome != DEATH and set(names.values()) == {DEATH}:  # cvd_status: alive or dead
        return {}
    if None in names.values() and DEATH not in names.values():
        return {}
    groups: dict[str, list[str]] = {}
    for code, name in names.items():
        if name:
            groups.setdefault(name, []).append(code)
    fatal = [name for name in groups if labels.is_fatal(name)]
    if not fatal and any("alive" in word for word in said.values()):  # the others may be causes of death
        return {}
    if DEATH in groups or any(re.match("other|non_", name) for name in fatal):
        groups[DEATH] = [code for name in fatal for code in groups[name]]
    return {name: status_of(variable, codes, unknown) for name, codes in groups.items()}


def possible(variable: Variable) -> list[Status]:
    """Each way to read a column whose codes do not say which is the event, the usual one first."""
    said, unknown = _words(variable)
    if yes := yes_or_no(variable):
        either = variable.is_named(f"{vocabulary.CENSORED}|stat(us)?")
        no = [code for code in said if code not in set(variable.codes.filter(yes.events))]
        return [yes, status_of(variable, no, unknown)] if either and no else [yes]
    events = [code for code, word in said.items() if not re.fullmatch(NO_EVENT, word)]
    if len(events) > FEW_LEVELS:
        coded = "0" in said and variable.is_named(vocabulary.STATUS)
        return [Status(variable, f"{sql_name(variable.name)} <> 0", variable.codes != "0")] if coded else []
    stray = [code for code in events if re.fullmatch(_UNKNOWN_CODE, said[code]) and len(events) > 1]
    events = [code for code in events if code not in stray]
    all_events = len(events) + len(stray) == len(said)
    groups = [[code] for code in (reversed(events) if all_events else events)]
    together = events[1:] if all_events else events
    if len(together) > 1:
        groups.append(together)
    readings = [status_of(variable, codes, [*unknown, *stray]) for codes in groups]
    if stray:
        readings += [status_of(variable, codes, unknown) for codes in (*groups, stray)]
    return readings

"""The outcomes in a file with a row for each event."""

import re
from collections.abc import Mapping

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import labels, vocabulary
from cohortrisk.draft.clock import scale_of
from cohortrisk.draft.document import sql_name
from cohortrisk.draft.found import Found, Undecided, outcome_name
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.statuses import NO_EVENT
from cohortrisk.draft.vocabulary import DISEASES, meaning, subject
from cohortrisk.quoting import sql_text

MOST_UNKNOWN_CODES = 12


def table_outcomes(survey: Survey) -> Mapping[str, Found | Undecided]:
    """From a file with a row for each event: of several kinds, or of the one that the file is named for."""
    clocks = [*survey.named(vocabulary.EXAM_TIME), *survey.named(r".*(date|time|days?|years?|age).*")]
    dates = [one for one in survey.free() if scale_of(one) == "dates"]
    time = next((one for one in [*clocks, *dates] if scale_of(one)), None)
    if time is None:
        return {}
    coded = [one for one in survey.free() if one is not time and one.kind == "category"]
    whole = survey.disease
    if whole and not any(one.is_flag for one in survey.free()) and not time.is_named(vocabulary.EXIT):
        survey.take(time)
        return {whole: Found(survey, time.texts.is_not_null(), time, remark="each row is such an event")}
    if time.is_named(f"{vocabulary.EXIT}|{vocabulary.ENTRY}") or meaning(
        subject(time.name, vocabulary.TIME_WORDS) or "", DISEASES
    ):
        return {}
    for code in [*coded, *survey.named(vocabulary.EVENT_CODE)]:
        if found := _icd_outcomes(survey, code, time) or _worded_outcomes(survey, code, time):
            survey.used |= {code.name, time.name}
            return _with_numbered_asked(code, found)
    return {}


def _icd_outcomes(survey: Survey, code: Variable, time: Variable) -> dict[str, Found]:
    found = {}
    if sum(bool(re.match(r"[A-Z]\d\d", level)) for level in code.levels) > len(code.levels) / 2:
        for name, blocks in vocabulary.ICD10.items():
            if (events := code.texts.str.head(3).is_in(blocks)).any():
                where = f"left({sql_name(code.name)}, 3) IN ({', '.join(map(sql_text, blocks))})"
                found[name] = Found(
                    survey, events, time, where=where, remark="the ICD-10 codes of this outcome"
                )
        found |= {key: one for key, one in _worded_outcomes(survey, code, time).items() if key in DISEASES}
    return found


def _worded_outcomes(survey: Survey, code: Variable, time: Variable) -> dict[str, Found]:
    take_all = code.is_named(vocabulary.EVENT_CODE) and len(code.levels) <= MOST_UNKNOWN_CODES
    groups: dict[str, list[str]] = {}
    for level in sorted(code.levels):
        key = f"event_{level}" if re.fullmatch(r"\d+", level) else outcome_name(level)
        if key and (key in DISEASES or take_all) and not re.fullmatch(NO_EVENT, level.lower()):
            groups.setdefault(key, []).append(level)
    found = {}
    for key, levels in groups.items():
        listed = ", ".join(map(sql_text, levels))
        where = sql_name(code.name) + (f" = {listed}" if len(levels) == 1 else f" IN ({listed})")
        past = labels.is_history(levels[0]) and not labels.is_fatal(key)
        history = past or labels.is_family(levels[0])
        found[key] = Found(
            survey, code.texts.is_in(levels), time, where=where, column=code, is_history=history
        )
    return found


def _with_numbered_asked(code: Variable, found: dict[str, Found]) -> Mapping[str, Found | Undecided]:
    """A number does not say what the event is, and one of them may be death."""
    numbered = {name: one for name, one in found.items() if re.fullmatch(r"event_\d+", name)}
    if not numbered:
        return found
    options = [(called, one) for name, one in numbered.items() for called in (DEATH, name)]
    worded = {name: one for name, one in found.items() if name not in numbered}
    return {**worded, FILL_IN: Undecided(f"Which events are outcomes? {code.summary}.", options)}

"""A table's columns that could be the time or the status of an outcome, or a history at entry."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.column_names import words
from cohortrisk.draft import clock, follow_up, labels, statuses, vocabulary
from cohortrisk.draft.measures import measure_of
from cohortrisk.draft.pairing import shortening
from cohortrisk.draft.preview import FEW_LEVELS, Survey, Variable
from cohortrisk.draft.statuses import Status
from cohortrisk.draft.vocabulary import DISEASES, STATUS_WORDS, TIME_WORDS, meaning, subject

YEARS = {"one": 1, "two": 2, "three": 3, "five": 5, "ten": 10, "twenty": 20}
WITHIN = rf"(\d\d?|{'|'.join(YEARS)}) ?(?:years?|yrs?|y)\b"
_PERIOD = rf"{WITHIN}|\b\d+ (d|days?|w|weeks?|m|mo|months?)\b"
_MOST_STATUSES = 6


@dataclass
class Prevalence:
    """A column that says who has a disease at an exam."""

    survey: Survey
    status: Status

    def take(self) -> str:
        """Its condition."""
        self.survey.take(self.status.variable)
        return self.status.condition


def _prevalent_subject(variable: Variable) -> str | None:
    """The chd of prev_chd, and of PRVCHD05, whose digits are a version."""
    return subject(variable.name.rstrip("0123456789"), vocabulary.PREVALENT_WORDS)


def is_history(variable: Variable) -> bool:
    named = _prevalent_subject(variable)
    return bool(named) or (labels.is_history(variable.description) and not _labelled_fatal(variable))


def _labelled_fatal(variable: Variable) -> bool:
    """'Died before 1990' is no history."""
    said = words(variable.description)
    return re.search(rf"\b({vocabulary.DEATH_WORDS})\b", said) is not None and not labels.is_family(said)


def prevalent_columns(survey: Survey) -> dict[str, Prevalence]:
    """By disease."""
    found: dict[str, Prevalence] = {}
    for variable in list(survey.free()):
        named = _prevalent_subject(variable) or variable.name
        disease = meaning(named, DISEASES)
        if not disease or labels.is_fatal(disease) or labels.is_family(variable.description):
            continue
        if is_history(variable) and (status := statuses.yes_or_no(variable)):
            found.setdefault(disease, Prevalence(survey, status))
    return found


def possible_histories(survey: Survey, disease: str) -> list[Prevalence]:
    """The unused yes/no columns whose name holds the disease's, among words that say nothing of when."""
    found = []
    for variable in survey.free() if disease in DISEASES and not labels.is_fatal(disease) else ():
        said = words(f"{variable.name} {variable.description}")
        namesake = disease in (meaning(word, DISEASES) for word in words(variable.name).split())
        namesake = namesake or (len(disease) > 2 and disease in variable.name.lower())
        other = labels.is_family(said) or labels.is_fatal(event_of(variable, STATUS_WORDS) or "")
        status = statuses.yes_or_no(variable)
        if status and namesake and not other and not survey.varies(variable):
            found.append(Prevalence(survey, status))
    return found


def event_of(variable: Variable, affixes: str) -> str | None:
    """The outcome that a column is about. Its label counts before its name."""
    if variable.is_named(vocabulary.CAUSE):
        return None
    name = re.sub(rf"{WITHIN}|\bor censor\w*", "", words(variable.name))
    named = meaning(subject(name, affixes) or name, DISEASES)
    if not named and re.search(rf"\b({vocabulary.DEATH_WORDS})\b", name):
        named = labels.event_in(re.sub(rf"\b({affixes})\b", "", name))
    labelled = labels.event_in(variable.description)
    if labelled and labelled not in DISEASES and labels.is_fatal(labelled) and named and named != DEATH:
        return named if labels.is_fatal(named) else f"{named}_death"
    return labelled or named


def is_status(variable: Variable) -> bool:
    """Whether it is called a status, or a death."""
    named = variable.is_named(f"{vocabulary.STATUS}|[a-z]stat(us)?")
    worded = any(re.fullmatch(statuses.CENSORED, word.lower()) for word in variable.meanings.values())
    return named or worded or labels.is_fatal(event_of(variable, STATUS_WORDS) or "")


def has_period(variable: Variable) -> bool:
    """Whether it is a yes or no over a fixed time, as `dead_30d`."""
    return re.search(_PERIOD, words(f"{variable.name} {variable.description}")) is not None


def _holds_codes(variable: Variable) -> bool:
    """Whether it is a status though its name has a word of time, as `exitstat` or `dead_5y`."""
    if variable.kind == "date":
        return False
    few = variable.counts.keys() <= {"0", "1", "2", "9"} and variable.codes.count() > 2 * FEW_LEVELS
    within = len(variable.counts) <= 3 and re.search(WITHIN, words(variable.name)) is not None
    return few or within or variable.is_named(vocabulary.STATUS)


def _stems(variable: Variable, affixes: str) -> set[str]:
    return set(vocabulary.without(words(variable.name).replace(" ", ""), affixes))


class OutcomeColumns:
    """`stop` ends each row, where rows are intervals. `spell` is its time, where each has a status."""

    def __init__(self, survey: Survey, stop: Variable | None, spell: Variable | None) -> None:
        self.survey, self.stop, self.spell = survey, stop, spell
        self.ends = [end for end in (stop, spell) if end] or follow_up.named_ends(survey)
        self.times: dict[str, list[Variable]] = {}
        self.calendar_parts: list[Variable] = []
        self.coded: list[Variable] = []
        for variable in survey.free():
            self._sort(variable)
        timed = (one for one in survey.free() if clock.scale_of(one) and one not in self.coded)
        self._stems = {time: _stems(time, TIME_WORDS) for time in timed}

    def _sort(self, variable: Variable) -> None:
        roles = (vocabulary.BIRTH, vocabulary.BIRTH_YEAR, vocabulary.AGE, vocabulary.ENTRY, vocabulary.SEX)
        if variable.is_named("|".join([*roles, *vocabulary.SEX_FLAGS.values()])) or not variable.levels:
            return
        scale = clock.scale_of(variable)
        event = event_of(variable, f"{TIME_WORDS}|{STATUS_WORDS}|da")
        said = subject(variable.name, f"{TIME_WORDS}|da") is not None or follow_up.is_time_like(variable)
        if scale and (said or scale != "elapsed") and not _holds_codes(variable):
            if event and clock.is_calendar_part(variable):
                self.calendar_parts.append(variable)
            elif event and not self.survey.varies(variable) and not is_history(variable):
                self.times.setdefault(event, []).append(variable)
        elif is_history(variable) or variable in self.ends:
            return
        elif len(variable.counts) <= 2 * FEW_LEVELS or variable.is_named(vocabulary.STATUS):
            self.coded.append(variable)

    def pairs(self) -> Iterator[tuple[Variable, Variable]]:
        """Statuses with a time of the same name, as EVENT and TEVENT, or pstat and ptime."""
        for variable in self.coded:
            if variable.name not in self.survey.used and not measure_of(variable.name):
                for time in self.times_of(variable)[:1]:
                    yield variable, time

    def times_of(self, status: Variable) -> list[Variable]:
        """The free times that share its name."""
        own = {words(status.name).replace(" ", ""), *_stems(status, STATUS_WORDS)}
        alike = [time for time, stems in self._stems.items() if own & stems]
        alike = [time for time in alike if time.name not in self.survey.used]
        return [time for time in alike if not clock.is_calendar_part(time) and not self.survey.varies(time)]

    def likely_statuses(self, time: Variable | None) -> list[Variable]:
        """Those named as a status or else, of the columns with few codes, those that go with short times."""
        free = [one for one in self.coded if one.name not in self.survey.used and statuses.possible(one)]
        named = [one for one in free if is_status(one)]
        others = [one for one in free if one not in named and 1 < len(one.counts) <= 3]
        others = [one for one in others if one.kind != "category"]
        others = [one for one in others if not measure_of(one.name) or one.is_named(DISEASES["diabetes"])]
        if time is not None:
            others.sort(key=lambda one: -max(shortening(s, time) for s in statuses.possible(one)))
        return named or others[:_MOST_STATUSES]

    def unnamed_times(self, status: Variable | None) -> list[Variable]:
        """A status that changes at an exam has that exam's time. Parts of a date need an `expr`."""
        ends = follow_up.possible_ends(self.survey)
        exams = [one for one in self.survey.named(vocabulary.EXAM_TIME) if self.survey.varies(one)]
        if self.calendar_parts:
            return []
        if status and exams and self.survey.varies(status):
            return exams[:1]
        return [one for one in ends if follow_up.is_time_like(one)] or ends

"""The outcomes in a table's columns, from their labels, their names and their values."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.cohort.guess import clock, follow_up, labels, statuses, vocabulary
from cohortrisk.cohort.guess.found import Found, Undecided, outcome_name
from cohortrisk.cohort.guess.measures import measure_of
from cohortrisk.cohort.guess.statuses import Status
from cohortrisk.cohort.guess.survey import FEW_LEVELS, Survey, Variable
from cohortrisk.cohort.guess.vocabulary import DISEASES, STATUS_WORDS, TIME_WORDS, meaning, subject, words
from cohortrisk.config.unanswered import FILL_IN

_YEARS = {"one": 1, "two": 2, "three": 3, "five": 5, "ten": 10, "twenty": 20}
_WITHIN = rf"(\d\d?|{'|'.join(_YEARS)}) ?(?:years?|yrs?|y)\b"
_PERIOD = rf"{_WITHIN}|\b\d+ (d|days?|w|weeks?|m|mo|months?)\b"
_INCIDENT = r"\b(incident|inc|event|ev|evt|new|outcome|during)\b"
_TIME_TO = r"time|\b(to|fu|tte?|days?|follow)\b|^t"
_MOST_STATUSES = 6
_WHICH = (
    "Which is the outcome? Call it `death` only if it is death from any cause, which ends all follow-up. "
    "Published equations are proposed for chd, mi, stroke, cvd and heart_failure. Any other name will do."
)
_NO_TIME = (
    "`time` is the time of the event or else of censoring, from the start of follow-up. It may be an `expr`."
)


@dataclass
class Prevalence:
    """A column that says who has a disease at an exam."""

    survey: Survey
    status: Status

    def take(self) -> str:
        """Its condition."""
        self.survey.take(self.status.variable)
        return self.status.condition


def _is_history(variable: Variable) -> bool:
    named = subject(variable.name, vocabulary.PREVALENT_WORDS)
    return bool(named) or (labels.is_history(variable.description) and not _labelled_fatal(variable))


def _labelled_fatal(variable: Variable) -> bool:
    """'Died before 1990' is no history."""
    said = words(variable.description)
    return re.search(rf"\b({vocabulary.DEATH_WORDS})\b", said) is not None and not labels.is_family(said)


def prevalent_columns(survey: Survey) -> dict[str, Prevalence]:
    """By disease."""
    found: dict[str, Prevalence] = {}
    for variable in list(survey.free()):
        named = subject(variable.name, vocabulary.PREVALENT_WORDS) or variable.name
        disease = meaning(named, DISEASES)
        if not disease or labels.is_fatal(disease) or labels.is_family(variable.description):
            continue
        if _is_history(variable) and (status := statuses.yes_or_no(variable)):
            found.setdefault(disease, Prevalence(survey, status))
    return found


def _event_of(variable: Variable, affixes: str) -> str | None:
    """The outcome that a column is about. Its label counts before its name."""
    if variable.is_named(vocabulary.CAUSE):
        return None
    name = re.sub(_WITHIN, "", words(variable.name))
    named = meaning(subject(name, affixes) or name, DISEASES)
    if not named and re.search(rf"\b({vocabulary.DEATH_WORDS})\b", name):
        named = labels.event_in(re.sub(rf"\b({affixes})\b", "", name))
    labelled = labels.event_in(variable.description)
    if labelled and labelled not in DISEASES and labels.is_fatal(labelled) and named and named != DEATH:
        return named if labels.is_fatal(named) else f"{named}_death"
    return labelled or named


def _has_period(variable: Variable) -> bool:
    """Whether it is a yes or no over a fixed time, as `dead_30d`."""
    return re.search(_PERIOD, words(f"{variable.name} {variable.description}")) is not None


def _holds_codes(variable: Variable) -> bool:
    """Whether it is a status though its name has a word of time, as `exitstat` or `dead_5y`."""
    few = variable.counts.keys() <= {"0", "1", "2", "9"} and variable.codes.count() > 2 * FEW_LEVELS
    within = len(variable.counts) <= 3 and re.search(_WITHIN, words(variable.name)) is not None
    return few or within or variable.is_named(vocabulary.STATUS)


def _stems(variable: Variable, affixes: str) -> set[str]:
    return set(vocabulary.without(words(variable.name).replace(" ", ""), affixes))


class ColumnOutcomes:
    """`stop` is the end of each row, where rows are intervals, and `spell` its time, where each has a status."""

    def __init__(self, survey: Survey, stop: Variable | None, spell: Variable | None) -> None:
        self.survey, self.stop, self.spell = survey, stop, spell
        self.ends = [end for end in (stop, spell) if end] or follow_up.named_ends(survey)
        self.times: dict[str, list[Variable]] = {}
        self.calendar_parts: list[Variable] = []
        self.coded: list[Variable] = []
        for variable in survey.free():
            self._sort(variable)

    def _sort(self, variable: Variable) -> None:
        roles = (vocabulary.BIRTH, vocabulary.BIRTH_YEAR, vocabulary.AGE, vocabulary.ENTRY, vocabulary.SEX)
        if variable.is_named("|".join([*roles, *vocabulary.SEX_FLAGS.values()])) or not variable.levels:
            return
        scale = clock.scale_of(variable)
        event = _event_of(variable, f"{TIME_WORDS}|{STATUS_WORDS}|da")
        said = subject(variable.name, f"{TIME_WORDS}|da") is not None or follow_up.is_time_like(variable)
        if scale and (said or scale != "elapsed") and not _holds_codes(variable):
            if event and clock.is_calendar_part(variable):
                self.calendar_parts.append(variable)
            elif event and not self.survey.varies(variable) and not _is_history(variable):
                self.times.setdefault(event, []).append(variable)
        elif len(variable.counts) <= 2 * FEW_LEVELS or variable.is_named(vocabulary.STATUS):
            if not _is_history(variable) and variable not in self.ends:
                self.coded.append(variable)

    def named(self) -> dict[str, Found | Undecided]:
        """The outcomes whose name the table gives. Death is first, as a cause of death shares its time."""
        said: dict[str, list[Variable]] = {name: [] for name in self.times}
        for variable in self.coded:
            event = _event_of(variable, STATUS_WORDS)
            worded = event or variable.is_named(f"{vocabulary.STATUS}|{vocabulary.ALIVE}")
            worded = worded or DEATH in statuses.settled(variable, None)
            for name in (statuses.settled(variable, event) or filter(None, [event])) if worded else ():
                said.setdefault(name, []).append(variable)
        found: dict[str, Found | Undecided] = {}
        for name in sorted(said, key=lambda name: name != DEATH):
            if outcome := self._named(name, said[name]):
                found[name] = outcome
        for name in [name for name in found if labels.is_fatal(name) and name not in DISEASES]:
            if DEATH not in found and isinstance(one := found[name], Found):
                del found[name]
                found[FILL_IN] = Undecided("Is this death from any cause?", [(DEATH, one), (name, one)])
        for variable, time in list(self._pairs()):
            name, status = outcome_name(variable.name), statuses.yes_or_no(variable)
            if not name or not status or variable.is_named(f"{vocabulary.STATUS}|{vocabulary.CENSORED}"):
                continue
            one = Found.of(self.survey, status, time)
            known = DEATH in found or variable.is_named(vocabulary.NOT_DEATH)
            if known and one.has_censoring_times and not self.survey.varies(variable) and name not in found:
                found[name] = self._taken(one)
        return dict(sorted(found.items(), key=lambda item: item[0] == DEATH))

    def _taken(self, found: Found) -> Found:
        self.survey.used |= {one.name for one in (found.time, found.column) if one and one not in self.ends}
        return found

    def _pairs(self) -> Iterator[tuple[Variable, Variable]]:
        """Statuses with a time of the same name, as EVENT and TEVENT, or pstat and ptime."""
        times = [one for one in self.survey.free() if clock.scale_of(one) and one not in self.coded]
        stems = {time: _stems(time, TIME_WORDS) for time in times}
        for variable in self.coded:
            if variable.name in self.survey.used or measure_of(variable.name):
                continue
            own = {words(variable.name).replace(" ", ""), *_stems(variable, STATUS_WORDS)}
            for time in times:
                if own & stems[time] and not clock.is_calendar_part(time) and not self.survey.varies(time):
                    yield variable, time
                    break

    def _named(self, name: str, columns: list[Variable]) -> Found | Undecided | None:
        readings: list[Status] = []
        sure = True
        for column in [one for one in columns if not _has_period(one)] or columns:
            stated = statuses.settled(column, _event_of(column, STATUS_WORDS)).get(name)
            sure = sure and stated is not None
            for status in [stated] if stated else statuses.possible(column):
                if not any(status.events.equals(other.events) for other in readings):
                    readings.append(status)
        own = self._own_times(name)
        if not readings:
            return self._time_alone(name, own)
        column = readings[0].variable
        if not own and (within := re.search(_WITHIN, words(f"{column.name} {column.description}"))):
            if not (self.ends and labels.is_fatal(name)):
                years = _YEARS.get(within[1]) or int(within[1])
                found = [replace(Found.of(self.survey, status), within=years) for status in readings]
                return self._one_of(name, found, sure, f"{column.summary}. Which code is the event?")
        if not own and not labels.is_fatal(name) and not self._is_incident(name, readings[0]):
            return None
        varies = self.survey.varies(column) and not self.stop
        if varies and own:
            return self._time_alone(name, own)
        times = own or self._shared_times(name)
        sure = sure and not (_has_period(column) and not own)
        sure = sure and not varies and bool(times) and (bool(own) or not self._end_is_contested(readings[0]))
        offered = times or self._unnamed_times(column)
        found = [self._timed(status, time) for time in offered for status in readings]
        text = f"Which are the time and the events of {name}? {column.summary}."
        if not offered and not self.calendar_parts:
            found = [replace(Found.of(self.survey, status), within=FILL_IN) for status in readings]
            text = f"{column.summary}, and has no time. If all were followed alike, for how many years?"
            return self._one_of(name, found, False, text)
        if not times or not sure:
            found.append(Found.of(self.survey, readings[0]))
            text += "".join(f" {part.summary}, as a part of a date does." for part in self.calendar_parts)
            text += f" {_NO_TIME}"
        if offered and not times and not any(map(follow_up.is_time_like, offered)):
            found.append(replace(Found.of(self.survey, readings[0]), within=FILL_IN))
        if times and len(readings) > 1:
            found = [one for one in found if one.time]
        return self._one_of(name, found, sure, text)

    def _one_of(self, name: str, found: list[Found], sure: bool, text: str) -> Found | Undecided:
        if sure and len(found) == 1:
            return self._taken(found[0])
        if len({one.time for one in found}) == 1:
            self._taken(found[0])
        self.survey.used |= {one.column.name for one in found if one.column}
        return Undecided(text, [(name, one) for one in found])

    def _own_times(self, name: str) -> list[Variable]:
        """On the scale of the end of follow-up, where there is a choice."""
        times = self.times.get(name, [])
        scales = [clock.scale_of(one) for one in (*self.ends, *times)]
        scale = next((scale for scale in scales if scale in map(clock.scale_of, times)), None)
        times = follow_up.distinct(one for one in times if clock.scale_of(one) == scale)
        if name == DEATH and self.ends and scale != scales[0] and any(map(self._says_death, self.coded)):
            return []
        if scale == "elapsed" and not labels.is_fatal(name):  # not the years lived with a disease
            return [
                one
                for one in times
                if re.search(_TIME_TO, words(f"{one.name} {one.description}"))
                or (one.numbers.fill_null(0) > 0).sum() > 0.9 * self.survey.height
            ]
        return times

    @staticmethod
    def _says_death(variable: Variable) -> bool:
        return DEATH in statuses.settled(variable, _event_of(variable, STATUS_WORDS))

    def _shared_times(self, name: str) -> list[Variable]:
        """The end of follow-up or, for a cause of death, the time of death."""
        return (self._own_times(DEATH) if labels.is_fatal(name) else []) or self.ends

    def _unnamed_times(self, status: Variable | None) -> list[Variable]:
        """A status that changes at an exam has that exam's time. Parts of a date need an `expr`."""
        ends = follow_up.possible_ends(self.survey)
        exams = [one for one in self.survey.named(vocabulary.EXAM_TIME) if self.survey.varies(one)]
        if self.calendar_parts:
            return []
        if status and exams and self.survey.varies(status):
            return exams[:1]
        return [one for one in ends if follow_up.is_time_like(one)] or ends

    def _timed(self, status: Status, time: Variable) -> Found:
        """A status that only says who has a time is left out."""
        alone = Found.of_time(self.survey, time)
        known = self.survey.people_in(status.events.is_not_null()) == self.survey.ids.n_unique()
        if known and not alone.events.all() and status.events.fill_null(False).equals(alone.events):
            return replace(alone, column=status.variable)
        return Found.of(self.survey, status, time)

    def _time_alone(self, name: str, times: list[Variable]) -> Found | Undecided | None:
        found = [Found.of_time(self.survey, time) for time in times]
        if not found:
            return None
        everybody = self.survey.people_in(found[0].events) == self.survey.ids.n_unique()
        if not everybody:
            return self._one_of(name, found, True, f"Which is the time of {name}?")
        paired = [
            Found.of(self.survey, status, times[0])
            for column in self._likely_statuses(times[0])
            for status in statuses.possible(column)
        ]
        text = f"Everybody has a time in {times[0].label}. Which of them are events, and not censored?"
        return Undecided(text, [(name, one) for one in (*paired, *found)])

    def _is_incident(self, name: str, status: Status) -> bool:
        """Whether a disease with no time of its own is what ends follow-up, and not a history at entry."""
        column, survey = status.variable, self.survey
        if statuses.yes_or_no(column) is None:  # one of the ways in which follow-up ended
            return name in statuses.settled(column, None) and column.is_named(vocabulary.STATUS)
        others = [one for one in self.coded if one is not column and not measure_of(one.name)]
        if len(self.ends) != 1 or measure_of(column.name) or self.times or any(map(_is_status, others)):
            return False
        if self.stop:
            return self._is_on_last_rows(status, self.stop)
        if re.search(_INCIDENT, words(f"{column.name} {column.description}")):
            return True
        alone = not any(statuses.yes_or_no(one) for one in others)
        return alone and not survey.varies(column) and _shortening(status, self.ends[0]) > 0

    def _is_on_last_rows(self, status: Status, stop: Variable) -> bool:
        rows = self.survey.ids.alias("id").to_frame().with_columns(stop=follow_up.positions(stop))
        last = rows.select(pl.col("stop") == pl.col("stop").max().over("id")).to_series()
        return self.survey.varies(status.variable) and not (status.events & ~last).any()

    def _end_is_contested(self, status: Status) -> bool:
        """Whether follow-up may end at another event, which some have without this one."""
        paired = [variable for variable, _ in self._pairs()]
        for other in self.coded:
            rival = other.is_named("events?|outcome|failure") and other not in paired
            if rival and other is not status.variable and (yes := statuses.yes_or_no(other)):
                if (yes.events & ~status.events).any() and (yes.events & status.events).any():
                    return True
        return False

    def _likely_statuses(self, time: Variable | None) -> list[Variable]:
        """Those named as a status or else, of the columns with few codes, those that go with short times."""
        free = [one for one in self.coded if one.name not in self.survey.used and statuses.possible(one)]
        named = [one for one in free if _is_status(one)]
        others = [one for one in free if one not in named and 1 < len(one.counts) <= 3]
        others = [one for one in others if one.kind != "category"]
        others = [one for one in others if not measure_of(one.name) or one.is_named(DISEASES["diabetes"])]
        if time is not None:
            others.sort(key=lambda one: -max(_shortening(s, time) for s in statuses.possible(one)))
        return named or others[:_MOST_STATUSES]

    def _by_kind(self, found: Found) -> list[Found]:
        """Where a person has a row for each outcome: the rows of each kind, and then all of them."""
        survey = self.survey
        for kind in self.coded if self.spell else ():
            rows = pl.DataFrame({"id": survey.ids, "kind": kind.codes})
            if kind is not found.column and not rows.is_duplicated().any():
                kinds = [statuses.status_of(kind, [code]) for code in kind.counts]
                return [
                    *(replace(found, events=found.events & one.events, where=one.condition) for one in kinds),
                    found,
                ]
        return [found]

    def unnamed(self, known: Collection[str]) -> Undecided | None:
        """What else could be an outcome: a column with few codes beside a time. `known` have been found."""
        pairs = dict(self._pairs())
        ends = self.ends or [one for one in follow_up.possible_ends(self.survey) if one not in pairs.values()]
        columns = self._likely_statuses(next(iter([*self.ends, *pairs.values(), *ends]), None))
        timed = [one for one, time in pairs.items() if time.codes.count() > 0.8 * self.survey.height]
        timed = [one for one in timed if _is_status(one) or statuses.yes_or_no(one)]
        columns = list(dict.fromkeys([*timed, *(one for one in columns if not timed or _is_status(one))]))
        if known:
            columns = [one for one in columns if one in timed or (_is_status(one) and self.ends)]
        if not self.ends and not pairs:
            ends = self._unnamed_times(next(iter(columns), None)) or ends
        options: list[tuple[str, Found]] = []
        for rank, column in enumerate(columns):
            likely = rank == 0 or _is_status(column) or column in timed
            if pairs and not self.ends and not likely and column not in pairs:
                continue
            times = [pairs[column]] if column in pairs else ends[: None if likely else 1]
            readings = statuses.possible(column)
            if times and column.is_named("stat(us)?") and statuses.yes_or_no(column):
                readings = readings[:1] if _shortening(readings[0], times[0]) > 0 else readings
            for status, time in product(readings, times or [None]):
                found = Found.of(self.survey, status, time)
                own = _own_name(status, readings)
                names = [DEATH, own] if likely and own not in DISEASES else [own]
                for one in self._by_kind(found):
                    options += [(name, one) for name in names if name not in known]
        for time in self.survey.named(vocabulary.TRANSFER_OUT):
            if clock.scale_of(time):
                options.append((DEATH, Found.of_time(self.survey, time)))
        if not options:
            return None
        said = " ".join(f"{column.summary}." for column in columns if _is_status(column))
        return Undecided(f"{_WHICH} {said}".strip(), options, dispensable=bool(known))


def _is_status(variable: Variable) -> bool:
    """Whether it is called a status, or a death."""
    named = variable.is_named(f"{vocabulary.STATUS}|[a-z]stat(us)?")
    worded = any(re.fullmatch(statuses.CENSORED, word.lower()) for word in variable.meanings.values())
    return named or worded or labels.is_fatal(_event_of(variable, STATUS_WORDS) or "")


def _own_name(status: Status, readings: list[Status]) -> str:
    """The column's or, where it holds several events, that of the codes."""
    column = status.variable
    name = _event_of(column, STATUS_WORDS) or outcome_name(column.name) or "event"
    if len(column.counts) <= 2 or len(readings) == 1:
        return name
    codes = column.codes.filter(status.events.fill_null(False)).unique().sort()
    said = "_".join(column.meanings[code] for code in codes)
    return outcome_name(said) or outcome_name(f"{name}_{said}") or name


def _shortening(status: Status, time: Variable) -> float:
    """How strongly events go with early times, as a rank correlation."""
    rows = pl.DataFrame({"event": status.events.cast(pl.Float64), "time": follow_up.positions(time)})
    found = rows.drop_nulls().select(pl.corr("event", "time", method="spearman").fill_nan(0)).item()
    return -float(found or 0)

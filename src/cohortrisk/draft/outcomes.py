"""The outcomes that a table names, in the names or labels of its columns or in their values."""

import re
from dataclasses import replace

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.column_names import words
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import clock, follow_up, labels, pairing, statuses, vocabulary
from cohortrisk.draft.found import Found, Undecided, outcome_name
from cohortrisk.draft.measures import measure_of
from cohortrisk.draft.outcome_columns import (
    WITHIN,
    YEARS,
    OutcomeColumns,
    event_of,
    has_period,
    is_status,
)
from cohortrisk.draft.preview import Variable
from cohortrisk.draft.statuses import Status
from cohortrisk.draft.vocabulary import DISEASES, STATUS_WORDS

_INCIDENT = r"\b(incident|inc|event|ev|evt|new|outcome|during)\b"
_TIME_TO = r"time|\b(to|fu|tte?|days?|follow)\b|^t"
_NO_TIME = (
    "`time` is the time of the event or else of censoring, from the start of follow-up. It may be an `expr`."
)


class NamedOutcomes:
    def __init__(self, columns: OutcomeColumns) -> None:
        self.columns, self.survey = columns, columns.survey

    def find(self) -> dict[str, Found | Undecided]:
        """The outcomes whose name the table gives. Death is first, as a cause of death shares its time."""
        said: dict[str, list[Variable]] = {name: [] for name in self.columns.times}
        for variable in self.columns.coded:
            event = event_of(variable, STATUS_WORDS)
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
        for variable, time in list(self.columns.pairs()):
            own, status = outcome_name(variable.name), statuses.yes_or_no(variable)
            if not own or not status or variable.is_named(f"{vocabulary.STATUS}|{vocabulary.CENSORED}"):
                continue
            one = Found.of(self.survey, status, time)
            known = DEATH in found or variable.is_named(vocabulary.NOT_DEATH)
            known = known and not pairing.is_unsupported(self.survey, status, time)
            if known and one.has_censoring_times and not self.survey.varies(variable) and own not in found:
                found[own] = self._taken(one)
        return dict(sorted(found.items(), key=lambda item: item[0] == DEATH))

    def _taken(self, found: Found) -> Found:
        self.survey.used |= {
            one.name for one in (found.time, found.column) if one and one not in self.columns.ends
        }
        return found

    def _named(self, name: str, columns: list[Variable]) -> Found | Undecided | None:
        readings: list[Status] = []
        sure = True
        for column in [one for one in columns if not has_period(one)] or columns:
            stated = statuses.settled(column, event_of(column, STATUS_WORDS)).get(name)
            sure = sure and stated is not None
            for status in [self._with_survivors(name, stated)] if stated else statuses.possible(column):
                if not any(status.events.equals(other.events) for other in readings):
                    readings.append(status)
        own = self._own_times(name)
        if not readings:
            return self._time_alone(name, own)
        column = readings[0].variable
        within = re.search(WITHIN, words(f"{column.name} {column.description}"))
        if within and not own and not (self.columns.ends and labels.is_fatal(name)):
            years = YEARS.get(within[1]) or int(within[1])
            found = [replace(Found.of(self.survey, status), within=years) for status in readings]
            return self._one_of(name, found, sure, f"{column.summary}. Which code is the event?")
        if not own and not labels.is_fatal(name) and not self._is_incident(name, readings[0]):
            return None
        varies = self.survey.varies(column) and not self.columns.stop
        if varies and own:
            return self._time_alone(name, own)
        times = own or self._paired_times(column) or self._shared_times(name)
        if len(times) == 1 and not varies:
            rivals = self._rivals(name, readings, times[0])
            sure = sure and not rivals and not pairing.is_unsupported(self.survey, readings[0], times[0])
            readings = [*rivals, *readings]
            if not own:
                times = [*self._longer_times(readings, times[0]), *times]
        sure = sure and not (has_period(column) and not own)
        sure = sure and not varies and bool(times) and (bool(own) or not self._end_is_contested(readings[0]))
        offered = times or self.columns.unnamed_times(column)
        found = [self._timed(status, time) for time in offered for status in readings]
        text = f"Which are the time and the events of {name}?"
        text += "".join(f" {one.summary}." for one in dict.fromkeys(status.variable for status in readings))
        if len(times) == 1 and all(pairing.is_unsupported(self.survey, one, times[0]) for one in readings):
            text += f" The events are no earlier in {times[0].name} than the others, as they should be."
            found += [Found.of(self.survey, readings[0], time) for time in self._better_times(readings[0])]
        if not offered and not self.columns.calendar_parts:
            found = [replace(Found.of(self.survey, status), within=FILL_IN) for status in readings]
            text = f"{column.summary}, and has no time. If all were followed alike, for how many years?"
            return self._one_of(name, found, False, text)
        if not times or not sure:
            found.append(Found.of(self.survey, readings[0]))
            text += "".join(
                f" {part.summary}, as a part of a date does." for part in self.columns.calendar_parts
            )
            text += f" {_NO_TIME}"
        if offered and not times and not any(map(follow_up.is_time_like, offered)):
            found.append(replace(Found.of(self.survey, readings[0]), within=FILL_IN))
        if times and len(readings) > 1:
            found = [one for one in found if one.time]
        return self._one_of(name, found, sure, text)

    def _paired_times(self, column: Variable) -> list[Variable]:
        """The one time that shares the name of a status, as os_months does that of os_status."""
        times = self.columns.times_of(column)
        scales = {clock.scale_of(one) for one in (*times, *self.columns.ends)}
        whole = all(follow_up.could_end(self.survey, one) for one in times)
        return times if len(times) == 1 and len(scales) == 1 and whole else []

    def _rivals(self, name: str, readings: list[Status], time: Variable) -> list[Status]:
        """The other columns that could be this time's status: by their name, or as they fit it better."""
        survey, rivals = self.survey, []
        ends = [*self.columns.ends, *self.columns.times.get(DEATH, [])]
        short = pairing.stopping_short(time, ends)
        explained = any(pairing.explains(status, short) for status in readings)
        best = max(pairing.shortening(status, time) for status in readings)
        own = time in self.columns.times.get(name, [])
        for column in self.columns.coded:
            read = column.name in survey.used or any(status.variable is column for status in readings)
            if read or event_of(column, STATUS_WORDS) or has_period(column) or self.columns.times_of(column):
                continue
            if not statuses.yes_or_no(column) and not (is_status(column) and len(column.counts) == 2):
                continue
            namesake = name in (vocabulary.meaning(word, DISEASES) for word in words(column.name).split())
            for status in statuses.possible(column):
                fit = pairing.shortening(status, time)
                if explained or any(status.events.equals(one.events) for one in readings):
                    continue
                better = fit > max(best, 0) + 3 * pairing.standard_error(survey)
                if pairing.explains(status, short) or (own and (better or (namesake and fit > 0))):
                    rivals.append(status)
        return rivals

    def _longer_times(self, readings: list[Status], time: Variable) -> list[Variable]:
        """Those that go on where this one stops with no such event, as when it is another event's time."""
        others = [one for one in self.survey.free() if one not in self.columns.coded]
        shorts = {one: pairing.stopping_short(time, [one]) for one in others}
        return [
            one
            for one, short in shorts.items()
            if short is not None and all((short & ~status.events).sum() > 1 for status in readings)
        ]

    def _better_times(self, status: Status) -> list[Variable]:
        least = 3 * pairing.standard_error(self.survey)
        times = dict.fromkeys([*self.columns.ends, *follow_up.possible_ends(self.survey)])
        return [time for time in times if pairing.shortening(status, time) > least]

    def _with_survivors(self, name: str, status: Status) -> Status:
        """A cause of death is often empty for those who did not die."""
        empty = status.events.is_null()
        if name == DEATH or not labels.is_fatal(name) or not empty.any():
            return status
        for column in self.columns.coded:
            death = statuses.settled(column, event_of(column, STATUS_WORDS)).get(DEATH)
            if death and not (~death.events & ~empty).any():
                condition = f"CASE WHEN {death.condition} THEN {status.condition} ELSE false END"
                return Status(status.variable, condition, status.events & death.events)
        return status

    def _one_of(self, name: str, found: list[Found], sure: bool, text: str) -> Found | Undecided:
        if sure and len(found) == 1:
            return self._taken(found[0])
        if len({one.time for one in found}) == 1:
            self._taken(found[0])
        self.survey.used |= {one.column.name for one in found if one.column}
        return Undecided(text, [(name, one) for one in found])

    def _own_times(self, name: str) -> list[Variable]:
        """On the scale of the end of follow-up, where there is a choice."""
        times = self.columns.times.get(name, [])
        scales = [clock.scale_of(one) for one in (*self.columns.ends, *times)]
        scale = next((scale for scale in scales if scale in map(clock.scale_of, times)), None)
        times = follow_up.distinct(one for one in times if clock.scale_of(one) == scale)
        if (
            name == DEATH
            and self.columns.ends
            and scale != scales[0]
            and any(map(self._says_death, self.columns.coded))
        ):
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
        return DEATH in statuses.settled(variable, event_of(variable, STATUS_WORDS))

    def _shared_times(self, name: str) -> list[Variable]:
        """The end of follow-up or, for a cause of death, the time of death."""
        return (self._own_times(DEATH) if labels.is_fatal(name) else []) or self.columns.ends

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
            for column in self.columns.likely_statuses(times[0])
            for status in statuses.possible(column)
        ]
        text = f"Every row has a time in {times[0].label}. Which of them are events, and not censored?"
        return Undecided(text, [(name, one) for one in (*paired, *found)])

    def _is_incident(self, name: str, status: Status) -> bool:
        """Whether a disease with no time of its own is what ends follow-up, and not a history at entry."""
        column, survey = status.variable, self.survey
        if statuses.yes_or_no(column) is None:  # one of the ways in which follow-up ended
            return name in statuses.settled(column, None) and column.is_named(vocabulary.STATUS)
        others = [one for one in self.columns.coded if one is not column and not measure_of(one.name)]
        if (
            len(self.columns.ends) != 1
            or measure_of(column.name)
            or self.columns.times
            or any(map(is_status, others))
        ):
            return False
        if self.columns.stop:
            return self._is_on_last_rows(status, self.columns.stop)
        if re.search(_INCIDENT, words(f"{column.name} {column.description}")):
            return True
        alone = not any(statuses.yes_or_no(one) for one in others)
        beyond_chance = max(0.2, 3 / survey.ids.n_unique() ** 0.5)
        return (
            alone
            and not survey.varies(column)
            and pairing.shortening(status, self.columns.ends[0]) > beyond_chance
        )

    def _is_on_last_rows(self, status: Status, stop: Variable) -> bool:
        rows = self.survey.ids.alias("id").to_frame().with_columns(stop=follow_up.positions(stop))
        last = rows.select(pl.col("stop") == pl.col("stop").max().over("id")).to_series()
        return self.survey.varies(status.variable) and not (status.events & ~last).any()

    def _end_is_contested(self, status: Status) -> bool:
        """Whether follow-up may end at another event, which some have without this one."""
        paired = [variable for variable, _ in self.columns.pairs()]
        for other in self.columns.coded:
            rival = other.is_named("events?|outcome|failure") and other not in paired
            yes = statuses.yes_or_no(other) if rival and other is not status.variable else None
            if yes and (yes.events & ~status.events).any() and (yes.events & status.events).any():
                return True
        return False

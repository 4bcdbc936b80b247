"""Finding the censoring time: when follow-up ends for those who have no event."""

from dataclasses import replace
from typing import Any

import polars as pl

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import clock, follow_up, pairing, vocabulary
from cohortrisk.draft.document import Line, guess, sql_name
from cohortrisk.draft.found import Found, Undecided
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.timeline import Timeline
from cohortrisk.ties import SLIVER
from cohortrisk.wording import counted, counted_people


class Ending:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.layout = timeline, timeline.layout
        self._cut = {time: self._events_after(time) for time in timeline.exits}
        self._exits_in_doubt = [time for time in timeline.exits if self._cut[time]]

    def cutoff_keys(self) -> dict[str, Question]:
        """time.cutoff."""
        keys = {}
        if self.timeline.scale != "age" and self._is_open_ended() and (lacking := self._lack_exit()):
            candidates = []
            if (latest := self._latest()) is not None:
                candidates.append(Candidate(latest, "the latest time in the files, which is not proof"))
            candidates.append(Candidate(FILL_IN, "the end of the study"))
            if self._exits_in_doubt or (not self.timeline.exits and self._unnamed_exits()):
                candidates.append(Candidate(None, "people.exit ends everybody's follow-up"))
            text = f"When did follow-up end? The files do not say for {counted_people(lacking)}."
            keys["cutoff"] = Question(text, candidates)
        return keys

    def exit_keys(self) -> dict[str, Line | Question]:
        """people.exit."""
        unended = self._is_open_ended() and self._lack_exit()
        exits = sorted(self.timeline.exits, key=lambda time: self._cut[time])
        choices = [one for time in exits for one in self._exit_choices(time)]
        if not unended:
            choices += self.timeline.choices(self._later_exits())
        if len(self.timeline.exits) > 1 and self.timeline.scale != "elapsed":
            earliest = f"least({', '.join(sql_name(time.name) for time in self.timeline.exits)})"
            choices.append(Candidate({"expr": earliest}, "the earliest of them"))
        if unended and self.timeline.scale == "age":
            return {"exit": self._last_age(choices)}
        if unended and self.timeline.exits == self._exits_in_doubt:
            choices += self.timeline.choices(
                list(dict.fromkeys([*self._unnamed_exits(), *self._lone_times()]))
            )
        elif len(choices) == 1 and not self._exits_in_doubt:
            self.timeline.table_of(self.timeline.exits[0]).take(self.timeline.exits[0])
            return {"exit": guess(choices[0].value, "the end of each person's follow-up")}
        if not choices:
            return {}
        if unended or not self._is_open_ended():
            choices.append(Candidate(None, "none does"))
        return {"exit": Question("Which column ends each person's follow-up?", choices)}

    def _exit_choices(self, exit: Variable) -> list[Candidate]:
        """The column and, if events follow it, first the reading that keeps the deaths among them."""
        choices = self.timeline.choices([exit])
        if not self._cut[exit]:
            return choices
        lost = f"It cuts off {counted(self._cut[exit], 'event')}"
        choices = [replace(one, evidence=f"{one.evidence}. {lost}") for one in choices]
        death = self.layout.outcomes.get(DEATH)
        if not isinstance(death, Found) or not death.time or death.where or not self._after(exit, death):
            return choices
        plain = all(self.timeline.spellings(time) == [(time.name, "")] for time in (exit, death.time))
        if not plain or death.survey not in (self.layout.people, self.timeline.table_of(exit)):
            return choices
        died, seen = sql_name(death.time.name), sql_name(exit.name)
        keys: dict[str, Any] = {"expr": f"COALESCE({died}, {seen})"}
        if death.status:
            keys = {"expr": f"CASE WHEN {death.status} THEN {died} ELSE {seen} END"}
        elif death.no_time:
            keys["missing"] = death.no_time
        return [Candidate(keys, f"death, or else {exit.name}"), *choices]

    def _later_exits(self) -> list[Variable]:
        """The unused times that go on after the one exit, and are the same for many people."""
        exits, people = self.timeline.exits, self.layout.people
        if len(exits) != 1 or exits[0] not in people.variables:
            return []
        return [one for one in self._unnamed_exits() if pairing.stopping_short(exits[0], [one]) is not None]

    def exit_tables(self) -> list[Survey]:
        """Those that must be joined to the people."""
        times = self.timeline.exits
        if self._is_open_ended() and self._lack_exit() and times == self._exits_in_doubt:
            times = [*times, *self._lone_times()]
        return [table for table in map(self.timeline.table_of, times) if table is not self.layout.people]

    def _lone_times(self) -> list[Variable]:
        """Those that are offered as an outcome of no known name, and may as well be of emigration."""
        asked = self.layout.outcomes.get(FILL_IN)
        if not isinstance(asked, Undecided) or not asked.dispensable:
            return []
        lone = [one for name, one in asked.options if name not in vocabulary.DISEASES]
        lone = [one for one in lone if not (one.status or one.where or one.survey.repeats)]
        return [one.time for one in lone if one.time and self.timeline.holds(one.time)]

    def _is_open_ended(self) -> bool:
        """Whether an outcome has nothing of its own to end the follow-up of those who are spared."""
        readings = [
            (name, one)
            for name, one in self.layout.readings()
            if not one.time or self.timeline.holds(one.time)
        ]
        if DEATH in self.layout.outcomes:
            deaths = [one for name, one in readings if name == DEATH and not one.within]
            if deaths and all(one.has_censoring_times for one in deaths):
                return False
        return not self.layout.interval and not all(one.has_censoring_times for _, one in readings)

    def _lack_exit(self) -> int:
        """The survivors whose follow-up no named column ends, if they are more than a stray few."""
        people, death = self.layout.people, self.layout.outcomes.get(DEATH)
        alive = people.ids.unique()
        if isinstance(death, Found):
            alive = alive.filter(
                ~alive.is_in(death.survey.ids.filter(death.events.fill_null(False)).implode())
            )
        lacking = alive
        for time in (one for one in self.timeline.exits if one not in self._exits_in_doubt):
            ended = self.timeline.table_of(time).ids.filter(time.codes.is_not_null())
            lacking = lacking.filter(~lacking.is_in(ended.implode()))
        return len(lacking) if len(lacking) > 0.05 * len(alive) else 0

    def _unnamed_exits(self) -> list[Variable]:
        people = self.layout.people
        roles = f"{vocabulary.BIRTH}|{vocabulary.BIRTH_YEAR}|{vocabulary.EXAM_TIME}|{vocabulary.AGE}"
        free = [
            one
            for one in self.timeline.constants(".*")
            if not one.is_named(roles) and one not in self.timeline.exits
        ]
        free += [one for one in self.timeline.constants(vocabulary.DURATION) if one not in free]
        offered = (one.time for _, one in self.layout.readings() if one.survey is people and not one.status)
        if DEATH not in self.layout.outcomes:  # any of the dates that were offered as death
            free += [one for one in dict.fromkeys(offered) if one and self._is_unnamed(one)]
        if self.timeline.scale == "elapsed":
            return [one for one in free if follow_up.is_time_like(one) and not clock.is_calendar_part(one)]
        starts = [columns[0] for columns in self.timeline.starts[:1] if self.layout.exams is people]
        return [one for one in free if all(follow_up.precedes(start, one) for start in starts)]

    def _is_unnamed(self, time: Variable) -> bool:
        return self.timeline.holds(time) and time.name not in self.layout.people.used

    def _events_after(self, exit: Variable) -> int:
        """The most that an outcome has after it. It may then end a stay, or be another event's time."""
        readings = self.layout.readings(optional=False)
        return max((self._after(exit, one) for _, one in readings if not one.is_history), default=0)

    def _after(self, exit: Variable, found: Found) -> int:
        if not found.time or not self.timeline.holds(found.time):
            return 0
        exits = self.timeline.by_person(self.timeline.table_of(exit), exit)
        rows = pl.DataFrame({"id": found.survey.ids, "time": self.timeline.in_years(found.time)})
        events = rows.filter(found.events.fill_null(False)).group_by("id").min()
        return events.join(exits, on="id").filter(pl.col("time") > pl.col("start") + SLIVER).height

    def _last_age(self, choices: list[Candidate]) -> Question:
        """One cut-off cannot end follow-up on a clock of age."""
        text = f"At what age did follow-up end? The files do not say for {counted_people(self._lack_exit())}."
        choices = [*choices, *self.timeline.choices(self._unnamed_exits())]
        death = self.layout.outcomes.get(DEATH)
        if self.timeline.starts and not self.layout.repeated:
            ends = [*self.timeline.exits, *([death.time] if isinstance(death, Found) and death.time else [])]
            assumed = f"{sql_name(self.timeline.starts[0][0].name)} + {FILL_IN}"
            if ends:
                assumed = f"COALESCE({', '.join(sql_name(end.name) for end in ends)}, {assumed})"
            spans = [self.timeline.years_of(one) or 0 for _, one in self.layout.readings()]
            evidence = f"if all were followed for so many years. The longest known is {max(spans):.3g}"
            choices.append(Candidate({"expr": assumed}, evidence))
        return Question(text, choices)

    def _latest(self) -> str | float | None:
        """None if only the first rows were read, or the times are in several units."""
        readings = [one for _, one in self.layout.readings()]
        if not all(survey.is_whole for survey in (self.layout.exams, *(one.survey for one in readings))):
            return None
        if any(self.timeline.spellings(time) != [(time.name, "")] for time in self.timeline.times):
            return None
        codes = [code for one in readings for code in one.no_time]
        held = [
            (time.dates if self.timeline.scale == "dates" else time.numbers).filter(~time.codes.is_in(codes))
            for time in self.timeline.times
        ]
        last = pl.concat(held).max()
        return last if last is None or isinstance(last, float) else str(last)

"""The clock, the columns on it, and when follow-up starts."""

from collections import Counter
from typing import Any

import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR, DEATH
from cohortrisk.config.data import FIRST_EXAM
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import clock, follow_up, vocabulary
from cohortrisk.draft.document import Line, guess, sql_name
from cohortrisk.draft.found import Found, Undecided, options_of
from cohortrisk.draft.layout import Layout
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.units import Units
from cohortrisk.ties import SLIVER
from cohortrisk.wording import counted_people

_LONGEST_USUAL_YEARS = 35
"""A median follow-up beyond this suggests that a date is a birth, and not an entry."""


class Timeline:
    """One clock for all: that of death, or else of most outcomes."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        timed = [(name, one.survey, one.time) for name, one in layout.readings() if one.time]
        needed = [(name, one.time) for name, one in layout.readings(optional=False) if one.time]
        scales = [clock.scale_of(time) for name, time in needed if name == DEATH][:1]
        scales = scales or [clock.scale_of(time) for _, time in needed]
        if all(one.within for _, one in layout.readings(optional=False)):
            scales = [clock.scale_of(columns[-1]) for columns in layout.clocks if layout.repeated]
        self.scale = Counter(scales).most_common(1)[0][0] if scales else "elapsed"
        self.ends = [(survey, time) for _, survey, time in timed if self.holds(time)]
        births = [*layout.people.named(vocabulary.BIRTH), *filter(None, [layout.unnamed_birth])]
        self.birth = next(filter(self.holds, births), None)
        self.starts, self.start_is_sure = self._starts()
        """The columns that could be the exams' time. Each lists its visits."""
        self.exits = self._exits()
        self.entries = self._entries()
        visits = [(layout.exams, time) for columns in self.starts for time in columns]
        own = [(self.table_of(time), time) for time in (*self.exits, *self.entries)]
        self.times = list(dict.fromkeys(time for _, time in (*visits, *self.ends, *own)))
        self.units = self._units(visits, own) if self.scale == "elapsed" else None

    def _units(self, visits: list[tuple[Survey, Variable]], own: list[tuple[Survey, Variable]]) -> Units:
        sure = list(visits) if self.start_is_sure else []
        for name, outcome in self.layout.outcomes.items():
            if isinstance(outcome, Undecided) and outcome.dispensable:
                continue
            times = {(one.survey, one.time) for _, one in options_of(name, outcome)}
            for survey, time in times if len(times) == 1 else ():
                if time and self.holds(time) and (isinstance(outcome, Found) or follow_up.is_time_like(time)):
                    sure.append((survey, time))
        offered = [one for one in dict.fromkeys([*self.ends, *visits, *own]) if one not in sure]
        return Units(self.layout, sure, offered)

    def holds(self, time: Variable) -> bool:
        """Whether a column is on the clock."""
        return clock.scale_of(time) == self.scale

    def spellings(self, time: Variable) -> list[tuple[Any, str]]:
        return self.units.spellings(time) if self.units else [(time.name, "")]

    def in_years(self, time: Variable) -> pl.Series:
        if self.scale == "dates":
            return time.dates.cast(pl.Float64) / DAYS_PER_YEAR
        return self.units.in_years(time) if self.units else time.numbers

    def by_person(self, survey: Survey, time: Variable) -> pl.DataFrame:
        """Each person's `id` and first `start`."""
        rows = pl.DataFrame({"id": survey.ids, "start": self.in_years(time)})
        return rows.drop_nulls().group_by("id").min()

    def choices(self, times: list[Variable]) -> list[Candidate]:
        return [
            Candidate(spelt, f"{time.summary} {unit}".strip())
            for time in times
            for spelt, unit in self.spellings(time)
        ]

    def _starts(self) -> tuple[list[list[Variable]], bool]:
        layout, exams = self.layout, self.layout.exams
        if layout.wide or layout.interval:
            return [columns for columns in layout.clocks if self.holds(columns[-1])][:1], True
        ends = [time for survey, time in self.ends if survey is exams]
        named = [
            one for (one,) in layout.clocks if self.holds(one) and (one not in ends or exams.varies(one))
        ]
        if self.scale == "elapsed" and not layout.repeated:
            named = [one for one in named if one.is_named(vocabulary.ENTRY) and one.numbers.abs().sum()]
            stops = all(
                end.is_named(vocabulary.STOP) and follow_up.precedes(one, end)
                for one in named
                for end in ends
            )
            return [[one] for one in named], len(named) == 1 and stops
        if named := follow_up.distinct(named):
            return [[one] for one in named], len(named) == 1 and not clock.is_calendar_part(named[0])
        roles = f"{vocabulary.BIRTH}|{vocabulary.BIRTH_YEAR}|{vocabulary.EXIT}|{vocabulary.TRANSFER_OUT}"
        others = [one for one in exams.free() if self.holds(one) and not one.is_named(roles)]
        others = [one for one in others if one not in ends[:1] and exams.varies(one) == layout.repeated]
        if self.scale == "elapsed":
            return [
                [one] for one in others if follow_up.is_time_like(one) or one.is_named("visit|exam")
            ], False
        if not layout.repeated:
            others = [one for one in others if one.codes.count() > 0.8 * exams.height]
            others = [one for one in others if all(follow_up.precedes(one, end) for end in ends[:1])]
        sure = len(others) == 1 and self.scale == "dates"
        if sure and ends and not self.birth:
            days = (follow_up.positions(ends[0]) - follow_up.positions(others[0])).quantile(0.5) or 0
            sure = days / DAYS_PER_YEAR < _LONGEST_USUAL_YEARS
        return [[one] for one in others], sure

    def table_of(self, time: Variable) -> Survey:
        return next(survey for survey in self.layout.tables if time in survey.variables)

    def constants(self, pattern: str, table: Survey | None = None) -> list[Variable]:
        """The free columns with such a name that are on the clock, with one value a person."""
        people = table or self.layout.people
        taken = [*(time for columns in self.starts for time in columns), *(time for _, time in self.ends)]
        return [
            one
            for one in people.named(pattern)
            if self.holds(one) and not people.varies(one) and one not in taken
        ]

    def _exits(self) -> list[Variable]:
        """A column that is the time of every outcome, or of death, already ends follow-up."""
        readings = self.layout.readings()
        pattern = vocabulary.EXIT
        if DEATH in self.layout.outcomes:
            pattern += f"|{vocabulary.TRANSFER_OUT}"
        exits = self.constants(pattern)
        for table in self.layout.tables:
            if not exits and not table.repeats:
                exits = self.constants(vocabulary.EXIT, table)
        timed = [one.time for _, one in readings if one.time and one.has_censoring_times]
        exits = [one for one in exits if not any(follow_up.is_rounded(one, time) for time in timed)]
        for survey, time in self.ends:
            ended = {name for name, one in readings if one.time is time}
            named = (
                survey is self.layout.people and time.is_named(vocabulary.EXIT) and not survey.varies(time)
            )
            if named and DEATH not in ended and not all(one.has_censoring_times for _, one in readings):
                exits.append(time)
        return follow_up.distinct(dict.fromkeys(exits))

    def _entries(self) -> list[Variable]:
        if not self.starts or self.layout.interval:
            return []
        return follow_up.distinct(self.constants(vocabulary.ENTRY))

    def exam_keys(self) -> dict[str, Any]:
        """exams.time and its companions."""
        layout, exams = self.layout, self.layout.exams
        if layout.wide and self.starts:
            exams.used |= {time.name for time in self.starts[0]}
            return {"time": layout.naming(self.starts[0])}
        if layout.wide and self.scale == "elapsed":
            times = {"visits": layout.wide.visits, "times": [FILL_IN] * len(layout.wide.visits)}
            return {"wide": Question("When was each visit, in time.unit?", [Candidate(times)])}
        starts = [columns[0] for columns in self.starts]
        choices = self.choices(starts)
        if self.start_is_sure and len(choices) == 1:
            exams.take(starts[0])
            named = starts[0].is_named(f"{vocabulary.EXAM_TIME}|{vocabulary.AGE}")
            reason = "no other date could be the exam's"
            keys: dict[str, Any] = {
                "time": Line(choices[0].value) if named else guess(starts[0].name, reason)
            }
        elif layout.repeated:
            text = "Which column is the time of each exam? Give it on the clock of the outcomes."
            keys = {"time": Question(text, [*choices, *self._days_between_dates()])}
        elif self.scale != "elapsed":
            keys = {"time": Question("Which column says when follow-up starts?", choices)}
        elif choices:
            text = "Does follow-up start later than time 0 of the outcomes' times?"
            return {"time": Question(text, [*choices, Candidate(None, "those times count from entry")])}
        else:
            return {}
        if layout.interval:
            keys["stop"] = self._stop(*layout.interval)
            exams.take(layout.interval[1])
        elif visit := next(exams.named(vocabulary.VISIT_LABEL), None):
            keys["visit"] = exams.take(visit)
        return keys

    def _stop(self, start: Variable, stop: Variable) -> Line | Question:
        """A row that starts the day after the last one stops suggests that the day of the stop is at risk."""
        spelt = self.spellings(stop)[0][0]
        if self.scale != "dates" and not (self.units and self.units.unit == "days" and spelt == stop.name):
            return Line(spelt)
        rows = pl.DataFrame(
            {
                "id": self.layout.exams.ids,
                "start": follow_up.positions(start),
                "stop": follow_up.positions(stop),
            }
        )
        pause = (pl.col("start").shift(-1) - pl.col("stop")).over("id")
        pauses = rows.sort("id", "start").select(pause).to_series()
        if (pauses == 1).sum() <= pauses.count() / 2:
            return Line(spelt)
        return Question(
            "Most rows start a day after the one before stops. Is the day between them at risk?",
            [Candidate({"expr": f"{sql_name(stop.name)} + 1"}, "yes"), Candidate(spelt, "no")],
            settles=["one_day_gap"],
        )

    def _days_between_dates(self) -> list[Candidate]:
        exams = self.layout.exams
        dates = [one for one in exams.named(vocabulary.EXAM_TIME) if one.kind == "date"]
        if not self.units or self.units.unit != "days":
            return []
        return [
            Candidate({"expr": f"{sql_name(exam.name)} - {sql_name(entry.name)}"}, f"days from {entry.name}")
            for exam in dates
            for entry in dates
            if exams.varies(exam) and not exams.varies(entry)
        ]

    def possible_entries(self) -> list[pl.DataFrame]:
        """Each person's `id` and `start` in years, for each time at which follow-up could start."""
        layout = self.layout
        found = [self.by_person(layout.exams, columns[0]) for columns in self.starts]
        found += [self.by_person(layout.people, time) for time in self.entries]
        if self.scale == "elapsed" and not layout.interval and (layout.repeated or not self.start_is_sure):
            found.append(pl.DataFrame({"id": layout.people.ids.unique()}).with_columns(start=0.0))
        return found

    def entry_keys(self) -> dict[str, Question]:
        """people.entry, if first exams are not at the time that the files suggest as the start."""
        layout = self.layout
        if not self.starts or layout.interval:
            return {}
        first = self.by_person(layout.exams, self.starts[0][0])
        candidates = []
        for time in self.entries:
            both = first.join(self.by_person(layout.people, time), on="id")
            if apart := int(((both["start"] - both["start_right"]).abs() > SLIVER).sum()):
                evidence = f"{time.summary}, and is not the first exam of {counted_people(apart)}"
                candidates += [
                    Candidate(spelt, f"{evidence} {unit}".strip()) for spelt, unit in self.spellings(time)
                ]
        late = first.filter(pl.col("start") != 0).height
        if self.scale == "elapsed" and layout.repeated and late:
            candidates.append(
                Candidate(0, f"time 0, which is not the first exam of {late:,} of {first.height:,}")
            )
        if not candidates:
            return {}
        at_exam = Candidate(FIRST_EXAM, "time and events before a person's first exam are not counted")
        return {"entry": Question("When does follow-up start?", [*candidates, at_exam])}

    def years_of(self, found: Found) -> float | None:
        """The longest time from entry that an outcome holds, where that is known."""
        entries = self.possible_entries()
        if (
            not found.time
            or not self.holds(found.time)
            or not entries
            or (self.units and not self.units.unit)
        ):
            return None
        ends = pl.DataFrame({"id": found.survey.ids, "end": self.in_years(found.time)})
        ends = ends.filter(~found.time.codes.is_in(found.no_time))
        longest = ends.join(entries[0], on="id").select((pl.col("end") - pl.col("start")).max()).item()
        return None if longest is None else float(longest)

    def time_keys(self) -> dict[str, Any]:
        """time.unit and time.format."""
        readings = self.layout.readings()
        if (
            not self.times
            and not self.layout.repeated
            and readings
            and all(one.within for _, one in readings)
        ):
            return {}
        keys: dict[str, Any] = {"unit": self.units.entry if self.units else self.scale}
        if self.scale == "dates":
            keys |= clock.date_keys([*self.times, *filter(None, [self.birth])])
        return keys

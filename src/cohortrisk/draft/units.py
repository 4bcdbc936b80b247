"""The unit of times that count from 0: as the files confirm it, or as a question."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from cohortrisk.draft import clock, follow_up, vocabulary
from cohortrisk.draft.clock import PER_YEAR
from cohortrisk.draft.document import Line, guess
from cohortrisk.draft.layout import Layout
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question

_ALIKE = 4
"""Columns whose longest times are within this factor are in one unit: a month is over four weeks."""


class Units:
    """`times` are in the config whatever the answers. `offered` are there only if the user picks them."""

    def __init__(
        self,
        layout: Layout,
        times: Sequence[tuple[Survey, Variable]],
        offered: Sequence[tuple[Survey, Variable]],
    ) -> None:
        self._layout = layout
        self._possible = {
            time: clock.possible_units(time, self._ages(one)) for one, time in (*times, *offered)
        }
        self._own = {time: own for one, time in (*times, *offered) if (own := self._confirmed(one, time))}
        known = [self._own[time] for _, time in times if time in self._own]
        if not times and all(time in self._own and follow_up.is_time_like(time) for _, time in offered):
            known = [self._own[time] for _, time in offered]
        known.sort(key=lambda own: bool(own[1]))
        self.unit = known[0][0] if known else None
        self.entry: Line | Question = self._question([time for _, time in times or offered])
        if known:
            self.entry = guess(*known[0]) if known[0][1] else Line(self.unit)

    def _ages(self, survey: Survey) -> pl.Series | None:
        """Each row's person's first age."""
        for table in (self._layout.exams, self._layout.people):
            if age := next((one for one in table.variables if one.is_named(vocabulary.AGE)), None):
                rows = pl.DataFrame({"id": table.ids, "age": age.numbers}).filter(
                    pl.col("age") <= clock.OLDEST
                )
                ids = survey.ids.alias("id").to_frame()
                return ids.join(rows.group_by("id").min(), on="id", how="left", maintain_order="left")["age"]
        return None

    def _confirmed(self, survey: Survey, time: Variable) -> tuple[str, str] | None:
        """A column's unit and, unless the column states it, the evidence."""
        layout, possible = self._layout, self._possible[time]
        if (named := clock.named_unit(time)) and (named in possible or not possible):
            return named, ""
        if dated := clock.unit_of_dates(survey, time):
            return dated
        paced = survey is layout.exams and layout.ages and not layout.wide and survey.varies(time)
        if paced and (per_year := clock.pace(survey, time, layout.ages[0])):
            for unit, size in PER_YEAR.items():
                if 2 / 3 < per_year / size < 3 / 2:
                    return unit, f"{time.name} rises by {per_year:.3g} for each year of age"
        if possible == ["days"] and not named:
            return (
                "days",
                f"{time.name} reaches {clock.longest(time):,.6g}, too long a life in any other unit",
            )
        return None

    def _question(self, times: Sequence[Variable]) -> Question:
        times = list(dict.fromkeys(times))
        said = "".join(f" {time.summary}." for time in times)
        candidates = []
        for unit, per_year in PER_YEAR.items():
            fitting = [time for time in times if unit in self._possible[time]]
            if fitting:
                years = clock.longest(fitting[0]) / per_year
                candidates.append(Candidate(unit, f"{fitting[0].name} then reaches {years:.3g} years"))
        if times and not candidates:
            said += " That is too long in any unit, unless the times count from long before entry."
        return Question(f"What is the unit of time?{said}", candidates or [Candidate(u) for u in PER_YEAR])

    def spellings(self, time: Variable) -> list[tuple[Any, str]]:
        """The column on the clock: in one way or, if its own unit is in doubt, in each, with the unit."""

        if self.unit is None or time not in self._possible or not clock.longest(time):
            return [(time.name, "")]
        if time in self._own:
            return [(clock.on_clock(time, self.unit, self._own[time][0]), "")]
        stops = [own[0] for other, own in self._own.items() if other.is_named(vocabulary.STOP)]
        if stops and time.is_named(vocabulary.ENTRY) and not clock.named_unit(time):
            return [(clock.on_clock(time, self.unit, stops[0]), "")]
        years = clock.longest(time) / PER_YEAR[self.unit]
        others = [clock.longest(other) / PER_YEAR[own[0]] for other, own in self._own.items()]
        if not clock.named_unit(time) and any(other / _ALIKE < years < other * _ALIKE for other in others):
            return [(time.name, "")]
        units = self._possible[time] or list(PER_YEAR)
        return [(clock.on_clock(time, self.unit, unit), f"if {time.name} is in {unit}") for unit in units]

    def in_years(self, time: Variable) -> pl.Series:
        """Where the unit is not known, the times as they are."""
        unit = self._own[time][0] if self.unit and time in self._own else self.unit
        return time.numbers / PER_YEAR[unit or "years"]

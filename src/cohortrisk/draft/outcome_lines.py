"""The `outcomes` section: a line for each outcome that is settled, and a question for each that is not."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import polars as pl

from cohortrisk.config.unanswered import FILL_IN, blanks
from cohortrisk.draft import clock, labels, vocabulary
from cohortrisk.draft.analyses import Support
from cohortrisk.draft.document import Line, guess, is_on, optional
from cohortrisk.draft.found import Found, Undecided, options_of
from cohortrisk.draft.outcome_columns import Prevalence, possible_histories
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.timeline import Timeline
from cohortrisk.ties import SLIVER
from cohortrisk.wording import counted_people

Variant = tuple[dict[str, Any], str]
"""Some of an outcome's keys, and what choosing them means."""

_NONE_FOUND = Question(
    "No outcome was found, and every analysis needs one. Give its name, the column of its time (of the event "
    "or else of censoring) and a condition that is true for an event. Call death from any cause `death`.",
    [Candidate({"time": FILL_IN, "status": FILL_IN}, key=FILL_IN)],
    several=True,
)


class OutcomeLines:
    """`source` gives the keys that name a table's file."""

    def __init__(self, timeline: Timeline, source: Callable[[Survey], Mapping[str, Any]]) -> None:
        self._timeline, self._layout, self._source = timeline, timeline.layout, source
        self._entries = timeline.possible_entries()
        self.supports: list[tuple[dict[str, Any], Support]] = []
        """For the keys of each line and candidate."""
        self.lines = {name: self._line(name, outcome) for name, outcome in self._layout.outcomes.items()}
        if not is_on(self.lines):
            self.lines[FILL_IN] = _NONE_FOUND

    def _line(self, name: str, outcome: Found | Undecided) -> Line | Question:
        holds = self._timeline.holds
        candidates = [
            Candidate(keys, evidence, called if name == FILL_IN else None)
            for called, found in options_of(name, outcome)
            if not found.time or holds(found.time)
            for keys, evidence in self._variants(called, found)
        ]
        if name == FILL_IN:
            placed = {one.column for _, one in options_of(name, outcome) if one.time and holds(one.time)} - {
                None
            }
            candidates += [
                self._to_convert(called, found, found.time)
                for called, found in options_of(name, outcome)
                if found.time and not holds(found.time) and found.column not in placed and found.people
            ]
        if isinstance(outcome, Undecided) and candidates:
            if outcome.dispensable:
                candidates.append(Candidate(None, "there is no other outcome"))
            return Question(outcome.text, candidates, several=name == FILL_IN)
        found = options_of(name, outcome)[0][1]
        if found.time and not candidates:
            keys = {**self._source(found.survey), "time": found.time.name}
            return optional(keys, "Its time is on another clock than time.unit. Convert it with `expr`.")
        if found.is_history:
            return optional(candidates[0].value, "Its words make it a history, and no event of follow-up.")
        if self._is_history(name, found):
            return optional(candidates[0].value, "It is nearly always before entry, and so a history.")
        if len(candidates) > 1:
            return Question(
                f"The files leave {name} open to more than one reading. Which is right?", candidates
            )
        if any(blanks(candidates[0].value)):
            return Question(f"Complete the keys by which the file of {name} is read.", candidates)
        keys, remarks = candidates[0].value, [found.remark]
        if "prevalent" in keys and name not in self._layout.prevalent:
            remarks.append("who has it already")
        if "detection" in keys:
            remarks.append("it is found only at exams")
        return guess(keys, "; ".join(filter(None, remarks))) if any(remarks) else Line(keys)

    def _to_convert(self, name: str, found: Found, time: Variable) -> Candidate:
        stated = {"status": found.status, "where": found.where}
        keys = {**self._source(found.survey), "time": {"expr": FILL_IN}}
        keys |= {key: value for key, value in stated.items() if value}
        return Candidate(keys, f"{time.summary}, on another clock than time.unit", name)

    def _variants(self, name: str, found: Found) -> list[Variant]:
        stated = {"status": found.status, "where": found.where, "within": found.within}
        keys: dict[str, Any] = {key: value for key, value in stated.items() if value}
        if prevalent := self._prevalent(name):
            keys["prevalent"] = " OR ".join(one.take() for one in prevalent)
        if name in ("hypertension", "diabetes") and found.time and self._layout.repeated:
            keys["detection"] = "exam"
        events = found.survey.people_in(found.events)
        evidence = f"{events:,} of {counted_people(self._layout.people.ids.n_unique())}"
        if found.column and found.column.label != found.column.name:
            evidence += f" by {found.column.label}"
        days = [({}, "")] if "detection" in keys else self._entry_day(name, found)
        variants = []
        histories = [({}, "")] if prevalent else self._histories(name, found)
        for (time, timing), (past, left_out), (day, meaning) in product(self._times(found), histories, days):
            whole = {**self._source(found.survey), **time, **keys, **past, **day}
            within = found.within if isinstance(found.within, int) else None
            if found.within != FILL_IN:
                self.supports.append((whole, Support(events, self._timeline.years_of(found), within)))
            variants.append((whole, "; ".join(filter(None, [evidence, timing, left_out, meaning]))))
        return variants

    def _prevalent(self, name: str) -> list[Prevalence]:
        columns = self._layout.prevalent
        names = [name] if name in columns else vocabulary.PARTS.get(name, ())
        return [columns[part] for part in names if part in columns]

    def _histories(self, name: str, found: Found) -> list[Variant]:
        """A column that mostly marks other people than the events do may say who had the disease before."""
        people = self._layout.people
        cases = found.survey.ids.filter(found.events.fill_null(False)).implode()
        variants: list[Variant] = []
        for one in possible_histories(people, name):
            marked = people.ids.filter(one.status.events.fill_null(False)).unique()
            if marked.is_in(cases).sum() < len(marked) / 2:
                meaning = f"leaving out {counted_people(len(marked))} who had it before"
                variants.append(({"prevalent": one.status.condition}, meaning))
        return [*variants, ({}, "")]

    def _times(self, found: Found) -> list[Variant]:
        time = found.time
        if time is None:
            return [({}, "yes or no over so many years")] if found.within else [({"time": FILL_IN}, "")]
        strays = [f"{code:g}" for code in clock.stray_codes(time) if f"{code:g}" not in found.no_time]
        codings = [(found.no_time, "")]
        if strays:
            codings.insert(0, ([*found.no_time, *strays], f"{', '.join(strays)} stands for no time"))
        variants = []
        for (spelt, unit), (missing, meaning) in product(self._timeline.spellings(time), codings):
            if missing:
                spelt = ({"column": spelt} if isinstance(spelt, str) else spelt) | {"missing": missing}
            variants.append(({"time": spelt}, "; ".join(filter(None, [time.summary, unit, meaning]))))
        return variants

    def _since_entry(self, found: Found) -> list[pl.DataFrame]:
        """For each possible start, the `id` of each person with an event, and the years to their first."""
        if found.time is None:
            return []
        rows = pl.DataFrame({"id": found.survey.ids, "time": self._timeline.in_years(found.time)})
        first = rows.filter(found.events.fill_null(False)).drop_nulls().group_by("id").min()
        years = pl.col("time") - pl.col("start")
        return [first.join(entry, on="id").select("id", years=years) for entry in self._entries]

    def _is_history(self, name: str, found: Found) -> bool:
        since = self._since_entry(found)
        early = [(rows["years"] < -SLIVER).sum() > max(1, 0.8 * rows.height) for rows in since]
        return bool(early) and all(early) and not labels.is_fatal(name)

    def _entry_day(self, name: str, found: Found) -> list[Variant]:
        flagged = [one.survey.ids.filter(one.status.events.fill_null(False)) for one in self._prevalent(name)]
        most = 0
        for rows in self._since_entry(found):
            ids = rows.filter(pl.col("years").abs() <= SLIVER)["id"]
            for known in flagged:
                ids = ids.filter(~ids.is_in(known.implode()))
            most = max(most, len(ids))
        if not most:
            return [({}, "")]
        return [
            ({"on_entry_day": "event"}, f"counting {most:,} on the day of entry"),
            ({"on_entry_day": "prevalent"}, f"leaving out {most:,} on the day of entry"),
        ]

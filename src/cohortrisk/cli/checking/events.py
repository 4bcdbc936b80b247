"""What counts as an event of each outcome, and how many there are."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import polars as pl

from cohortrisk import terminal, wording
from cohortrisk.cli.checking import origins
from cohortrisk.cli.checking.codes import Codes, CohortRows
from cohortrisk.cli.checking.endings import Endings, Reason, endings
from cohortrisk.cohort.cohort import DEATH, Cohort
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.sources import WHERE, Part
from cohortrisk.config.data import Outcome
from cohortrisk.wording import counted, counted_people, years

EVENT, _NO_EVENT, _UNKNOWN, _OTHER = _MEANINGS = (
    "Event",
    "No event",
    "Rows with no status",
    "Rows passed over",
)


def meaning(outcome: Outcome, part: Part) -> pl.Expr:
    """What each row of an outcome's file says."""
    if "status" in part.cells:
        status = part.value("status")
    else:
        status = pl.lit(True) if outcome.where else part.value("time").is_not_null()
    return (
        pl.when(~part.kept)
        .then(pl.lit(_OTHER))
        .when(status)
        .then(pl.lit(EVENT))
        .when(~status)
        .then(pl.lit(_NO_EVENT))
        .otherwise(pl.lit(_UNKNOWN))
    )


@dataclass
class _Totals:
    reasons: Counter[str] = field(default_factory=Counter)
    uncounted: int = 0
    years: float = 0

    def add(self, ends: pl.DataFrame) -> None:
        self.reasons.update(dict(ends["reason"].value_counts().rows()))
        self.uncounted += int(ends["uncounted"].sum())
        self.years += float(ends["years"].sum())


class Events:
    def __init__(self, column_map: ColumnMap) -> None:
        self._column_map, self._outcomes = column_map, column_map.config.outcomes
        self._codes = {
            name: Codes(role.parts, [WHERE, "status"], partial(meaning, self._outcomes[name]))
            for name, role in column_map.outcomes.items()
        }
        self._used = {name: _Totals() for name in self._outcomes}
        self._recorded = {name: _Totals() for name in self._outcomes}
        """The same, but with an outcome that is found at exams taken at its recorded times."""

    def add(self, cohort: Cohort, included: CohortRows, ends: Endings) -> None:
        for codes in self._codes.values():
            codes.add(included)
        for name, found in ends.items():
            self._used[name].add(found)
            if cohort.outcomes[name].detection == "exam":
                kind = replace(cohort.outcomes[name], detection="surveillance")
                found = endings(replace(cohort, outcomes=cohort.outcomes | {name: kind}), name)
            self._recorded[name].add(found)

    def lines(self) -> Iterator[str]:
        yield "\nWhat counts as an event"
        for name, outcome in self._outcomes.items():
            label = f' ("{outcome.label}")' if outcome.label else ""
            yield terminal.paragraph(f"{name}{label}: {' '.join(self._definition(name, outcome))}")
            for said in _MEANINGS if name in self._codes else ():
                if codes := self._codes[name].phrase(said):
                    yield terminal.paragraph(f"{said}: {codes}.", 2)
            yield terminal.paragraph(self._totals(name, outcome), 2)
        yield terminal.paragraph(self._death())

    def _definition(self, name: str, outcome: Outcome) -> Iterator[str]:
        if outcome.first_of:
            yield f"the first of {wording.listed(outcome.first_of)}."
        else:
            role = self._column_map.outcomes[name]
            conditions = [f"`{text}`" for text in (outcome.where, outcome.status) if text]
            which = f"on which {' and '.join(conditions)}" if conditions else "that has a time"
            row = f"row of {origins.files(role.parts)} {which}"
            if outcome.time:
                yield f"a person's first {row}. Its time is {origins.origin([role], 'time', outcome.time)}."
            else:
                assert outcome.within
                yield f"yes or no within {years(outcome.within)} of entry. Yes is any {row}."
        if outcome.detection == "exam":
            yield "It is found only at exams, so it is dated midway between that exam and the one before."
        if outcome.on_entry_day == "event":
            yield "An event on the day of entry counts, half a day in."
        elif outcome.time:
            yield "An event at or before entry makes a prevalent case."
        if outcome.prevalent:
            yield f"A person for whom `{outcome.prevalent}` is true had it already."

    def _totals(self, name: str, outcome: Outcome) -> str:
        used, recorded = self._used[name], self._recorded[name]
        text = f"That makes {counted(used.reasons[Reason.EVENT], 'event')}"
        if outcome.within is None:
            text += f" in {wording.person_years(used.years)}"
        text += f", and {counted(used.reasons[Reason.PREVALENT], 'prevalent case')}."
        if used.reasons[Reason.UNKNOWN]:
            text += f" It is not known for {counted_people(used.reasons[Reason.UNKNOWN])}."
        if used.uncounted:
            text += f" Not counted: {counted(used.uncounted, 'event')} outside follow-up."
        if outcome.detection == "exam":
            text += (
                " The table of outcomes goes by the recorded times, also after the last exam: "
                f"{counted(recorded.reasons[Reason.EVENT], 'event')} in "
                f"{wording.person_years(recorded.years)}."
            )
        return text

    def _death(self) -> str:
        if not self._outcomes:
            return "Nothing: the config has no `outcomes`."
        if DEATH not in self._outcomes:
            return f"No outcome is named {DEATH}, so death ends nobody's follow-up and competes with no risk."
        if self._outcomes[DEATH].within is not None:
            return f"The outcome {DEATH} has no times, so it ends no follow-up and competes with no risk."
        return f"Death is the outcome named {DEATH}. It ends all follow-up, and is the competing risk."

    def table(self) -> Iterator[str]:
        rows = []
        for name, outcome in self._outcomes.items():
            totals = self._recorded[name]
            counts = (totals.reasons[key] for key in (Reason.EVENT, Reason.PREVALENT, Reason.UNKNOWN))
            if outcome.within is None:
                rest = [f"{round(totals.years, 6):,.0f}", ""]
            else:
                rest = ["", f"yes/no within {years(outcome.within)}"]
            rows.append([name, *(f"{count:,}" for count in counts), *rest])
        return terminal.table(["Outcomes", "events", "prevalent", "unknown", "years observed", ""], rows)

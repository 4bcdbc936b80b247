"""Recognising a file with a row for each measurement, or a column for each visit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from cohortrisk.cohort import values
from cohortrisk.column_names import words
from cohortrisk.config.columns import VISIT
from cohortrisk.draft import vocabulary
from cohortrisk.draft.document import Line
from cohortrisk.draft.measures import Entry, either, find_measures, measure_line, measure_of
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.measures import MEASURES

_TAG = r"(?:(?:visit|exam|wave|round|phase|cycle|year|yr|fu|v|w|t|y|e|r) ?)?"
_STAGES = {"bl": 0, "base": 0, "baseline": 0, "fu": 1, "followup": 1}


@dataclass(frozen=True)
class Long:
    name: Variable
    value: Variable
    measures: dict[str, Entry]
    unit: Variable | None


def as_long(survey: Survey) -> Long | None:
    if not survey.repeats:
        return None
    value = next(survey.named(vocabulary.LONG_VALUE), None)
    worded = [one for one in survey.free() if one.kind == "category" or one.is_named(vocabulary.LONG_NAME)]
    known = {one: [level for level in one.levels if measure_of(level)] for one in worded}
    name = max(known, key=lambda one: len(known[one]), default=None)
    if name is None or len(known[name]) < (1 if value else 2):
        return None
    numeric = (one for one in reversed(list(survey.free())) if one.kind == "number" and one is not name)
    if (value := value or next(numeric, None)) is None:
        return None
    rows, units = survey.table.frame.collect(), next(survey.named("units?"), None)
    parts = []
    for level in known[name]:
        chosen, unit = name.texts == level, ""
        if units and (stated := units.texts.filter(chosen).drop_nulls()).len():
            unit = stated.mode().sort()[0]  # `long.unit` converts the rows in other units
            chosen &= units.texts.fill_null(unit) == unit
        table = replace(survey.table, frame=rows.filter(chosen).lazy())
        parts.append(Variable(level, values.column(table, value.name, table.name), unit))
    measures = {}
    for measure, found in find_measures(parts).items():
        entry = either(measure, {one: measure_line(measure, [one], {"column": one.name}) for one in found})
        if isinstance(entry, Question):
            entry = _without_expressions(entry)
        if isinstance(entry, Question) and len(found) > 1 and MEASURES[measure].kind == "number":
            together = measure_line(measure, found, {"columns": [one.name for one in found]})
            if isinstance(together, Line):
                pooled = Candidate(together.value, "all of them, if they are in one unit")
                entry = replace(entry, candidates=[*entry.candidates, pooled])
        measures[measure] = entry
    return Long(name, value, measures, units) if measures else None


def _without_expressions(question: Question) -> Question:
    """A measure's `expr` cannot read the rows of one name."""
    kept = [one for one in question.candidates if not (isinstance(one.value, dict) and "expr" in one.value)]
    if len(kept) == len(question.candidates):
        return question
    text = f"{question.text} Rows in another unit need a column of units, as `long.unit`."
    return replace(question, text=text, candidates=kept)


@dataclass(frozen=True)
class Wide:
    visits: list[str]
    families: dict[str, dict[int, Variable]]
    """Columns that differ only in a visit's tag: by the rest of their name, and by the visit's number."""

    def family(self, pattern: str) -> list[dict[int, Variable]]:
        return [found for rest, found in self.families.items() if vocabulary.is_named(rest, pattern)]

    def names(self, family: dict[int, Variable]) -> str | list[str | None]:
        """A name with {visit} in it, or else the column at each visit."""
        names = [family[int(visit)].name if int(visit) in family else None for visit in self.visits]
        first, label = names[0] or "", self.visits[0]
        for found in re.finditer(label, first):
            template = first[: found.start()] + VISIT + first[found.end() :]
            if names == [template.replace(VISIT, visit) for visit in self.visits]:
                return template
        return names

    def measures(self, survey: Survey) -> dict[str, Entry]:
        lines: dict[str, Entry] = {}
        for rest, family in self.families.items():
            for name, found in find_measures(Variable(rest, one.cells) for one in family.values()).items():
                if name not in lines and any(str(number) in self.visits for number in family):
                    names = self.names(family)
                    origin: dict[str, Any] = {"column" if isinstance(names, str) else "columns": names}
                    lines[name] = measure_line(name, found, origin)
                    survey.used |= {one.name for one in family.values()}
        return lines


def as_wide(survey: Survey) -> Wide | None:
    """SBP1 and SBP2 alone are readings at one exam. With dates, ages or other measures, they are visits."""
    if survey.repeats:
        return None
    families = _families(list(survey.free()))
    repeated = {rest: family for rest, family in families.items() if len(family) > 1}
    measured = {measure_of(rest) for rest in repeated} - {None}
    clocks = [
        family
        for rest, family in repeated.items()
        if vocabulary.is_named(rest, f"{vocabulary.EXAM_TIME}|{vocabulary.AGE}|exam|visit")
    ]
    if not measured or not (clocks or measured - {"sbp", "dbp"}):
        return None
    counted = clocks or [family for rest, family in repeated.items() if measure_of(rest)]
    return Wide([str(number) for number in sorted({n for family in counted for n in family})], families)


def _families(variables: Sequence[Variable]) -> dict[str, dict[int, Variable]]:
    families: dict[str, dict[int, Variable]] = {}
    untagged = {}
    for variable in variables:
        said = words(variable.name)
        if tags := list(re.finditer(rf"\b{_TAG}(\d{{1,4}})\b|\b({'|'.join(_STAGES)})\b", said)):
            tag = tags[0]
            rest = said[: tag.start()] + said[tag.end() :]
            if not vocabulary.stem(rest):  # visit1 or year1
                rest = re.sub(r"\d", "", said)
            number = int(tag[1]) if tag[1] else _STAGES[tag[2]]
            families.setdefault(vocabulary.stem(rest), {}).setdefault(number, variable)
        else:
            untagged[vocabulary.stem(said)] = variable
    for rest, family in families.items():
        if rest in untagged and min(family) in (1, 2):  # sbp, sbp2, sbp3
            family[min(family) - 1] = untagged[rest]
    return {rest: dict(sorted(family.items())) for rest, family in families.items()}

"""Finding the column of age, or of date of birth."""

import re
from typing import Any

from cohortrisk.column_names import words
from cohortrisk.draft import clock, vocabulary
from cohortrisk.draft.document import Line, guess, sql_name
from cohortrisk.draft.follow_up import distinct
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.timeline import Timeline

Keys = dict[str, Any]
_NOT_AT_START = (
    rf"\b({vocabulary.DEATH_WORDS}|exit|end|last(?! birthday)|event|censoring|group|band|category)\b"
)


def age_keys(timeline: Timeline) -> tuple[Keys, Keys]:
    """Those of `people`, and those of `exams`."""
    layout, people, birth = timeline.layout, timeline.layout.people, timeline.birth
    if timeline.scale == "age":
        return {}, {}
    at_exams: Keys = {}
    if layout.ages:
        at_exams["age"] = layout.naming(layout.ages) if layout.wide else _age(layout.exams, layout.ages[:1])
        layout.exams.used |= {age.name for age in layout.ages}
    if birth and birth is layout.unnamed_birth:
        candidate = Candidate(birth.name, f"{birth.summary}, decades before the other dates")
        return {"birth": Question("Which is the date of birth? Or give `age` here.", [candidate])}, at_exams
    if birth and not (timeline.scale == "calendar_years" and (birth.numbers % 1 == 0).all()):
        return {"birth": people.take(birth)}, at_exams
    if at_exams:
        return {}, at_exams
    if not layout.exams.repeats and not layout.wide and (ages := _named_ages(layout.exams)):
        return {}, {"age": _age(layout.exams, ages)}
    if ages := _named_ages(people):
        return {"age": _age(people, ages)}, {}
    year = next(people.named(f"{vocabulary.BIRTH_YEAR}|{vocabulary.BIRTH}"), None)
    if year and timeline.scale != "elapsed" and clock.scale_of(year) == "calendar_years":
        return {"birth_year": people.take(year)}, {}
    return {"age": _unnamed_age(people)}, {}


def _named_ages(survey: Survey) -> list[Variable]:
    ages = [one for one in survey.named(vocabulary.AGE) if one.kind == "number" and not one.cells.labels]
    return distinct(one for one in ages if not re.search(_NOT_AT_START, words(one.description)))


def _age(survey: Survey, ages: list[Variable]) -> Line | Question:
    candidates = []
    for age in ages:
        named, oldest = clock.named_unit(age), clock.longest(age, 0.98)
        units = [named or "years"]
        if oldest > clock.OLDEST and not named:
            units = [unit for unit, size in clock.PER_YEAR.items() if 1 < oldest / size < clock.OLDEST]
        for unit in units:
            spelt = clock.on_clock(age, "years", unit)
            codes = [code for code in clock.stray_codes(age) if unit == "years"]
            impossible = [code for code in codes if not 0 <= code <= 2 * clock.OLDEST]
            for missing in [codes] if codes == impossible else [codes, impossible]:
                keys = {"column": age.name, "missing": missing} if missing else spelt
                candidates.append(Candidate(keys, f"{age.summary}, in {unit}"))
    coded = len(ages[0].counts) <= 15 and ages[0].quantile(1) <= 15 and survey.height > 30  # age groups
    if len(candidates) != 1 or ages[0].quantile(0.05) < 0 or coded:
        return Question("Which is the age in years at the start? A column or an `expr`.", candidates)
    survey.take(ages[0])
    (only,) = candidates
    return Line(only.value) if isinstance(only.value, str) else guess(only.value, only.evidence)


def _unnamed_age(people: Survey) -> Line | Question:
    fixed = [one for one in people.variables if not people.varies(one) and one is not people.id]
    births = [one for one in fixed if one.kind == "date" and one.is_named(vocabulary.BIRTH)]
    starts = [one for one in fixed if one.kind == "date" and one.is_named(vocabulary.EXAM_TIME)]
    candidates = [
        Candidate(
            {"expr": f"({sql_name(start.name)} - {sql_name(birth.name)}) / 365.25"},
            f"the years from {birth.name} to {start.name}",
        )
        for birth in births
        for start in starts
    ]
    if len(candidates) == 1:
        people.used |= {births[0].name, starts[0].name}
        return guess(candidates[0].value, candidates[0].evidence)
    free = [one for one in fixed if one.name not in people.used and one.kind == "number"]
    aged = [one for one in free if re.search(r"(?<![a-z]{2})age", words(one.label))]
    candidates += [Candidate(one.name, one.summary) for one in aged]
    return Question("Which is the age in years at the start? A column or an `expr`.", candidates)

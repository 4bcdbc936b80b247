"""What the names and labels of columns and outcomes say of times, deaths and ids."""

import re
from collections.abc import Iterable

from cohortrisk.cohort.cohort import DAY
from cohortrisk.cohort.ingest.sources import Role

_END = r"\b(at ?|age)?(exit|end|last(?! birthday)|death|dth|died|censor\w*|final|out|stop|attained)(age)?\b"
_DURATION = r"follow|duration|surv|\b(len)?fol\b|\bfup?(time|yrs|years)?\b|\bpy(rs|ears|ar)?\b|person years"
_DEATH = r"death|dead|died|deceas|mortal|\bd?dod\b|dth|(?<!non)(?<!non )fatal"
_COMPOSITE = (
    r"compos|combin|free|surviv|mac+e|fail(ure)?$(?<!heart failure)|end ?point|primary|secondary|outcome|"
    r"\b(or|and|any|either|first|major|events?|[a-z]{1,3}fs|os|ttf)\b|[/+]"
)
_PERSON = (
    r"\b(patient|pat|pt|person|subject|subj|participant|member|record|study|p|usubj) ?(id|no|nr|num\w*)?$"
)
_LEAVING = (
    r"emigr(at(ed|ion))?|emig|lost|(lost|loss)(to)?(fu|follow(up)?)|l(t)?fu|withdr[ae]wn?(al)?(consent)?|"
    r"transfer(red)?(out)?|drop(ped)?out|moved(away|out)|deregist(ered|ration)|last(contact(ed)?|seen|knownalive)"
)
_DYING = r"death|died|dth|dod|deceased"
_FILLER = r"\b(of|to|at|on|the|from|since|until|study|baseline|entry|if|any)\b"
_TIME_WORDS = {
    "days": "days?",
    "weeks": "weeks?",
    "months": "months?",
    "years": "years?|yrs?",
    "calendar_years": "years?|yrs?",
    "age": "age",
}
_SPANS = {"d|days?": DAY, "w|wks?|weeks?": 7 * DAY, "m|mos?|mths?|months?": 1 / 12, "y|yrs?|years?": 1.0}


def _spaced(text: str) -> str:
    """Words are told apart at underscores, dots, digits and capitals: AgeAtExit2 is 'age at exit'."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_.\s-]+", " ", text).strip().lower()


def _says(pattern: str, texts: Iterable[str]) -> bool:
    return any(re.search(pattern, _spaced(text)) for text in texts)


def _is_time_of(pattern: str, texts: Iterable[str], unit: str | None) -> bool:
    """Whether a text says this and no more than that it is a time on the clock: not 'father_death_age'."""
    time = f"(date|dt|d|time|t|{_TIME_WORDS.get(str(unit), 'date')})*"
    bare = (re.sub(rf"{_FILLER}|\W", "", _spaced(text)) for text in texts)
    return any(re.fullmatch(f"{time}(of|to)?({pattern}){time}", text) for text in bare)


def of_column(roles: Iterable[Role], key: str) -> list[str]:
    """The names and labels of a value's column. A value that is computed from several has none."""
    texts = []
    for part in (part for role in roles for part in role.parts if key in part.cells):
        if len(shown := part.cells[key].shown) == 1:
            texts += [shown[0], part.source.table.descriptions.get(shown[0], "")]
    return texts


def at_the_end(texts: Iterable[str]) -> bool:
    return _says(_END, texts)


def a_duration(texts: list[str]) -> bool:
    return _says(_DURATION, texts) and not _says(r"age", texts)


def a_death(texts: Iterable[str]) -> bool:
    return _says(_DEATH, texts)


def may_include_death(texts: list[str]) -> bool:
    """As a cause of death and a composite such as MACE or event-free survival do."""
    return a_death(texts) or _says(_COMPOSITE, texts)


def a_person(texts: Iterable[str]) -> bool:
    return _says(_PERSON, texts)


def time_of_leaving(texts: Iterable[str], unit: str | None) -> bool:
    return _is_time_of(_LEAVING, texts, unit)


def time_of_death(texts: Iterable[str], unit: str | None) -> bool:
    return _is_time_of(_DYING, texts, unit)


def marks_baseline(texts: Iterable[str]) -> bool:
    return _says(r"^(is )?(base ?line|bl|ablfl|index|first)( (visit|exam|flag|fl))?$", texts)


def years_stated(texts: Iterable[str]) -> list[float]:
    """The spans that names such as mi_12m state. An age is none, and neither is the diabetes of t2d."""
    return [
        float(number) * years
        for text in texts
        if not _says(r"\b(age|aged|old)\b", [text])
        for words, years in _SPANS.items()
        for number in re.findall(rf"(?i)(\d+(?:\.\d+)?)[ _-]?(?:{words})(?![a-z])", text)
        if float(number) * years > 2 * DAY
    ]

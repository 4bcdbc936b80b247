"""What the names and labels of columns and outcomes say of times, deaths and ids."""

import re
from collections.abc import Iterable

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


def _says(pattern: str, texts: Iterable[str]) -> bool:
    """Words are told apart at underscores, dots, digits and capitals: AgeAtExit2 is 'age at exit'."""
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_.\s-]+", " ", text).strip().lower() for text in texts)
    return any(re.search(pattern, text) for text in spaced)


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

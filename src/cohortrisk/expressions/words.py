"""What the words in a category or a value label say: no, or not known."""

import re

from cohortrisk.column_names import words

_UNKNOWN = re.compile(
    r"\?+|unk|nk|dk|n/?k|n/d|unknown|missing|refused|declined|unsure|unclear|undetermined"
    r"|no (answer|data|response)"
    r"|(do not|don.?t) know.*|not (known|sure|stated|asked|ascertained|recorded|answered|available|done)"
    r"|prefer not to (say|answer)|refused?\W.*|unknown\W.*|missing\W.*|unbekannt|inconnu|desconocido|onbekend"
)
_PLAIN_NO = re.compile(r"no|n|false|none|never|absent|negative|nein|nee|nej|non|não|nao")
_NO_EVENT = re.compile(
    r"(assumed |still )?(alive|living)(\W.*)?|survived|survivor|censored(\W.*)?|no event|event.free"
)
_NEGATION = re.compile(r"(no|not|non|never|without)\b.*|nonsmok.*|untreated|.*\bfree")
_NEGATIVE_NAME = re.compile(
    r"alive|surviv(ed|or)|living|cens|cnsr|free|never|without|(^|[\W_])no[nt]?([\W_]|$)|^non"
)
_SURVIVAL_NAME = re.compile(r"alive|surviv(ed|or)|living|censor|cnsr")
_DEAD = {"dead", "died", "deceased", "death", "expired"}


def _plain(label: str) -> str:
    """Without the code that some labels start with, as '1. Yes' does."""
    return label.lower().lstrip("0123456789.:=-()[] ").strip()


def says_unknown(label: str) -> bool:
    return bool(_UNKNOWN.fullmatch(_plain(label)))


def says_no(label: str) -> bool:
    """No, and nothing else: what it denies is in the column's name."""
    return bool(_PLAIN_NO.fullmatch(_plain(label)))


def says_no_event(label: str) -> bool:
    return bool(_NO_EVENT.fullmatch(_plain(label)))


def is_negation(label: str) -> bool:
    """As 'Non-smoker' and 'No diabetes' are."""
    return bool(_NEGATION.fullmatch(_plain(label))) and not says_unknown(label)


def names_an_absence(name: str) -> bool:
    """Whether yes, in a column of this name, is likely to mean that nothing happened: alive, censored."""
    return bool(_NEGATIVE_NAME.search(name.lower()))


def names_survival(name: str) -> bool:
    return bool(_SURVIVAL_NAME.search(name.lower()))


def names_a_status(name: str) -> bool:
    return any(word in name.lower() for word in ("stat", "event", "cens", "vital", "outcome", "delta"))


def names_a_count(name: str) -> bool:
    return bool(re.search(r"^(n|nb|nr|no|num)[_.]|count(?!r|y)|number|episodes|_(n|num)$", name.lower()))


def names_a_kind(name: str) -> bool:
    """Whether its codes are likely to be competing causes."""
    kinds = r"caus|type|kind|cod|reason|dea[dt]|dth|died|mort|fail|end|exit|first|comp|^d$"
    return names_a_status(name) or bool(re.search(kinds, name.lower()))


def names_a_group(name: str) -> bool:
    """Whether its codes are likely to have no order."""
    groups = (
        r"race|eth(nic\w*)?|site|region|cent(re|er)|clinic|hospital|country|state|marital|religion|occupation"
    )
    return bool(re.fullmatch(rf"({groups})( (code|id|group|status|\d+))?", words(name)))


def says_dead(label: str) -> bool:
    return _plain(label) in _DEAD

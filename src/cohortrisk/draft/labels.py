"""What the words of a variable's or a value's label say."""

import re

from cohortrisk.cohort.cohort import DEATH
from cohortrisk.column_names import words
from cohortrisk.draft.vocabulary import DEATH_WORDS, DISEASES, meaning

UNKNOWN = r"u|unk|unknown|missing|refused|don.?t know|dk|prefer not.*|not (stated|known|recorded|asked)|\?|-"
_HISTORY = (
    r"\b(history|previous(ly)?|prior|prevalent|ever|past|existing|before)\b|"
    r"\bat (the )?(time of )?(baseline|entry|enrol+ment|start|admission|recruitment)"
)
_FAMILY = r"\b(family|father|mother|parent|parental|sibling|spouse)\b"
_CENSORING = r"\bor (censor\w*|last \w+( \w+)?|end of (follow up|study))\b"
_NOT_ONLY_FATAL = r"\bnon ?fatal|\bfatal (or|and) non\b|\binc(ident)?\b.*\bfatal"
_ANY_CAUSE = r"\b(all|any) causes?\b|\b(overall|total)\b"
_ASIDES = (
    r"\b(from|due|to|of|by|with|at|in|the|a|an|for|during|between|and|until|since|within|over|after|end|"
    r"follow|up|followup|study|status|indicator|flag|event|incident|first|diagnos\w+|onset|yes|no|date|time|"
    r"inc|baseline|entry|period|age|days?|weeks?|months?|years?|patient|participant|subject|has|had|was|is|whether|\d+)\b"
)


def codes_in(label: str) -> dict[str, str]:
    """The codes that a label spells out, as in 'Sex (1=male, 2=female)' or 'dead=1, alive=0'."""
    pairs = re.findall(r"(?<![\w.])(\d+)\s*[=:]\s*([^\W\d][^\d,;/()\[\]=:]*)", label)
    if len(pairs) < 2:
        reverse = re.findall(r"([^\W\d]+)\s*=\s*(\d+)\b", label)
        pairs = max(pairs, [(code, word) for word, code in reverse], key=len)
    return {code: word.strip() for code, word in pairs}


def is_history(label: str) -> bool:
    """Whether it is about the time before follow-up, or about somebody else."""
    return is_family(label) or re.search(_HISTORY, words(label)) is not None


def is_family(label: str) -> bool:
    return re.search(_FAMILY, words(label)) is not None


def event_in(label: str) -> str | None:
    """The outcome's name: `death` for 'Died from any cause', and `chd_death` for 'death from CHD'.

    A death with any other words keeps them in its name, so that it is never taken for death from any cause.
    """
    said = re.sub(_CENSORING, "", words(re.sub(r"[(\[]?\b\d+\s*[=:].*", "", label)))
    fatal = re.search(rf"\b({DEATH_WORDS})\b", said) and not re.search(_NOT_ONLY_FATAL, said)
    rest = " ".join(re.sub(rf"{_ANY_CAUSE}|\b({DEATH_WORDS})\b|{_ASIDES}", "", said).split())
    disease = meaning(rest, DISEASES)
    if not fatal:
        return disease
    if not rest:
        return DEATH
    cause = disease or rest.replace(" ", "_")[:50].strip("_")
    return f"{cause.removeprefix('or_').removesuffix('_or')}_or_death" if " or " in said else f"{cause}_death"


def is_fatal(outcome: str) -> bool:
    """Whether the event ends the person's follow-up, so that the end of follow-up is its time."""
    return outcome == DEATH or (outcome.endswith("_death") and not outcome.endswith("_or_death"))

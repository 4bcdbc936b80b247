"""The words in a column's name or label, and the unit of time that they state."""

import re
import unicodedata
from functools import lru_cache

UNIT_WORDS = {
    "days": r"(?<!birth)days?\b|\b(tage|jours|dias|giorni|dagen|dagar)\b",
    "weeks": r"weeks?\b",
    "months": r"months?\b|mth|\b(monate|mois|meses|mesi|maanden|manader)\b",
    "years": r"years?\b|yrs?\b|\b(jahre|annees|anos|anni|jaren)\b",
}


@lru_cache(maxsize=1 << 16)
def words(name: str) -> str:
    """'sysBP_2 (mmHg)' as 'sys bp 2 mm hg'."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)).lower()


def time_unit(name: str, label: str) -> str | None:
    """The one unit in the name or else in the label. That of 'within 10 years' is not the column's."""
    for text in (name, label):
        said = re.sub(r"\d+ (year|yr|month|week|day)s?\b", "", words(text))
        if found := [unit for unit, pattern in UNIT_WORDS.items() if re.search(pattern, said)]:
            return found[0] if len(found) == 1 else None
    return None

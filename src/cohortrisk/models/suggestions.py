"""What to tell a user who names a model that is not shipped."""

from difflib import get_close_matches

from cohortrisk.models.catalogue import FAMILIES, members, model_ids
from cohortrisk.models.countries import countries_like, country_named
from cohortrisk.wording import listed

_MOST_IDS = 6
_FINDING = "'cohortrisk models COUNTRY' finds a country's region."


def model_hint(given: str) -> str:
    """The id that was meant, or the way to find it."""
    wanted = given.casefold()
    if wanted in model_ids():
        return f"Did you mean '{wanted}'?"
    if members(wanted):
        return _choice(wanted)
    start, _, last = wanted.rpartition(".")
    if start in ("", "who2019", "who2019.lab", "who2019.bmi"):
        if country := country_named(last):
            ids = [f"'{one}'" for one in country.models if one.startswith(start)]
            return f"For {country}, use {listed(ids, last='or')}."
        if alike := countries_like(last):
            return f"Did you mean {listed(map(str, alike), last='or')}? {_FINDING}"
    if members(start):  # Their shared start would make every one of them look close.
        ends = {one.removeprefix(f"{start}."): one for one in members(start)}
        close = get_close_matches(last, ends, n=1, cutoff=0.65)
        return f"Did you mean '{ends[close[0]]}'?" if close else _choice(start)
    if close := get_close_matches(wanted, [*model_ids(), *FAMILIES], n=1, cutoff=0.7):
        return f"Did you mean '{close[0]}'?"
    families = ", ".join(FAMILIES)
    return f"The families are {families}: see 'cohortrisk models', which also takes a country that WHO lists."


def _choice(start: str) -> str:
    ids = members(start)
    if len(ids) <= _MOST_IDS:
        return f"Choose from: {', '.join(ids)}."
    text = f"'cohortrisk models {start}' lists its {len(ids)} models, such as {ids[0]}."
    return f"{text} {_FINDING}" if start.startswith("who2019") else text

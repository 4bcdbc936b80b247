"""The region of the WHO 2019 equations to which each country belongs."""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cohortrisk.yaml_files import read_shipped_yaml


class Country(NamedTuple):
    code: str
    """ISO 3166-1 alpha-3."""
    names: tuple[str, ...]
    """The working group's, and then others in common use."""
    region: str
    """The last part of its models' ids."""

    @property
    def models(self) -> list[str]:
        return [f"who2019.{kind}.{self.region}" for kind in ("lab", "bmi")]

    def __str__(self) -> str:
        return f"{self.names[0]} ({self.code})"


@cache
def countries() -> list[Country]:
    regions = read_shipped_yaml(Path(__file__).with_name("who2019_countries.yaml"))
    return [
        Country(code, tuple(names) if isinstance(names, list) else (names,), region)
        for region, listed in regions.items()
        for code, names in listed.items()
    ]


def country_named(text: str) -> Country | None:
    """By its whole name or its code, whatever the case, accents and punctuation."""
    wanted = _words(text).replace(" ", "")
    return next(
        (
            one
            for one in countries()
            for name in (one.code, *one.names)
            if _words(name).replace(" ", "") == wanted
        ),
        None,
    )


def countries_like(text: str) -> list[Country]:
    """Those whose name holds these words, as two hold Korea, or else is spelt much the same."""
    wanted = _words(text)
    names = {_words(name): one for one in countries() for name in one.names}
    found = [name for name in names if wanted and f" {wanted} " in f" {name} "]
    return list(dict.fromkeys(names[name] for name in found or get_close_matches(wanted, names, cutoff=0.75)))


def _words(text: str) -> str:
    plain = "".join(one for one in unicodedata.normalize("NFKD", text) if not unicodedata.combining(one))
    return " ".join(re.findall(r"[^\W_]+", plain.casefold()))

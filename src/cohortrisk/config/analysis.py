"""What every analysis's keys must say of themselves, so that they can be checked."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from cohortrisk.analyses import Analysis
from cohortrisk.yaml_files import Section


@dataclass(frozen=True)
class Reference:
    """Something that a key names."""

    key: str
    kind: str
    """outcome, measure, or the name of an analysis whose entry this is."""
    name: str


class Expression(Section):
    """An expression of an analysis. `subject` is its config key."""

    subject: str
    text: str
    role: Literal["term", "where", "by"]
    as_levels: str | None = None
    """How a term is made a category, if not by category(x)."""


class Limits(Section):
    """The breaks of a classification, in the unit in which the cohort holds the measure."""

    subject: str
    measure: str
    values: list[float]
    unit_stated: bool = False


class AgeRange(Section):
    subject: str
    ages: tuple[float, float]


class ModelUse(Section):
    """A model that an analysis scores people with, with the values that it assumes."""

    subject: str
    model: str
    assume: dict[str, float | str] = {}


Claim = Expression | Limits | AgeRange | ModelUse
"""Something that a key assumes of the data, and that raises a doubt if the data do not bear it out."""


class AnalysisKeys(Section):
    """The keys of one entry of an analysis."""

    @abstractmethod
    def references(self) -> Iterator[Reference]:
        """Every outcome, measure and other entry that they name, so that each is known to exist."""

    @abstractmethod
    def claims(self, place: str) -> Iterator[Claim]:
        """`place` is the entry's own key, such as refits.chd."""


@dataclass(frozen=True)
class Entry:
    """One thing that a config asks for: its rates, or one of its refits, validations and so on."""

    analysis: Analysis
    name: str
    keys: AnalysisKeys

    @property
    def place(self) -> str:
        return self.analysis.key if self.analysis.single else f"{self.analysis.key}.{self.name}"


Keys = TypeVar("Keys", bound=AnalysisKeys)


def keys_by_name(entries: Iterable[Entry], kind: type[Keys]) -> dict[str, Keys]:
    """The entries that have keys of this class."""
    return {entry.name: entry.keys for entry in entries if isinstance(entry.keys, kind)}

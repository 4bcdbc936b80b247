"""What an analysis asks of a cohort: which measures, and people of which ages."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses import analysis_named
from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.errors import InputError
from cohortrisk.measures import DEMOGRAPHICS
from cohortrisk.models.model import Model
from cohortrisk.models.registry import load_model

Ages = tuple[float, float]


@dataclass(frozen=True)
class Needs:
    """The inclusion criteria and inputs of an analysis, from which `choose_baseline` picks its people."""

    analysis: str
    name: str
    section: BaselineKeys
    ages: Ages | None
    terms: tuple[str, ...]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    """Inputs that are used where they are known."""
    grouping: tuple[str, ...]
    """Measures that only choose or group people."""
    assume: Mapping[str, float | str]
    horizon: float | None = None
    """If only the outcome by then matters, so that a yes/no outcome may do. Otherwise times are needed."""
    never_imputed: tuple[str, ...] = ()
    """Required measures that a person must have, even under `impute`."""
    terms_key: str = "terms"
    """The config key that lists `terms`, for errors."""
    entry_tests: Callable[[pl.DataFrame], Tests] | None = None
    """Further tests of the baseline exams, which have their outcomes by then."""

    @property
    def place(self) -> str:
        return f"{analysis_named(self.analysis).key}.{self.name}"

    @property
    def measures(self) -> tuple[str, ...]:
        return distinct_measures([*self.required, *self.optional, *self.grouping])

    @property
    def assumed(self) -> dict[str, float | str]:
        """The assumptions that apply: those about a measure that the analysis reads."""
        return {name: value for name, value in self.assume.items() if name in self.measures}


def needs_of(analysis: str, name: str, keys: BaselineKeys, terms: Sequence[str]) -> Needs:
    """For an analysis of event times that needs a value of each of these expressions at baseline."""
    place = f"{analysis_named(analysis).key}.{name}"
    required, grouping = measures_of(terms, f"{place}.terms"), measures_in_condition(keys, place)
    return Needs(analysis, name, keys, keys.ages, tuple(terms), required, (), grouping, keys.assume)


def measures_of(texts: Sequence[str], place: str) -> tuple[str, ...]:
    """The measures that some expressions or terms read."""
    subjects = [written_term(text, place).subject for text in texts]
    return distinct_measures(column for text in subjects for column in expressions.columns(text, place))


def measures_in_condition(section: BaselineKeys, place: str) -> tuple[str, ...]:
    """The measures that `baseline.where` reads."""
    return measures_of([section.baseline.where] if section.baseline.where else [], f"{place}.baseline.where")


def distinct_measures(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if name not in DEMOGRAPHICS)


def model_at(reference: str, place: str) -> Model:
    """The model that a key names. An error says which key."""
    try:
        return load_model(reference)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None

"""What a config's analyses say about the data: their expressions and limits, gathered to be screened."""

from collections.abc import Iterator, Mapping
from typing import Literal, Self

from cohortrisk.config.analyses import Analysis, Refit, Validation
from cohortrisk.config.populations import Population
from cohortrisk.config.rates import Rates
from cohortrisk.config.root import Config
from cohortrisk.yaml_files import Section

Role = Literal["term", "where", "by"]
_OF_THE_VALUE = ("latest", "first", "mean", "max", "min")
"""The summaries that are in the range of the measure itself."""


class Claim(Section):
    """An expression of an analysis. `subject` is its config key."""

    subject: str
    text: str
    role: Role


class Limits(Section):
    """The breaks of a classification, in the unit in which the cohort holds the measure."""

    subject: str
    measure: str
    values: list[float]
    unit_stated: bool = False


class Claims(Section):
    """All that the screen needs of a config."""

    expressions: list[Claim] = []
    limits: list[Limits] = []
    units: dict[str, str | None] = {}
    no_outcome: bool = False
    last_ages: dict[str, float] = {}
    """By config key, the upper ends of `ages` that read as the last age to take, as the 74 of 30 to 74."""
    of_follow_up: list[str] = []
    """The people's measures that are read from the column of an outcome's time."""

    @classmethod
    def of(cls, config: Config) -> Self:
        sections: dict[str, Rates | Analysis | Population] = {"rates": config.rates} if config.rates else {}
        for key in ("refits", "validations", "populations"):
            sections |= {f"{key}.{name}": section for name, section in getattr(config, key).items()}
        return cls.of_sections(sections).model_copy(
            update={
                "units": {name: given.unit for name, given in config.measure_columns().items()},
                "no_outcome": not (config.outcomes or config.populations),
                "of_follow_up": _of_follow_up(config),
            }
        )

    @classmethod
    def of_sections(cls, sections: Mapping[str, Rates | Analysis | Population]) -> Self:
        """`sections` are analyses, by their config keys."""
        return cls(
            expressions=[one for place, section in sections.items() for one in _claims(place, section)],
            limits=[one for place, section in sections.items() for one in _limits(place, section)],
            last_ages={
                f"{place}.ages": section.ages[1]
                for place, section in sections.items()
                if not isinstance(section, Rates) and section.ages and section.ages[1] % 5 == 4
                if section.ages[1] < 99
            },
        )


def _of_follow_up(config: Config) -> list[str]:
    people = config.people
    times = {
        outcome.time.column
        for outcome in config.outcomes.values()
        if outcome.time and outcome.time.column and outcome.file in (None, people.file)
    }
    return [name for name, given in people.measures.items() if given.column in times]


def _claims(place: str, section: Rates | Analysis | Population) -> Iterator[Claim]:
    if isinstance(section, Population) and section.where:
        yield Claim(subject=f"{place}.where", text=section.where, role="where")
    if isinstance(section, Analysis) and section.baseline.where:
        yield Claim(subject=f"{place}.baseline.where", text=section.baseline.where, role="where")
    if isinstance(section, Refit):
        yield from (Claim(subject=f"{place}.terms", text=text, role="term") for text in section.terms or ())
    if isinstance(section, Validation):
        yield from (Claim(subject=f"{place}.by", text=text, role="by") for text in section.by)


def _limits(place: str, section: Rates | Analysis | Population) -> Iterator[Limits]:
    if (
        isinstance(section, Rates | Validation)
        and "age_classes" in section.model_fields_set
        and section.age_classes
    ):
        yield Limits(subject=f"{place}.age_classes", measure="age", values=section.age_classes)
    for name, given in section.classify.items() if isinstance(section, Rates) else ():
        values = (given.breaks or []) if given.summary in _OF_THE_VALUE else [given.threshold]
        if held := [one * given.unit_size() for one in values if one is not None]:
            subject, stated = f"{place}.classify.{name}", given.unit is not None
            yield Limits(subject=subject, measure=given.measure, values=held, unit_stated=stated)

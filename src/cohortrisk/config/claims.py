"""What a config's analyses say about the data: their expressions and limits, gathered to be screened."""

from typing import Literal, Self

from cohortrisk.config.analyses import Analysis, Refit, Validation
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


class Claims(Section):
    """All that the screen needs of a config."""

    expressions: list[Claim] = []
    limits: list[tuple[str, str, float]] = []
    """The config key, the measure and the value of each break that states no unit."""
    units: dict[str, str | None] = {}
    no_outcome: bool = False

    @classmethod
    def of(cls, config: Config) -> Self:
        claims = [
            *(one for name, refit in config.refits.items() for one in claims_of(f"refits.{name}", refit)),
            *(
                one
                for name, own in config.validations.items()
                for one in claims_of(f"validations.{name}", own)
            ),
            *(
                Claim(subject=f"populations.{name}.where", text=population.where, role="where")
                for name, population in config.populations.items()
                if population.where
            ),
        ]
        return cls(
            expressions=claims,
            limits=limits_of(config.rates) if config.rates else [],
            units={name: given.unit for name, given in config.measure_columns().items()},
            no_outcome=not (config.outcomes or config.populations),
        )


def claims_of(place: str, section: Analysis) -> list[Claim]:
    claims = []
    if section.baseline.where:
        claims.append(Claim(subject=f"{place}.baseline.where", text=section.baseline.where, role="where"))
    if isinstance(section, Refit):
        claims += [Claim(subject=f"{place}.terms", text=text, role="term") for text in section.terms or ()]
    if isinstance(section, Validation):
        claims += [Claim(subject=f"{place}.by", text=text, role="by") for text in section.by]
    return claims


def limits_of(rates: Rates) -> list[tuple[str, str, float]]:
    limits = []
    for name, given in rates.classify.items():
        values = (given.breaks or []) if given.summary in _OF_THE_VALUE else [given.threshold]
        if given.unit is None:
            limits += [(f"rates.classify.{name}", given.measure, one) for one in values if one is not None]
    return limits

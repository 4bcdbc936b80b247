"""The `risks` section."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.analyses.baseline.config_groups import Groupings, grouping_claims, grouping_references
from cohortrisk.config.analysis import Claim, Reference
from cohortrisk.config.columns import as_list
from cohortrisk.config.fields import Years

FEW_AT_RISK = 10
"""A risk that rests on a smaller risk set, at any time, is marked as unreliable."""
MOST_TIMES = 50


def _in_order(times: list[float]) -> list[float]:
    return sorted(set(times))


Times = Annotated[
    list[Years], BeforeValidator(as_list), Field(max_length=MOST_TIMES), AfterValidator(_in_order)
]
StartingAges = Annotated[
    list[Annotated[float, Field(ge=0)]],
    BeforeValidator(as_list),
    Field(max_length=MOST_TIMES),
    AfterValidator(_in_order),
]


class Risk(BaselineKeys):
    supports = ("weighted", "entry")

    by: Groupings = []
    times: Times = []
    """Years from baseline or, on the age scale, ages. Default: up to five round ones within follow-up."""
    time_scale: Literal["follow_up", "age"] = "follow_up"
    from_ages: StartingAges = []

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.seed != BaselineKeys.model_fields["seed"].default:
            raise ValueError("nothing in this analysis is random. Remove 'seed'.")
        if self.baseline.exam == "entry" and self.baseline.where:
            raise ValueError("'baseline.where' chooses an exam, so the baseline cannot also be entry.")
        if self.from_ages and not self.by_age:
            raise ValueError("'from_ages' is for the age scale. Add 'time_scale: age', or remove it.")
        if self.by_age and not self.from_ages:
            raise ValueError(
                "the age scale needs the ages at which risk starts. Add 'from_ages', as in [45, 55]."
            )
        if self.by_age and self.times:
            for time, age in ((self.times[0], self.from_ages[0]), (self.times[-1], self.from_ages[-1])):
                if time <= age:
                    raise ValueError(
                        f"on the age scale 'times' are ages, and {time:g} is not after {age:g} in "
                        "'from_ages'. Give the ages at which risk ends, as in [85]."
                    )
        return self

    @property
    def by_age(self) -> bool:
        return self.time_scale == "age"

    @property
    def origins(self) -> list[float]:
        """Where its curves start."""
        return self.from_ages or [0.0]

    def references(self) -> Iterator[Reference]:
        yield from super().references()
        yield from grouping_references(self.by)

    def claims(self, place: str) -> Iterator[Claim]:
        yield from super().claims(place)
        yield from grouping_claims(self.by, place)


KEYS = Risk

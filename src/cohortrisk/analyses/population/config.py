"""The `populations` section: what a population-built model says of the cohort as a whole."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from cohortrisk.config.analysis import AgeRange, AnalysisKeys, Claim, Expression, Reference
from cohortrisk.config.fields import Ages, Breaks, ModelName


class Population(AnalysisKeys):
    model: ModelName
    """A Lim or CHIME model."""
    ages: Ages | None = None
    """From the first age up to, but not including, the second. Default: the model's range."""
    where: str | None = None
    """A condition on sex, age and the measures at the first exam."""
    horizon: Annotated[float, Field(gt=0)] = 10
    age_classes: Breaks = [30, 45, 60, 70, 80]
    """Lower bounds of the age classes in which the concentration of risk is given."""
    imputations: Annotated[int, Field(ge=0, le=100)] = 10
    """For Lim. With 0, a missing value takes the reference population's mean relative risk."""
    seed: Annotated[int, Field(ge=0)] = 1

    def references(self) -> Iterator[Reference]:
        yield from ()

    def claims(self, place: str) -> Iterator[Claim]:
        if self.ages:
            yield AgeRange(subject=f"{place}.ages", ages=self.ages)
        if self.where:
            yield Expression(subject=f"{place}.where", text=self.where, role="where")


KEYS = Population

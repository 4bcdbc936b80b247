"""The `validations` section."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from cohortrisk import limits
from cohortrisk.analyses.baseline.config import BaselineKeys, Texts, distinct
from cohortrisk.analyses.refit.config import refit_name
from cohortrisk.config.analysis import Claim, Expression, Limits, Reference
from cohortrisk.config.columns import as_list
from cohortrisk.config.fields import Breaks, ModelName
from cohortrisk.yaml_files import Section

AGE_SEX = "age_sex"
"""The id of the model of age and sex alone, which every validation fits."""
DEFAULT_RESAMPLES = {20_000: 100, 200_000: 25, float("inf"): 5}
"""By the most people that each is for. Optimism, and its simulation error, fall as 1 / people."""
Models = Annotated[list[ModelName], BeforeValidator(as_list), AfterValidator(distinct)]
Method = Literal["in_the_large", "slope"]


class PublishedFigure(Section):
    """A figure from another study, printed beside this cohort's."""

    model: str | None = None
    """Default: the first of the validation's models."""
    group: str = "all"
    metric: str
    estimate: float
    se: float | None = None
    p_value: float | None = None
    source: str


class Validation(BaselineKeys):
    supports = ("weighted", "impute")

    horizon: Annotated[float, Field(gt=0)] = 10
    models: Annotated[Models, Field(min_length=1)]
    age_classes: Annotated[Breaks, Field(max_length=limits.CATEGORIES - 1)] = [50, 60, 70]
    sex_by_age: bool = False
    by: Texts = []
    """Measures or conditions whose values make further groups."""
    risk_groups: Annotated[int, Field(ge=2, le=limits.CATEGORIES)] = 10
    hosmer_lemeshow_df: Annotated[int, Field(ge=1)] | None = None
    recalibrate: Annotated[list[Method], BeforeValidator(as_list), AfterValidator(distinct)] = []
    resamples: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """Bootstrap samples for the correction of optimism. Default: 100, and fewer in a large cohort."""
    outcome_note: str | None = None
    """How the cohort's outcome differs from the one that the models predict."""
    published: list[PublishedFigure] = []

    def refit_names(self) -> list[str]:
        """The refits among the models."""
        return [name for name in map(refit_name, self.models) if name]

    def replicates(self, people: int = 0) -> int:
        """How many bootstrap samples to draw: 0 if no model is refitted or recalibrated here."""
        if not (self.recalibrate or self.refit_names()):
            return 0
        if self.resamples is not None:
            return self.resamples
        return next(count for most, count in DEFAULT_RESAMPLES.items() if people <= most)

    def references(self) -> Iterator[Reference]:
        yield from super().references()
        yield from (Reference("models", "refit", name) for name in self.refit_names())

    def claims(self, place: str) -> Iterator[Claim]:
        yield from super().claims(place)
        yield from (Expression(subject=f"{place}.by", text=text, role="by") for text in self.by)
        if self.age_classes and "age_classes" in self.model_fields_set:
            yield Limits(subject=f"{place}.age_classes", measure="age", values=self.age_classes)


KEYS = Validation

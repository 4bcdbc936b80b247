"""The `validations` section."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from cohortrisk import limits
from cohortrisk.analyses.baseline.config import BaselineKeys, Texts, distinct
from cohortrisk.analyses.refit.config import refit_name
from cohortrisk.analyses.validation.config_models import Models, RiskColumn, RiskType, entry_name
from cohortrisk.config.analysis import Claim, Expression, Limits, Reference
from cohortrisk.config.columns import as_list
from cohortrisk.config.fields import Breaks, Years
from cohortrisk.yaml_files import Section

AGE_SEX = "age_sex"
"""The id of the model of age and sex alone, which every validation fits."""
DEFAULT_RESAMPLES = {200: 100, 1000: 25, float("inf"): 5}
"""By the most events per parameter that each is for. Optimism and its simulation error fall as those rise."""
Method = Literal["in_the_large", "slope"]


def held_out_id(refit: str) -> str:
    """The id of a refit that scores each site after being fitted on the others."""
    return f"refit.{refit}.held_out"


def _risks(thresholds: list[float]) -> list[float]:
    for threshold in thresholds:
        if not 0 < threshold < 1:
            raise ValueError(f"{threshold:g} is no risk. Give proportions between 0 and 1: 7.5% is 0.075.")
    return sorted(set(thresholds))


Thresholds = Annotated[list[float], BeforeValidator(as_list), Field(max_length=20), AfterValidator(_risks)]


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

    horizon: Years = 10
    models: Annotated[Models, Field(min_length=1)]
    rescale_horizon: bool = False
    """Allows a shorter horizon than a model offers, by assuming a constant hazard."""
    compare_as: RiskType | None = None
    """The one outcome that all models are compared on. Default: crude, if any model predicts that."""
    thresholds: Thresholds = []
    age_classes: Annotated[Breaks, Field(max_length=limits.CATEGORIES - 1)] = [50, 60, 70]
    sex_by_age: bool = False
    by: Texts = []
    """Measures or conditions whose values make further groups."""
    pool_by: str | None = None
    """A measure whose values are sites: their statistics are pooled, and each is held out of a refit."""
    risk_groups: Annotated[int, Field(ge=2, le=limits.CATEGORIES)] = 10
    hosmer_lemeshow_df: Annotated[int, Field(ge=1)] | None = None
    recalibrate: Annotated[list[Method], BeforeValidator(as_list), AfterValidator(distinct)] = []
    resamples: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """Bootstrap samples for the correction of optimism. Default: 100, and fewer with many events."""
    outcome_note: str | None = None
    """How the cohort's outcome differs from the one that the models predict."""
    published: list[PublishedFigure] = []

    def entries(self) -> list[str]:
        """Each of `models` as a name: an id, a file or `refit.NAME`."""
        return list(map(entry_name, self.models))

    def risk_columns(self) -> list[RiskColumn]:
        return [entry for entry in self.models if isinstance(entry, RiskColumn)]

    def refit_names(self) -> list[str]:
        """The refits among the models."""
        return [name for name in map(refit_name, self.entries()) if name]

    def groupings(self) -> dict[str, str]:
        """Each expression that makes groups, with its key."""
        sites = {self.pool_by: "pool_by"} if self.pool_by else {}
        return dict.fromkeys(self.by, "by") | sites

    def compares_crude(self, any_crude: bool) -> bool:
        """Whether other deaths compete in the outcome that the models are compared on."""
        return any_crude if self.compare_as is None else self.compare_as == "crude"

    def replicates(self, events_per_parameter: float = 0) -> int:
        """How many bootstrap samples to draw: 0 if no model is refitted or recalibrated here."""
        if not (self.recalibrate or self.refit_names()):
            return 0
        if self.resamples is not None:
            return self.resamples
        return next(count for most, count in DEFAULT_RESAMPLES.items() if events_per_parameter <= most)

    def references(self) -> Iterator[Reference]:
        yield from super().references()
        yield from (Reference("models", "refit", name) for name in self.refit_names())
        yield from (Reference("models", "measure", one.column) for one in self.risk_columns())

    def claims(self, place: str) -> Iterator[Claim]:
        yield from super().claims(place)
        for text, key in self.groupings().items():
            yield Expression(subject=f"{place}.{key}", text=text, role="by")
        if self.age_classes and "age_classes" in self.model_fields_set:
            yield Limits(subject=f"{place}.age_classes", measure="age", values=self.age_classes)


KEYS = Validation

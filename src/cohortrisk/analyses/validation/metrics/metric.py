"""All that is known of a metric: how it is estimated, pooled, compared, printed and cited."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Literal, get_args

from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup
from cohortrisk.stats.estimate import Estimate, Fields
from cohortrisk.stats.wald import Scale

ShownIn = Literal["performance", "risks", "accuracy", "calibration"]


class Unscaled(Enum):
    """A statistic with no Wald interval. Its estimator gives the fields of its row itself."""

    CHI_SQUARE = auto()
    """A test, with `df` and `p_value`. Imputations are pooled by the D2 rule."""
    DISTANCE = auto()
    """Never negative, with an interval that may start at 0."""


@dataclass(frozen=True)
class Metric:
    name: str
    """In the `validation` table."""
    estimator: Callable[[ModelInGroup], Estimate | Fields]
    """Raises NotEstimableError, with the reason, if these people do not determine it."""
    scale: Scale | Unscaled
    """On which it gets its interval, and is pooled over imputations."""
    _: KW_ONLY
    label: str
    digits: int
    shown_in: ShownIn
    """The report's table of it. The first is the main one."""
    percent: bool = False
    by_group: bool = False
    """Whether the report's table of subgroups has it too."""
    definition: str = ""
    """For a table's footnote."""
    measures: Literal["Discrimination", "Calibration", "Overall accuracy"] | None = None
    methods: str = ""
    """Completes 'Calibration was assessed by ...'."""
    citation: str = ""
    """A key of the report's WORKS, or a whole citation."""
    resampled: bool = False
    """Whether it is corrected for optimism."""
    of_ranks: bool = False
    """Whether it depends only on the order of the risks."""
    of_calibration: bool = False
    """Whether a model is held to its own kind of risk, net or crude, and not to the kind that all share."""
    compared: bool = False
    """Whether `model_differences` has it."""
    pooled: Literal["in_table", "with_forest_plot"] | None = None
    """Whether sites and cohorts are pooled on it, and how the report shows that."""

    def __post_init__(self) -> None:
        if not isinstance(self.scale, Scale | Unscaled):
            raise TypeError(f"The metric '{self.name}' has no scale. Give one of those in stats/wald.py.")
        if isinstance(self.scale, Unscaled) and (self.compared or self.resampled or self.pooled):
            raise ValueError(
                f"The metric '{self.name}' needs a Wald scale to be compared, resampled or pooled."
            )
        if self.compared and self.of_calibration:
            raise ValueError(f"The metric '{self.name}' cannot be compared: each model has its own outcome.")
        if bool(self.measures) != bool(self.methods):
            raise ValueError(f"The metric '{self.name}' needs both `measures` and `methods`, or neither.")
        if self.shown_in not in get_args(ShownIn):
            raise ValueError(f"The metric '{self.name}' would be in none of the report's tables.")

    @property
    def is_test(self) -> bool:
        return self.scale is Unscaled.CHI_SQUARE

    def fields(self, model: ModelInGroup) -> Fields:
        """Of a metric that has no Wald scale."""
        found = self.estimator(model)
        if isinstance(found, Estimate):
            raise TypeError(f"The metric '{self.name}' returns an Estimate, so it needs a Wald scale.")
        return found

    def estimate(self, model: ModelInGroup) -> Estimate:
        """Of a metric that has a Wald scale."""
        found = self.estimator(model)
        if not isinstance(found, Estimate):
            raise TypeError(f"The metric '{self.name}' has a Wald scale, so it must return an Estimate.")
        return found

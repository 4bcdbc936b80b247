"""One model in one group of people, with the work that several metrics share."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from cohortrisk.analyses.validation.metrics.calibration import calibration_slope
from cohortrisk.analyses.validation.metrics.calibration_tests import calibration_test, gnd, hosmer_lemeshow
from cohortrisk.analyses.validation.metrics.concordance import concordances, harrell_c, uno_c
from cohortrisk.analyses.validation.metrics.risk_groups import risk_groups
from cohortrisk.analyses.validation.metrics.smooth_calibration import SmoothCalibration, smooth_calibration
from cohortrisk.errors import InputError
from cohortrisk.messages import Message, sentences
from cohortrisk.stats.estimate import Estimate, Fields, NotEstimableError, or_reason
from cohortrisk.stats.ranked import Ranked


@dataclass(frozen=True)
class Options:
    risk_groups: int = 10
    hosmer_lemeshow_df: int | None = None
    """By default the number of risk groups, less two for the sample that the model was fitted on."""
    thresholds: tuple[float, ...] = ()
    compare_crude: bool | None = None
    """Whether other deaths compete in the outcome that models are compared on. Default: if in any model's."""
    unclustered: tuple[str, ...] = ()
    """The groups that are studies of their own, inside which people are sampled independently."""
    curve_groups: tuple[str, ...] = ("all", "female", "male")

    def __post_init__(self) -> None:
        if self.risk_groups < 2:
            raise InputError(f"risk_groups is {self.risk_groups}. Give 2 or more.")
        if self.hosmer_lemeshow_df is not None and self.hosmer_lemeshow_df < 1:
            raise InputError(f"hosmer_lemeshow_df is {self.hosmer_lemeshow_df}. Give 1 or more.")


@dataclass(frozen=True)
class Grouped:
    """What follows from the groups of predicted risk: their rows, and the tests over them."""

    rows: list[Fields]
    hosmer_lemeshow: Fields
    gnd: Fields
    calibration_test: Fields


@dataclass(frozen=True)
class ModelInGroup:
    """What a metric is computed from."""

    ranked: Ranked
    options: Options = field(default_factory=Options)
    fitted_here: bool = False
    """Whether the model was fitted on this sample."""
    whole_sample: bool = True
    together: bool = True
    """Whether every metric will be asked for. The bootstrap wants Harrell's C, and not Uno's."""

    @cached_property
    def concordances(self) -> tuple[Estimate, ...]:
        """Harrell's C and then Uno's, which one pass over the pairs gives."""
        return tuple(concordances(self.ranked))

    def harrell_c(self) -> Estimate:
        return self.concordances[0] if self.together else harrell_c(self.ranked)

    def uno_c(self) -> Estimate:
        return self.concordances[1] if self.together else uno_c(self.ranked)

    @cached_property
    def slope(self) -> Estimate:
        return calibration_slope(self.ranked)

    @cached_property
    def grouped(self) -> Grouped:
        """The groups themselves are let go: they hold another copy of everyone's follow-up."""
        groups, fitted = (
            risk_groups(self.ranked, self.options.risk_groups),
            self.fitted_here and self.whole_sample,
        )
        df = self.options.hosmer_lemeshow_df
        classical = or_reason(hosmer_lemeshow, self.ranked, groups, fitted, df)
        modified = or_reason(calibration_test, self.ranked, groups, fitted)
        if self.fitted_here and not self.whole_sample:
            for test in (modified,) if df else (classical, modified):
                if "df" in test:
                    test["note"] = sentences(test["note"], "Part of the fitting sample: df is not reduced.")
        published = or_reason(gnd, self.ranked, groups, self.fitted_here)
        return Grouped([group.cells() for group in groups], classical, published, modified)

    @property
    def smooth(self) -> SmoothCalibration:
        if isinstance(found := self._smooth_or_reason, SmoothCalibration):
            return found
        raise NotEstimableError(found)

    @cached_property
    def _smooth_or_reason(self) -> SmoothCalibration | Message | None:
        """A failure is kept too, or each distance and the curve would try the fit again.

        The search starts from the calibration slope.
        """
        start = 1.0
        with suppress(NotEstimableError):
            start = self.slope.value
        try:
            return smooth_calibration(self.ranked, start)
        except NotEstimableError as reason:
            return reason.note

    @cached_property
    def distances(self) -> dict[str, Fields]:
        return self.smooth.cells()

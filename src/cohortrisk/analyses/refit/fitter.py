"""What every family of refit offers. Pooling, curves, optimism and the model file use nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.analyses.baseline.people import status_of
from cohortrisk.bands import round_steps
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.sampling import Design

MOST_TIMES = 25


@dataclass(frozen=True)
class Outcomes:
    """The follow-up of each row of a baseline, with its weight."""

    time: Floats
    status: NDArray[np.int8]
    """0 censored, 1 event, 2 death from another cause."""
    weight: Floats | None

    @classmethod
    def of(cls, baseline: pl.DataFrame) -> Self:
        weight = baseline["survey_weight"].to_numpy() if "survey_weight" in baseline else None
        return cls(baseline["time"].to_numpy(), status_of(baseline), weight)


def curve_times(time: Floats) -> list[float]:
    """The round times at which every fit gives risks, for its curves."""
    return round_steps(0, time.max(), MOST_TIMES)


@dataclass(frozen=True)
class LogRatio:
    estimate: float
    se: float


class Fit(Protocol):
    @property
    def estimates(self) -> dict[str, float]:
        """Of the terms that were fitted and the family's own parameters, in the order of `covariance`."""

    @property
    def covariance(self) -> Floats: ...

    @property
    def terms(self) -> list[str]: ...

    @property
    def parameters(self) -> int:
        """How many the likelihood was maximised over."""

    @property
    def log_likelihood(self) -> float: ...

    @property
    def constant(self) -> Mapping[str, float | None]:
        """Terms left out, with their one value, or None if they vary only outside the comparisons made."""

    @property
    def aliased(self) -> dict[str, list[str]]:
        """Terms left out, with the earlier ones that they are collinear with."""

    @property
    def engine(self) -> str: ...

    @property
    def sandwich(self) -> bool:
        """Whether the covariance is one. The likelihood is then a pseudo-likelihood."""

    @property
    def theta1_chi2(self) -> float | None:
        """The test of a linked scale."""

    def location(self, terms: Mapping[str, Floats], people: int) -> Floats:
        """Each person's linear predictor."""

    def risk(self, location: Floats, time: float, /) -> Floats:
        """Each person's risk by one of the refit's horizons, or by one of the `curve_times`."""

    def log_ratios(self, term: str) -> dict[str, LogRatio]:
        """Those of hazard_ratio and time_ratio that the model has, for one more of the term."""

    def pooled(self, fits: Sequence[Self], estimates: dict[str, float], covariance: Floats) -> Self:
        """The fit that stands for those of several imputations, given Rubin's estimates."""

    def file_keys(self, expressions: Mapping[str, str], longest: float) -> dict[str, Any]:
        """Its part of a model file, given each term's expression and the longest follow-up."""


class Fitter(Protocol):
    """Both raise FitError if the data allow no fit."""

    def fit(self, terms: Mapping[str, Floats], outcomes: Outcomes, design: Design | None) -> Fit: ...

    def fit_for_risks(self, terms: Mapping[str, Floats], outcomes: Outcomes) -> Fit:
        """As quickly as can be. Its covariance is not to be used."""

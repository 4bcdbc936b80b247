"""The part of a model file that holds the numbers: coefficients, baseline and covariance of one stratum."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cohortrisk.errors import suggest
from cohortrisk.stats.arrays import Floats
from cohortrisk.yaml_files import Section

Family = Literal["weibull", "cox", "logistic"]

PARAMETERS = ("intercept", "theta0", "theta1")
"""What a covariance matrix may name besides the terms."""
_ROUNDING = 1e-8
"""In a correlation matrix, an asymmetry or a negative eigenvalue this small is rounding."""
_REQUIRED = {"weibull": ("intercept", "theta0"), "cox": (), "logistic": ("intercept",)}
_OPTIONAL = {
    "weibull": ("theta1",),
    "cox": ("intercept", "baseline_survival", "mean_lp", "cumulative_hazard"),
    "logistic": (),
}


class Covariance(Section):
    parameters: list[str] = Field(min_length=1)
    matrix: list[list[float]]
    """The whole matrix, or its lower triangle."""

    def array(self) -> Floats:
        full = np.zeros((len(self.matrix),) * 2)
        for index, row in enumerate(self.matrix):
            full[index, : index + 1] = full[: index + 1, index] = row[: index + 1]
        return full

    @model_validator(mode="after")
    def _is_a_covariance(self) -> Self:
        size, lengths = len(self.parameters), [len(row) for row in self.matrix]
        if len(set(self.parameters)) < size:
            raise ValueError("a parameter is listed twice. Remove the repeat.")
        if lengths not in ([size] * size, list(range(1, size + 1))):
            raise ValueError(
                f"'matrix' needs a row for each of the {size} parameters: whole, or up to the diagonal."
            )
        full = self.array()
        sd = np.sqrt(np.abs(full.diagonal()))
        scale = np.outer(*[np.where(sd > 0, sd, 1)] * 2)
        if lengths[0] == size and np.abs((np.array(self.matrix) - full) / scale).max() > _ROUNDING:
            raise ValueError("'matrix' is not symmetric. Check it for a typing error.")
        if np.linalg.eigvalsh(full / scale)[0] < -_ROUNDING:
            raise ValueError(
                "'matrix' is not positive semi-definite, so it implies a negative variance. "
                "Check it for a typing error, or give more digits."
            )
        return self

    def check(self, required: Sequence[str], optional: Sequence[str], key: str) -> None:
        for name in self.parameters:
            if name not in (known := [*required, *optional]):
                raise ValueError(f"{key}.parameters: the model has no '{name}'. {suggest(name, known)}")
        for name in required:
            if name not in self.parameters:
                raise ValueError(f"{key}.parameters: '{name}' is absent. Add it, with its row in 'matrix'.")


class Recalibration(Section):
    """A last step on the scale of ln(-ln(1 - risk))."""

    intercept: float
    slope: float = Field(gt=0)


class Coefficients(Section):
    intercept: float | None = None
    terms: dict[str, float] = {}
    theta0: float | None = None
    theta1: float | None = None
    baseline_survival: float | None = Field(default=None, gt=0, lt=1)
    mean_lp: float | None = None
    cumulative_hazard: str | None = None
    recalibration: Recalibration | None = None
    covariance: Covariance | None = None

    def given_keys(self) -> list[str]:
        return [key for key in Coefficients.model_fields if getattr(self, key) not in (None, {})]

    def check(self, family: Family, prefix: str) -> None:
        """Raise a ValueError that names the key, unless these are the keys of an equation of this family."""
        given = self.given_keys()
        allowed = ("terms", *_REQUIRED[family], *_OPTIONAL[family], "recalibration", "covariance")
        for key in given:
            if key not in allowed:
                raise ValueError(f"{prefix}{key}: a {family} model has no such key. Remove it.")
        for key in _REQUIRED[family]:
            if key not in given:
                raise ValueError(f"{prefix}{key}: a {family} model needs this key. Add it.")
        for term in self.terms:
            if term in PARAMETERS:
                raise ValueError(
                    f"{prefix}terms: '{term}' is a parameter, with a key of its own. For an input of that "
                    f"name, write the term as '\"{term}\"'."
                )
        if family == "cox" and ("baseline_survival" in given) == ("cumulative_hazard" in given):
            raise ValueError(f"{prefix}baseline_survival: give either this key or 'cumulative_hazard'.")
        if "baseline_survival" in given and "mean_lp" not in given:
            raise ValueError(
                f"{prefix}mean_lp: give the sum of the terms at which 'baseline_survival' holds. "
                "It is 0 if the terms are already centred."
            )
        if self.covariance:
            required = [*_REQUIRED[family], *self.terms, *(["theta1"] if self.theta1 else [])]
            optional = {"weibull": ["theta1"], "cox": ["intercept"], "logistic": []}[family]
            self.covariance.check(required, optional, f"{prefix}covariance")


class _Membership(Section):
    where: str | None = None
    horizon: float | None = None
    cause: str | None = None
    """Risks from strata of different causes are combined as the file's `causes` says."""


class Stratum(Coefficients, _Membership):
    pass

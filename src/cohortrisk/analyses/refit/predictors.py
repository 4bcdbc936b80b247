"""The columns of a refit's design matrix: the risk that it extends, and its terms."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from cohortrisk.analyses.baseline.terms import Term, TooFewValuesError, column_values, columns_of, expand
from cohortrisk.analyses.refit.extension import Extension
from cohortrisk.analyses.refit.needs import Form, apart_from_parameters
from cohortrisk.models.model_file import BASE_TERM
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.weibull.failure import FitError


@dataclass(frozen=True)
class Predictors:
    """With their knots and levels fixed, so that they hold for any people."""

    terms: list[Term]
    extension: Extension | None
    place: str

    @classmethod
    def of(cls, name: str, form: Form, baseline: pl.DataFrame) -> Self:
        """Raises FitError if the baseline's values do not determine them."""
        place = f"refits.{name}.terms"
        try:
            return cls(expand(form.terms, baseline, place), form.extension, place)
        except TooFewValuesError as error:
            raise FitError(error.reason) from None

    @property
    def expressions(self) -> dict[str, str]:
        """Each column's name, with its term in a model file."""
        columns = columns_of(self.terms)
        written = apart_from_parameters(column.expression for column in columns)
        base = {self.extension.term: BASE_TERM} if self.extension else {}
        return base | {column.name: text for column, text in zip(columns, written, strict=True)}

    def values(self, baseline: pl.DataFrame) -> dict[str, Floats]:
        """The extended risk is first, so that it is never the one left out of two that are collinear."""
        base = {self.extension.term: self.extension.values(baseline)} if self.extension else {}
        return base | column_values(baseline, self.terms, self.place)

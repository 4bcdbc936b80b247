"""The `refits` section."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cohortrisk import limits
from cohortrisk.analyses.baseline.config import BaselineKeys, Texts
from cohortrisk.config.analysis import Claim, Expression
from cohortrisk.config.fields import ModelName, is_model_file


def refit_name(reference: str) -> str | None:
    """NAME, if an entry of `models` is `refit.NAME`."""
    is_refit = reference.startswith("refit.") and not is_model_file(reference)
    return reference.removeprefix("refit.") if is_refit else None


class Refit(BaselineKeys):
    supports = ("weighted", "impute", "every_exam")

    terms: Annotated[Texts, Field(max_length=limits.CATEGORIES)] | None = None
    scale: Literal["constant", "linked"] | None = None
    """Default: that of `like`, or else constant."""
    like: ModelName | None = None
    engine: Literal["auto", "lifelines", "newton"] = "auto"

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        if self.terms is None and self.like is None:
            raise ValueError("give 'terms', as in [female, ln(age)], or 'like: MODEL' to take a model's.")
        if self.like is not None and refit_name(self.like):
            raise ValueError("'like' takes a model's id or file. To share terms, use a YAML anchor.")
        return self

    def claims(self, place: str) -> Iterator[Claim]:
        yield from super().claims(place)
        yield from (Expression(subject=f"{place}.terms", text=text, role="term") for text in self.terms or ())


KEYS = Refit

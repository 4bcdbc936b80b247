"""What a refit asks of a cohort: its terms, and people of which ages."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from cohortrisk.analyses.baseline.needs import (
    Ages,
    Needs,
    model_at,
    needs_of,
)
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.stats.weibull.fit import PARAMETERS, ScaleForm


@dataclass(frozen=True)
class Form:
    """A refit's terms, scale and ages, with what it takes from `like` filled in."""

    terms: tuple[str, ...]
    scale: ScaleForm
    ages: Ages | None
    like: Equation | None


def refit_form(name: str, refit: Refit) -> Form:
    if refit.like is None:
        return Form(_apart_from_parameters(refit.terms or ()), refit.scale or "constant", refit.ages, None)
    like = model_at(refit.like, f"refits.{name}.like")
    if not isinstance(like, Equation):
        raise InputError(f"refits.{name}.like: {like.about.id} has no terms. Write them under 'terms'.")
    try:
        terms = _apart_from_parameters(like.terms if refit.terms is None else refit.terms)
    except InputError as error:
        raise InputError(f"refits.{name}.like: {error}") from None
    scale = refit.scale or ("linked" if like.file.theta1 else "constant")
    return Form(terms, scale, refit.ages or like.about.ages, like)


def _apart_from_parameters(terms: Iterable[str]) -> tuple[str, ...]:
    """A measure called intercept is written "intercept", so that no table takes it for the parameter."""
    return tuple(f'"{term}"' if term.lower() in PARAMETERS else term for term in terms)


def refit_needs(name: str, refit: Refit) -> Needs:
    form = refit_form(name, refit)
    return replace(needs_of("refit", name, refit, form.terms), ages=form.ages)

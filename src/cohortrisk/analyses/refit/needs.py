"""What a refit asks of a cohort: its terms, and people of which ages."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from cohortrisk.analyses.baseline.flow import Tests
from cohortrisk.analyses.baseline.needs import (
    Ages,
    Needs,
    distinct_measures,
    model_at,
    needs_of,
)
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.extension import Extension, extension_of
from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.models.model_file import BASE_TERM
from cohortrisk.stats.weibull.fit import PARAMETERS, ScaleForm


@dataclass(frozen=True)
class Form:
    """A refit's terms, scale and ages, with what it takes from `like` or `extends` filled in."""

    terms: tuple[str, ...]
    scale: ScaleForm | None
    """Only a Weibull model has one."""
    ages: Ages | None
    like: Equation | None = None
    extension: Extension | None = None


def refit_form(name: str, refit: Refit) -> Form:
    scale: ScaleForm | None = (refit.scale or "constant") if refit.family == "weibull" else None
    form = Form(apart_from_parameters(refit.terms or ()), scale, refit.ages)
    if refit.extends:
        extension = extension_of(refit.extends, refit.horizons, f"refits.{name}.extends")
        return replace(
            form, ages=refit.ages or extension.model.ages_at(extension.horizon), extension=extension
        )
    if refit.like is None:
        return form
    like = model_at(refit.like, f"refits.{name}.like")
    if not isinstance(like, Equation):
        raise InputError(f"refits.{name}.like: {like.about.id} has no terms. Write them under 'terms'.")
    try:
        terms = apart_from_parameters(like.terms if refit.terms is None else refit.terms)
    except InputError as error:
        raise InputError(f"refits.{name}.like: {error}") from None
    if scale and not refit.scale and like.file.theta1:
        scale = "linked"
    return Form(terms, scale, refit.ages or like.about.ages, like)


def apart_from_parameters(terms: Iterable[str]) -> tuple[str, ...]:
    """A measure called intercept is written "intercept", so that no table takes it for the parameter."""
    return tuple(f'"{term}"' if term.lower() in PARAMETERS else term for term in terms)


def refit_needs(name: str, refit: Refit) -> Needs:
    form = refit_form(name, refit)
    needs = needs_of("refit", name, refit, form.terms)
    needs = replace(needs, ages=form.ages, entry_tests=partial(_entry_tests, needs.place, refit, form))
    if form.extension is None:
        return needs
    if BASE_TERM in needs.required:
        raise InputError(f"{needs.place}.terms: with 'extends' the name {BASE_TERM} is taken. Rename yours.")
    about = form.extension.model.about
    required = distinct_measures([*about.required, *needs.required])
    return replace(needs, required=required, optional=tuple(m for m in about.optional if m not in required))


def _entry_tests(place: str, refit: Refit, form: Form, exams: pl.DataFrame) -> Tests:
    if refit.family == "fine_gray" and "died" not in exams:
        raise InputError(
            f"{place}.family: in a Fine-Gray model other deaths compete. That needs an outcome named death, "
            f"with times, and {refit.outcome} under continuous surveillance. Add that, or set 'family: cox'."
        )
    return form.extension.entry_tests(exams) if form.extension else {}

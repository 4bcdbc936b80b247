"""What a refit or a validation asks of a cohort: which measures, and people of which ages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cohortrisk import expressions
from cohortrisk.config.analyses import Analysis, Refit, Validation, refit_name
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import DEMOGRAPHICS
from cohortrisk.models.equation import Equation
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.models.model import Model
from cohortrisk.models.registry import load_model
from cohortrisk.models.weibull.fit import PARAMETERS, Scale

REFERENCE = "age_sex"
"""The id of the model of age and sex alone, which every validation fits."""

Ages = tuple[float, float]


@dataclass(frozen=True)
class Form:
    """A refit's terms, scale and ages, with what it takes from `like` filled in."""

    terms: tuple[str, ...]
    scale: Scale
    ages: Ages | None
    like: Equation | None


@dataclass(frozen=True)
class Needs:
    analysis: str
    """refit or validation."""
    name: str
    section: Analysis
    ages: Ages | None
    terms: tuple[str, ...]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    """Inputs that are used where they are known."""
    grouping: tuple[str, ...]
    """Measures that only choose or group people."""
    assume: Mapping[str, float | str]

    @property
    def place(self) -> str:
        return f"{self.analysis}s.{self.name}"

    @property
    def measures(self) -> tuple[str, ...]:
        return _measures([*self.required, *self.optional, *self.grouping])


def refit_form(name: str, refit: Refit) -> Form:
    if refit.like is None:
        return Form(_apart_from_parameters(refit.terms or ()), refit.scale or "constant", refit.ages, None)
    like = _load(refit.like, f"refits.{name}.like")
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
    required = measures_of(form.terms, f"refits.{name}.terms")
    grouping = _in_condition(refit, f"refits.{name}")
    return Needs("refit", name, refit, form.ages, form.terms, required, (), grouping, refit.assume)


def validation_needs(name: str, validation: Validation, refits: Mapping[str, Refit]) -> Needs:
    """All the models' inputs, and the ages that they share at the horizon.

    What a refit assumes is assumed here too, unless another of the models uses that input.
    """
    place = f"validations.{name}"
    models = given_models(name, validation).values()
    for refit in validation.refit_names():
        if refit not in refits:
            raise InputError(f"{place}.models: there is no refit '{refit}'. {suggest(refit, refits)}")
    fitted = {f"refit.{refit}": refit_needs(refit, refits[refit]) for refit in validation.refit_names()}
    try:
        ranges = {model.about.id: model.ages_at(validation.horizon) for model in models}
    except InputError as error:
        raise InputError(f"{place}.horizon: {error}") from None
    ranges |= {model: needs.ages for model, needs in fitted.items()}
    required = _measures(measure for model in models for measure in model.about.required)
    optional = _measures(measure for model in models for measure in model.about.optional)
    inherited = {
        measure: value
        for needs in fitted.values()
        for measure, value in needs.assume.items()
        if measure in needs.required and measure not in (*required, *optional)
    }
    required = _measures([*required, *(measure for needs in fitted.values() for measure in needs.required)])
    return Needs(
        "validation",
        name,
        validation,
        ages=validation.ages or _shared_ages(ranges, place),
        terms=tuple(dict.fromkeys(term for needs in fitted.values() for term in needs.terms)),
        required=required,
        optional=tuple(measure for measure in optional if measure not in required),
        grouping=(*_in_condition(validation, place), *measures_of(validation.by, f"{place}.by")),
        assume=inherited | validation.assume,
    )


def given_models(name: str, validation: Validation) -> dict[str, Model]:
    """The models that are not refits, by their entry in `models`."""
    place = f"validations.{name}.models"
    models = {entry: _load(entry, place) for entry in validation.models if not refit_name(entry)}
    ids = [models[entry].about.id if entry in models else entry for entry in validation.models]
    ids += [REFERENCE, *(f"{model}.{method}" for model in ids for method in validation.recalibrate)]
    if repeated := [model for model in ids if ids.count(model) > 1]:
        raise InputError(f"{place}: two models have the id '{repeated[0]}'. Change 'id' in the model's file.")
    return models


def measures_of(texts: Sequence[str], place: str) -> tuple[str, ...]:
    """The measures that some expressions read."""
    return _measures(column for text in texts for column in expressions.columns(text, place))


def _in_condition(section: Analysis, place: str) -> tuple[str, ...]:
    return measures_of([section.baseline.where] if section.baseline.where else [], f"{place}.baseline.where")


def _measures(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if name not in DEMOGRAPHICS)


def _load(reference: str, place: str) -> Model:
    try:
        return load_model(reference)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _shared_ages(ranges: Mapping[str, Ages | None], place: str) -> Ages | None:
    known = {model: ages for model, ages in ranges.items() if ages}
    if not known:
        return None
    low, high = max(ages[0] for ages in known.values()), min(ages[1] for ages in known.values())
    if low >= high:
        listed = "; ".join(f"{model} is for {ages_in_words(ages)}" for model, ages in known.items())
        raise InputError(
            f"{place}: the models share no ages ({listed}). Validate them apart, or give 'ages'."
        )
    return low, high

"""What a validation asks of a cohort: its models' inputs, and the ages that they share."""

from collections.abc import Mapping
from functools import partial

from cohortrisk.analyses.baseline.needs import (
    Ages,
    Needs,
    distinct_measures,
    measures_in_condition,
    measures_of,
    model_at,
)
from cohortrisk.analyses.refit.config import Refit, refit_name
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.validation.config import AGE_SEX, Validation, held_out_id
from cohortrisk.analyses.validation.config_models import RiskColumn
from cohortrisk.analyses.validation.horizons import reading_of, reading_where
from cohortrisk.analyses.validation.risk_column import ColumnModel
from cohortrisk.errors import InputError, suggest
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.models.model import Model
from cohortrisk.models.model_file import check_horizon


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
        ranges = {model.about.id: model.ages_at(reading_of(model, validation).horizon) for model in models}
        for own in (own for own in validation.refit_names() if refits[own].horizons):
            reading_where(partial(check_horizon, f"refit.{own}", refits[own].horizons), validation)
    except InputError as error:
        raise InputError(f"{place}.horizon: {error}") from None
    ranges |= {model: needs.ages for model, needs in fitted.items()}
    required = distinct_measures(measure for model in models for measure in model.about.required)
    optional = distinct_measures(measure for model in models for measure in model.about.optional)
    inherited = {
        measure: value
        for needs in fitted.values()
        for measure, value in needs.assume.items()
        if measure in (*needs.required, *needs.optional) and measure not in (*required, *optional)
    }
    required = distinct_measures(
        [*required, *(measure for needs in fitted.values() for measure in needs.required)]
    )
    optional = distinct_measures([*optional, *(m for needs in fitted.values() for m in needs.optional)])
    grouping = [
        measure
        for text, key in validation.groupings().items()
        for measure in measures_of([text], f"{place}.{key}")
    ]
    return Needs(
        "validation",
        name,
        validation,
        ages=validation.ages or _shared_ages(ranges, place),
        terms=tuple(dict.fromkeys(term for needs in fitted.values() for term in needs.terms)),
        required=required,
        optional=tuple(measure for measure in optional if measure not in required),
        grouping=(*measures_in_condition(validation, place), *grouping),
        assume=inherited | validation.assume,
        horizon=validation.horizon,
        never_imputed=tuple(keys.column for keys in validation.risk_columns()),
    )


def given_models(name: str, validation: Validation) -> dict[str, Model]:
    """The models that are not refits, by their entry in `models`."""
    place = f"validations.{name}.models"
    models: dict[str, Model] = {}
    for entry in validation.models:
        if isinstance(entry, RiskColumn):
            models[entry.id] = ColumnModel(entry, validation.horizon)
        elif not refit_name(entry):
            models[entry] = model_at(entry, place)
    ids = [models[entry].about.id if entry in models else entry for entry in validation.entries()]
    ids += [AGE_SEX, *(f"{model}.{method}" for model in ids for method in validation.recalibrate)]
    ids += [held_out_id(refit) for refit in validation.refit_names() if validation.pool_by]
    if repeated := [model for model in ids if ids.count(model) > 1]:
        raise InputError(f"{place}: two models have the id '{repeated[0]}'. Change 'id' in the model's file.")
    return models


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

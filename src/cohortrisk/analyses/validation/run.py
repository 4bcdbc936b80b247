"""The work of the `validations` section."""

from dataclasses import replace

import polars as pl

from cohortrisk.analyses.baseline.needs import measures_of
from cohortrisk.analyses.baseline.people import whole_baseline
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.running import Inputs, Output
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.evaluation import run_validation
from cohortrisk.analyses.validation.held_out import Development
from cohortrisk.analyses.validation.needs import validation_needs
from cohortrisk.analyses.validation.optimism import optimism_table, run_resamples
from cohortrisk.results import stack


def validate(inputs: Inputs) -> Output:
    """Scores one validation's people with its models, and computes the statistics."""
    ((name, keys),), refits = inputs.keys(Validation).items(), inputs.keys(Refit)
    baseline, accounts = whole_baseline(inputs, validation_needs(name, keys, refits))
    fitted = {own: model for fit in inputs.earlier["refits"] for own, model in fit.models.items()}
    equations = {own: fitted.get(own) for own in refits}
    result = run_validation(
        name,
        keys,
        baseline,
        equations,
        _fitted_on(inputs),
        inputs.cohort_name,
        inputs.labels,
        _developments(inputs, name, keys),
    )
    return Output(stack([accounts, result.tables]), result.models, records={name: result.scores})


def resample(inputs: Inputs) -> Output:
    """Runs some of a validation's bootstrap samples."""
    ((name, keys),), refits = inputs.keys(Validation).items(), inputs.keys(Refit)
    baseline, _ = whole_baseline(inputs, validation_needs(name, keys, refits))
    replicates = range(inputs.options["start"], inputs.options["stop"])
    fitted_on, min_count = _fitted_on(inputs), inputs.options.get("min_count")
    return Output(
        passed={name: run_resamples(name, keys, baseline, refits, fitted_on, replicates, min_count)}
    )


def optimism(inputs: Inputs) -> Output:
    """Takes the mean optimism of the bootstrap samples from each apparent statistic."""
    statistics = stack(one.tables for one in inputs.earlier["validations"])["validation"]
    resamples = stack(dict(one.passed) for one in inputs.earlier["resamples"])
    found = (
        optimism_table(name, keys, statistics, resamples[name])
        for name, keys in inputs.keys(Validation).items()
    )
    return Output({"optimism": pl.concat(found)})


def _fitted_on(inputs: Inputs) -> dict[str, pl.DataFrame]:
    """The baseline of each refit among the models."""
    return {
        name: whole_baseline(inputs, refit_needs(name, keys))[0] for name, keys in inputs.keys(Refit).items()
    }


def _developments(inputs: Inputs, name: str, validation: Validation) -> dict[str, Development]:
    """Under `pool_by`, each refit with its people's sites."""
    if validation.pool_by is None:
        return {}
    sites, found = measures_of([validation.pool_by], f"validations.{name}.pool_by"), {}
    for own, keys in inputs.keys(Refit).items():
        needs = refit_needs(own, keys)
        assumed = {
            measure: value
            for measure, value in validation.assume.items()
            if measure in sites and measure not in needs.measures
        }
        needs = replace(needs, grouping=(*needs.grouping, *sites), assume={**assumed, **needs.assume})
        found[own] = Development(keys, whole_baseline(inputs, needs)[0])
    return found

"""The pipeline's analyses on a cohort in memory. Keywords are the keys of the config's sections."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from cohortrisk.analyses.baseline import refit_baseline, validation_baseline
from cohortrisk.analyses.optimism import optimism_table, run_resamples
from cohortrisk.analyses.refit import run_refit
from cohortrisk.analyses.screening import empty_analyses, screened
from cohortrisk.analyses.validate import run_validation
from cohortrisk.cohort import read
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.analyses import Refit, Validation
from cohortrisk.config.claims import Claims
from cohortrisk.config.rates import Rates
from cohortrisk.config.root import Config, load_config
from cohortrisk.doubts import refuse_doubts
from cohortrisk.errors import InputError, suggest
from cohortrisk.incidence.kahn import incidence
from cohortrisk.models.equation import Equation
from cohortrisk.models.recalibrated import Recalibrated
from cohortrisk.results import Tables, stack
from cohortrisk.steps.source import prepared
from cohortrisk.yaml_files import parse_section


@dataclass(frozen=True)
class Result:
    """What a run would write under tables/, models/ and scores/."""

    tables: Tables
    models: Mapping[str, Equation | Recalibrated] = field(default_factory=dict)
    scores: pl.DataFrame | None = None


def read_cohort(
    config: str | Path | Mapping[str, Any], frames: Mapping[str, Any] | None = None
) -> tuple[Cohort, Tables]:
    """The cohort that a config describes, with its `flow` and `checks` tables.

    `config` is a file or its keys. `frames` holds pandas or Polars frames that stand in for files, by the
    name that the config gives as `file`.
    """
    given = load_config(config) if isinstance(config, str | Path) else parse_section(Config, config, "config")
    with prepared(given) as (data, accounts):
        cohort, tables = read.read_cohort(data, frames)
    accounts = stack([accounts, tables, screened(cohort, Claims.of(given))])
    if given.strict:
        refuse_doubts(accounts["checks"], given.accept)
    return cohort, accounts


def rates(cohort: Cohort, /, **keys: Any) -> Result:
    """Kahn's person-year rates, with contrasts, standardised rates and adjusted ratios."""
    given = parse_section(Rates, keys, "rates")
    return Result(_with_doubts(incidence(cohort, given), cohort, Claims.of_sections({"rates": given})))


def refit(cohort: Cohort, /, name: str = "weibull", **keys: Any) -> Result:
    """A Weibull model, which is `models[name]` unless the fit failed."""
    given = parse_section(Refit, keys, "refit")
    baseline, accounts = refit_baseline(cohort, name, given)
    accounts = _with_doubts(accounts, cohort, Claims.of_sections({f"refits.{name}": given}))
    result = run_refit(name, given, baseline)
    return Result(stack([accounts, result.tables]), {name: result.equation} if result.equation else {})


def validate(
    cohort: Cohort,
    /,
    name: str = "validation",
    refits: Mapping[str, Mapping[str, Any]] | None = None,
    **keys: Any,
) -> Result:
    """Discrimination, calibration and utility. `refits` holds the keys of each `refit.NAME` in `models`."""
    given, known = parse_section(Validation, keys, "validate"), refits or {}
    for own in given.refit_names():
        if own not in known:
            raise InputError(f"validate: 'refits' does not define '{own}'. {suggest(own, known)}")
    fits = {own: parse_section(Refit, known[own], f"refits.{own}") for own in given.refit_names()}
    fitted_on = {own: refit_baseline(cohort, own, fit)[0] for own, fit in fits.items()}
    equations = {own: run_refit(own, fit, fitted_on[own]).equation for own, fit in fits.items()}
    baseline, accounts = validation_baseline(cohort, name, given, fits)
    sections = {f"validations.{name}": given, **{f"refits.{own}": fit for own, fit in fits.items()}}
    accounts = _with_doubts(accounts, cohort, Claims.of_sections(sections))
    result = run_validation(name, given, baseline, equations, fitted_on)
    tables = stack([accounts, result.tables])
    if count := given.replicates():
        resamples = run_resamples(name, given, baseline, fits, fitted_on, range(count))
        tables["optimism"] = optimism_table(name, given, tables["validation"], resamples)
    return Result(tables, result.models, result.scores)


def _with_doubts(tables: Tables, cohort: Cohort, claims: Claims) -> Tables:
    return stack([tables, screened(cohort, claims), empty_analyses(tables["flow"])])

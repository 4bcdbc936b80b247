"""A `refits` entry: the fit, its tables, and the equation that is written as a model file."""

import math
from dataclasses import dataclass
from typing import Any

import polars as pl

from cohortrisk.analyses.baseline.cautions import about_deaths, about_inputs
from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.baseline.missing_inputs import imputed_inputs
from cohortrisk.analyses.baseline.people import as_recorded, first_baselines, in_order
from cohortrisk.analyses.refit.added_terms import added_terms_test
from cohortrisk.analyses.refit.cautions import (
    about_events,
    about_extended,
    about_rare_terms,
    about_terms,
)
from cohortrisk.analyses.refit.coefficients import coefficient_rows
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.curves import refit_curves
from cohortrisk.analyses.refit.equation import refit_equation, refit_title
from cohortrisk.analyses.refit.fitting import Pooled, fit_refit, fitter_of
from cohortrisk.analyses.refit.needs import Form, refit_form, refit_needs
from cohortrisk.analyses.refit.pressures import pressure_facts
from cohortrisk.analyses.running import Labels
from cohortrisk.measures import column_of
from cohortrisk.messages import sentences
from cohortrisk.models.equation import Equation
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, table
from cohortrisk.results.cautions import Caution, cautions_table, imputations_table
from cohortrisk.stats.wald import two_sided_p
from cohortrisk.stats.weibull.failure import FitError


@dataclass(frozen=True)
class RefitResult:
    tables: Tables
    equation: Equation | None
    """None if the fit failed. `fits` and `cautions` then say why."""


def run_refit(
    name: str,
    refit: Refit,
    baseline: pl.DataFrame,
    cohort: str = "",
    described: Labels | None = None,
    min_count: int | None = None,
) -> RefitResult:
    """Fits a baseline, whose rows may be in any order. `cohort` names the data in the model file."""
    baseline, form, needs = in_order(baseline), refit_form(name, refit), refit_needs(name, refit)
    inputs = [*needs.required, *(measure for measure in needs.optional if column_of(measure) in baseline)]
    people, imputed = first_baselines(baseline), imputed_inputs(baseline, refit, inputs)
    # A person's event ends the follow-up from every one of their baselines.
    events, extension = int(people["event"].sum()), form.extension
    heading = {
        "refit": name,
        "outcome": refit.outcome,
        "family": refit.family,
        "scale": form.scale,
        "like": form.like and form.like.about.id,
        "extends": extension and extension.model.about.id,
        "extends_horizon": extension and extension.horizon,
        "people": people.height,
        "rows": baseline.height,
        "events": events,
    }
    tables = {"characteristics": characteristics(as_recorded(baseline), inputs, "refit", name, described)}
    tables["_imputations"] = imputations_table("refit", name, refit.impute if imputed else 0)
    cautions = list(about_inputs(baseline, refit, imputed))
    if refit.outcome_note:
        cautions.append(Caution("outcome_differs", refit.outcome_note, "section"))
    sources = [model for model in (form.like, extension and extension.model) if model]
    try:
        pooled = fit_refit(name, refit, baseline, min_count)
    except FitError as error:
        cautions.append(Caution("fit_failed", f"The refit failed. {error}"))
        tables["fits"] = table("fits", [heading | {"note": str(error)}])
        tables["coefficients"] = table("coefficients")
        own = {"model": f"refit.{name}", "title": refit_title(name, refit), "outcome": refit.outcome}
        own |= {"inputs": ", ".join(["sex", "age", *inputs]), "horizons": "none: the refit failed"}
        tables["models"] = pl.concat([table("models", [own]), describe(sources)])
        return RefitResult(tables | {"cautions": cautions_table("refit", name, cautions)}, None)
    equation, fit = refit_equation(name, refit, baseline, pooled, cohort), pooled.fit
    completed = first_baselines(pooled.completed)
    terms = pooled.values if people.height == baseline.height else pooled.predictors.values(completed)
    cautions += [*about_events(events, fit.parameters), *about_terms(pooled, terms)]
    cautions += about_rare_terms(pooled, terms, people["event"].to_numpy())
    cautions += [*about_deaths(refit.family, people), *about_extended(extension, completed)]
    coefficients = [{"refit": name} | row for row in coefficient_rows(refit, form, pooled)]
    tables |= {
        "models": describe([equation, *sources]),
        "fits": table("fits", [heading | _fit_cells(refit, form, pooled)]),
        "coefficients": table("coefficients", coefficients),
        "refit_curves": refit_curves(name, refit, fit, people, terms, min_count),
        "cautions": cautions_table("refit", name, cautions),
    }
    return RefitResult(tables, equation)


def _fit_cells(refit: Refit, form: Form, pooled: Pooled) -> dict[str, Any]:
    fit = pooled.fit
    reason = "In a Fine-Gray model" if refit.family == "fine_gray" else "With weights or clusters"
    notes = [
        f"Pooled over {len(pooled.fits)} imputations; the log-likelihood is their mean."
        if len(pooled.fits) > 1
        else None,
        f"{reason} the log-likelihood is a pseudo-likelihood." if fit.sandwich else None,
        None if pooled.likelihood_holds else "There is no AIC.",
    ]
    cells: dict[str, Any] = {
        "engine": fit.engine,
        "errors": pooled.errors,
        "log_likelihood": fit.log_likelihood,
    }
    if pooled.likelihood_holds:
        cells["aic"] = 2 * (fit.parameters - fit.log_likelihood)
    if fit.theta1_chi2 is not None:
        p_value = two_sided_p(math.sqrt(fit.theta1_chi2), pooled.df["theta1"])
        cells |= {"theta1_chi2": fit.theta1_chi2, "theta1_p_value": p_value}
        notes.append(None if pooled.likelihood_holds else "The test of theta1 is Wald's.")
    added, note = added_terms_test(pooled, fitter_of(refit, form))
    return cells | added | pressure_facts(form, pooled) | {"note": sentences(*notes, note)}

"""A `refits` entry: the fit, its tables, and the equation that is written as a model file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from cohortrisk.analyses.baseline.cautions import about_extremes, about_inputs
from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.baseline.missing_inputs import imputed_inputs
from cohortrisk.analyses.baseline.people import as_recorded, first_baselines, in_order, term_values
from cohortrisk.analyses.refit.cautions import about_events
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.curves import refit_curves
from cohortrisk.analyses.refit.equation import left_out_notes, refit_equation, refit_title
from cohortrisk.analyses.refit.fitting import Pooled, fit_refit
from cohortrisk.analyses.refit.needs import Form, refit_form, refit_needs
from cohortrisk.analyses.running import Labels
from cohortrisk.messages import sentences
from cohortrisk.models.equation import Equation
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, table
from cohortrisk.results.cautions import Caution, aside, cautions_table, imputations_table
from cohortrisk.stats.wald import LINEAR, two_sided_p
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.stats.weibull.fit import PARAMETERS


@dataclass(frozen=True)
class RefitResult:
    tables: Tables
    equation: Equation | None
    """None if the fit failed. `fits` and `cautions` then say why."""


def run_refit(
    name: str, refit: Refit, baseline: pl.DataFrame, cohort: str = "", described: Labels | None = None
) -> RefitResult:
    """Fits a baseline, whose rows may be in any order. `cohort` names the data in the model file."""
    baseline, form, inputs = in_order(baseline), refit_form(name, refit), refit_needs(name, refit).required
    people, imputed = first_baselines(baseline), imputed_inputs(baseline, refit, inputs)
    # A person's event ends the follow-up from every one of their baselines.
    events = int(people["event"].sum())
    heading = {
        "refit": name,
        "outcome": refit.outcome,
        "scale": form.scale,
        "like": form.like and form.like.about.id,
        "people": people.height,
        "rows": baseline.height,
        "events": events,
    }
    tables = {"characteristics": characteristics(as_recorded(baseline), inputs, "refit", name, described)}
    tables["_imputations"] = imputations_table("refit", name, refit.impute if imputed else 0)
    cautions = list(about_inputs(baseline, refit, imputed))
    try:
        pooled = fit_refit(name, refit, baseline)
    except FitError as error:
        cautions.append(Caution("fit_failed", f"The refit failed. {error}"))
        tables["fits"] = table("fits", [heading | {"note": str(error)}])
        tables["coefficients"] = table("coefficients")
        own = {"model": f"refit.{name}", "title": refit_title(name, refit), "outcome": refit.outcome}
        own |= {"inputs": ", ".join(["sex", "age", *inputs]), "horizons": "none: the refit failed"}
        tables["models"] = pl.concat([table("models", [own]), describe(filter(None, [form.like]))])
        return RefitResult(tables | {"cautions": cautions_table("refit", name, cautions)}, None)
    equation = refit_equation(name, refit, baseline, pooled.fit, cohort)
    terms = term_values(first_baselines(pooled.completed), pooled.fit.terms, f"refits.{name}")
    cautions += [*about_events(events, len(pooled.fit.estimates)), *about_extremes(terms)]
    cautions += [aside(f"The term {t} is left out: {why}.") for t, why in left_out_notes(pooled.fit).items()]
    tables |= {
        "models": describe(filter(None, [equation, form.like])),
        "fits": table("fits", [heading | _fit_cells(pooled)]),
        "coefficients": table("coefficients", [{"refit": name} | row for row in _coefficients(pooled, form)]),
        "refit_curves": refit_curves(name, pooled.fit, people, terms),
        "cautions": cautions_table("refit", name, cautions),
    }
    return RefitResult(tables, equation)


def _fit_cells(pooled: Pooled) -> dict[str, Any]:
    fit = pooled.fit
    likelihood_holds = not fit.sandwich and pooled.imputations == 1
    notes = [
        f"Pooled over {pooled.imputations} imputations; the log-likelihood is their mean."
        if pooled.imputations > 1
        else None,
        "With weights or clusters the log-likelihood is a pseudo-likelihood." if fit.sandwich else None,
        None if likelihood_holds else "There is no AIC.",
    ]
    cells: dict[str, Any] = {
        "engine": fit.engine,
        "errors": pooled.errors,
        "log_likelihood": fit.log_likelihood,
    }
    if likelihood_holds:
        cells["aic"] = 2 * (len(fit.estimates) - fit.log_likelihood)
    if fit.theta1_chi2 is not None:
        p_value = two_sided_p(math.sqrt(fit.theta1_chi2), pooled.df[-1])
        cells |= {"theta1_chi2": fit.theta1_chi2, "theta1_p_value": p_value}
        notes.append(None if likelihood_holds else "The test of theta1 is Wald's.")
    return cells | {"note": sentences(*notes)}


def _coefficients(pooled: Pooled, form: Form) -> Iterator[dict[str, Any]]:
    fit, published, left_out = pooled.fit, _published(form), left_out_notes(pooled.fit)
    absorbed = {term: ["intercept"] for term, value in fit.constant.items() if value} | fit.aliased
    differs = published.keys() - set(PARAMETERS) != set(form.terms)
    positions = {term: position for position, term in enumerate(fit.estimates)}
    for term in ["intercept", *form.terms, "theta0", *(["theta1"] if form.scale == "linked" else [])]:
        row: dict[str, Any] = {"term": term, "published": published.get(term)}
        if term in left_out:
            yield row | {"note": f"Left out: {left_out[term]}."}
            continue
        estimate, k = fit.estimates[term], positions[term]
        se = math.sqrt(fit.covariance[k, k])
        low, high = LINEAR.interval(estimate, se, pooled.df[k])
        includes = " and ".join(other for other, into in absorbed.items() if term in into)
        note = sentences(
            f"Includes the effect of {includes}." if includes else None,
            "The published value is from a model with other terms."
            if differs and term in published
            else None,
        )
        yield row | {"estimate": estimate, "se": se, "ci_low": low, "ci_high": high, "note": note}


def _published(form: Form) -> dict[str, float | None]:
    """Only a Weibull equation's coefficients are on the refit's scale."""
    if form.like is None or form.like.file.family != "weibull":
        return {}
    file = form.like.file
    return {"intercept": file.intercept, **form.like.terms, "theta0": file.theta0, "theta1": file.theta1}

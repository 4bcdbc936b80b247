"""Cautions about a fit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.cautions import EVENTS_A_PARAMETER, about_extremes, about_model
from cohortrisk.analyses.baseline.people import model_inputs
from cohortrisk.analyses.refit.equation import left_out_notes
from cohortrisk.analyses.refit.extension import Extension
from cohortrisk.analyses.refit.fitter import Fit
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.messages import Sensitive, say, with_commas
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.arrays import Flags, Floats
from cohortrisk.stats.sampling import sandwich_collapses


def about_events(events: int, parameters: int) -> Iterator[Caution]:
    """The rule of thumb on events per variable."""
    if events < EVENTS_A_PARAMETER * parameters:
        yield Caution(
            "few_events",
            f"There are fewer than {EVENTS_A_PARAMETER} events for each of the {parameters} parameters. "
            "Expect overfitting, and intervals that are only approximate.",
        )


def about_terms(pooled: Pooled, values: Mapping[str, Floats]) -> Iterator[Caution]:
    """A spline's further columns are small for most people by design, so only its first can have outliers."""
    terms = pooled.predictors.terms
    bends = {column.name for term in terms if term.kind == "spline" for column in term.columns[1:]}
    yield from about_extremes({name: values[name] for name in pooled.fit.terms if name not in bends})
    yield from (aside(f"The term {t} is left out: {why}.") for t, why in left_out_notes(pooled.fit).items())
    yield from (aside(term.note) for term in terms if term.note)


def about_rare_terms(pooled: Pooled, values: Mapping[str, Floats], event: Flags) -> Iterator[Caution]:
    """Yes/no terms whose sandwich error has collapsed. The model file holds that error too."""
    fit, rare = pooled.fit, []
    for name in fit.terms if fit.sandwich else ():
        own, is_flag = values[name][event], np.isin(values[name], (0, 1)).all()
        if is_flag and sandwich_collapses(_variance(fit, name), int(min(own.sum(), (1 - own).sum()))):
            rare.append(name)
    if rare:
        opening = "There are so few events on one side of "
        names = with_commas([Sensitive(name)] for name in rare)
        yield Caution("few_events", say(opening, *names, " that the robust interval is far too narrow."))


def _variance(fit: Fit, name: str) -> float:
    """Of the log hazard ratio or, with a linked scale, of the coefficient."""
    ratio, position = fit.log_ratios(name).get("hazard_ratio"), list(fit.estimates).index(name)
    return ratio.se**2 if ratio else float(fit.covariance[position, position])


def about_extended(extension: Extension | None, people: pl.DataFrame) -> Iterator[Caution]:
    """Its caveats, and what it remarked on in scoring these people, as in a validation."""
    if extension:
        notes = extension.model.estimate(model_inputs(people), extension.horizon).notes
        for caution in about_model(extension.model.about, notes, notes.scored):
            yield replace(caution, shown_in="section", model=None, brief=None, mostly_lacking=None)

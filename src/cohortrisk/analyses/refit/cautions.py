"""Cautions about a fit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import polars as pl

from cohortrisk.analyses.baseline.cautions import EVENTS_A_PARAMETER, about_extremes, about_model
from cohortrisk.analyses.baseline.people import model_inputs
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.equation import left_out_notes
from cohortrisk.analyses.refit.extension import Extension
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.arrays import Floats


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


def about_deaths(refit: Refit, people: pl.DataFrame) -> Iterator[Caution]:
    if refit.family == "fine_gray" and not people["died"].any():
        yield aside("Nobody died of another cause first, so crude risk is here the same as net risk.")


def about_extended(extension: Extension | None, people: pl.DataFrame) -> Iterator[Caution]:
    """Its caveats, and what it remarked on in scoring these people, as in a validation."""
    if extension:
        notes = extension.model.estimate(model_inputs(people), extension.horizon).notes
        for caution in about_model(extension.model.about, notes, notes.scored):
            yield replace(caution, shown_in="section", model=None, brief=None, mostly_lacking=None)

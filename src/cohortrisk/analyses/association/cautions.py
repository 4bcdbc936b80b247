"""Cautions about an association."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.periods import ASSUMED_IN_PERIODS
from cohortrisk.analyses.association.ratios import Fits
from cohortrisk.analyses.baseline.cautions import EVENTS_A_PARAMETER, about_assumption
from cohortrisk.analyses.baseline.needs import Needs
from cohortrisk.analyses.baseline.terms import Term
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.expressions import columns
from cohortrisk.messages import Labelled, MeasureName, Sensitive, Share, say, sentences, with_commas
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.estimate import Fields
from cohortrisk.wording import listed

MANY_LEFT_OUT = 0.1
SIGNIFICANT = 0.05


def _model(keys: Association, adjustment: str) -> Labelled:
    return Labelled(f"'{adjustment}'", f"“{keys.model_label(adjustment)}”")


def about_terms(
    sets: Mapping[str, Sequence[Term]], in_age: Sequence[str], keys: Association
) -> Iterator[Caution]:
    if in_age:
        how = (
            "Each model has a spline in attained age" if keys.family == "poisson" else "Age is the time scale"
        )
        yield aside(
            f"{how}, so {listed(in_age)} {'is' if len(in_age) == 1 else 'are'} left out of the terms."
        )
    yield from (aside(term.note) for terms in sets.values() for term in terms if term.note)


def about_own_measure(keys: Association, place: str) -> Iterator[Caution]:
    """A term that reads the exposure's own measure changes what its ratio means."""
    exposure = keys.exposure
    same_values = exposure.summary == "latest" and not (exposure.lag and keys.updated)
    for adjustment, terms in keys.adjust.items():
        subjects = {term: written_term(term, place).subject for term in terms}
        if own := [term for term, text in subjects.items() if exposure.measure in columns(text, place)]:
            message = say(
                "The model ",
                _model(keys, adjustment),
                f" also has {listed(own)}, so its ratio is only what ",
                MeasureName(exposure.measure),
                " adds with that held fixed.",
            )
            yield Caution("other", message, "opening" if same_values else "section")


def about_fits(fits: Mapping[str, Fits], keys: Association, events: int) -> Iterator[Caution]:
    """Of each adjustment set, in everyone."""
    for adjustment, one in fits.items():
        model = _model(keys, adjustment)
        if one.failure:
            yield Caution("fit_failed", sentences(say("The model ", model, " failed."), one.failure) or "")
            continue
        found = one.coefficients[0]
        if all(one.problem([k]) for k in found.exposure):
            yield Caution(
                "fit_failed", say("The model ", model, " gives the exposure no ratio. Its table says why.")
            )
        if events < EVENTS_A_PARAMETER * len(found.names):
            few = (
                f" has fewer than {EVENTS_A_PARAMETER} events for each of its {len(found.names)} coefficients"
            )
            yield Caution(
                "few_events", say("The model ", model, few, ", so its intervals are only approximate.")
            )
        lacking = [name for k, name in enumerate(found.names) if k not in found.exposure and one.problem([k])]
        if lacking:  # The name of a level may identify its few people.
            names = with_commas([name if name in keys.terms else Sensitive(name)] for name in lacking)
            start = "In the model ", model, " there is no estimate for "
            yield aside(say(*start, *names, ". The table of all coefficients says why."))
        if (alone := one.models[0].uncompared) > MANY_LEFT_OUT * events:
            share = Share(alone, events, "events")
            opening = " nobody else was at risk in the stratum, so they say nothing about the ratios."
            yield Caution("few_events", say("At ", share, opening))


def about_hazards(tests: Sequence[Fields], keys: Association) -> Iterator[Caution]:
    """`tests` are the rows of `association_tests`."""
    own = (row for row in tests if row["test"] == "proportional_hazards" and row["_of_exposure"])
    if failing := [row["adjustment"] for row in own if row.get("p_value", 1) < SIGNIFICANT]:
        opening = f"The exposure's hazards are not proportional (P < {SIGNIFICANT}) under "
        models = with_commas([_model(keys, one)] for one in failing)
        yield aside(say(opening, *models, ". Its ratio is then an average over the follow-up."))


def about_periods(checks: pl.DataFrame, needs: Needs, events: int, periods: int) -> Iterator[Caution]:
    """`events` and `periods` are those that were used."""
    left_out = int(checks.filter(check="events_left_out")["count"].sum())
    if left_out > MANY_LEFT_OUT * (left_out + events):
        share = Share(left_out, left_out + events, "events")
        yield Caution("other", say("Periods with ", share, " are left out. The data checks say why."))
    for name, value in needs.assumed.items():
        for count in checks.filter(check=ASSUMED_IN_PERIODS, subject=f"{needs.place}: {name}")["count"]:
            yield about_assumption(name, value, Share(count, periods, "periods"))

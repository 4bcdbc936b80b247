"""What an association asks of a cohort, and the exposure's history as a measure like any other."""

from dataclasses import replace

import polars as pl

from cohortrisk import expressions
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.baseline.groups import measures_in_groupings
from cohortrisk.analyses.baseline.needs import Needs, distinct_measures, measures_in_condition, measures_of
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.rates.categories import in_stated_unit, summaries
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.errors import InputError
from cohortrisk.expressions.unit_columns import units_in
from cohortrisk.measures import column_for, column_of

_OF_TWO_VALUES = ("sd", "variance", "slope")


def place_of(name: str) -> str:
    return f"associations.{name}"


def association_needs(name: str, keys: Association) -> Needs:
    """A value of the exposure and of every adjustment set's terms. Strata are never imputed."""
    place = place_of(name)
    strata = measures_in_groupings(keys.strata, f"{place}.strata")
    inputs = distinct_measures([keys.exposure.name, *measures_of(keys.terms, f"{place}.adjust"), *strata])
    grouping = (*measures_in_condition(keys, place), *measures_in_groupings(keys.by, f"{place}.by"))
    recorded = (*strata, keys.exposure.name) if keys.exposure.summary in _OF_TWO_VALUES else strata
    return Needs(
        "association",
        name,
        keys,
        keys.ages,
        tuple(keys.terms),
        inputs,
        (),
        grouping,
        keys.assume,
        never_imputed=recorded,
        terms_key="adjust",
    )


def measures_read(name: str, keys: Association) -> tuple[str, ...]:
    """The cohort's own measures, which do not include a summary."""
    return distinct_measures([*association_needs(name, keys).measures, keys.exposure.measure])


def terms_in_age(name: str, keys: Association) -> list[str]:
    """Those that are left out, because they are in age alone and age is the time scale."""
    place = f"{place_of(name)}.adjust"
    subjects = {term: written_term(term, place).subject for term in keys.terms if keys.on_age}
    return [term for term, subject in subjects.items() if expressions.columns(subject, place) == ["age"]]


def with_summary(cohort: Cohort, name: str, keys: Association) -> Cohort:
    """The cohort with the exposure's summary at each exam, under the exposure's `name`."""
    exposure = keys.exposure
    if exposure.summary == "latest":
        return cohort
    column = column_of(exposure.name)
    if column in (*cohort.exams.columns, *cohort.people.columns):
        raise InputError(f"{place_of(name)}.exposure: a measure is called '{exposure.name}'. Rename it.")
    values = summaries(cohort, f"{place_of(name)}.exposure", exposure)
    return replace(cohort, exams=cohort.exams.with_columns(values.alias(column)))


def exposure_in(frame: pl.DataFrame, name: str, keys: Association) -> pl.Series:
    """Its values in a baseline or in exams: text, or numbers in the stated unit."""
    exposure = keys.exposure
    values = frame[column_for(exposure.name)]
    if not values.dtype.is_numeric() or exposure.summary != "latest":
        return values
    return in_stated_unit(values, units_in(frame.schema), f"{place_of(name)}.exposure", exposure)


def imputable(needs: Needs) -> list[str]:
    return [measure for measure in needs.required if measure not in needs.never_imputed]

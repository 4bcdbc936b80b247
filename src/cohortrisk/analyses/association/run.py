"""The work of the `associations` section."""

import polars as pl

from cohortrisk.analyses.association.cautions import about_periods
from cohortrisk.analyses.association.config import Association
from cohortrisk.analyses.association.estimation import estimate
from cohortrisk.analyses.association.follow_up import follow
from cohortrisk.analyses.association.needs import association_needs, imputable
from cohortrisk.analyses.association.summary import association_tables, failed_tables
from cohortrisk.analyses.baseline.cautions import about_deaths, about_inputs
from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.baseline.exams import ASSUMED
from cohortrisk.analyses.baseline.missing_inputs import imputed_inputs
from cohortrisk.analyses.baseline.people import as_recorded
from cohortrisk.analyses.running import Inputs, Labels, Output
from cohortrisk.measures import column_of
from cohortrisk.messages import sentences
from cohortrisk.results import Tables, stack
from cohortrisk.results.cautions import Caution, cautions_table, imputations_table
from cohortrisk.stats.estimate import NotEstimableError


def association(inputs: Inputs) -> Output:
    """Fits each association. What cannot be estimated is empty, and its tables say why."""
    return Output(stack(_one(inputs, name, keys) for name, keys in inputs.keys(Association).items()))


def _one(inputs: Inputs, name: str, keys: Association) -> Tables:
    follow_up, accounts = follow(inputs, name, keys)
    described, cautions = _described(follow_up.people, name, keys, inputs.labels)
    events = int(follow_up.people["event"].sum())
    cautions += about_periods(accounts["checks"], association_needs(name, keys), events, follow_up.rows)
    follow_up = follow_up.lightened()
    try:
        tables, of_fits = association_tables(name, keys, estimate(follow_up, name, keys), follow_up.rows)
    except NotEstimableError as error:
        tables = failed_tables(name, keys, follow_up.people, error.note)
        of_fits = [Caution("fit_failed", sentences("The association failed.", error.note) or "")]
    warnings = cautions_table("association", name, [*of_fits, *cautions])
    return stack([accounts, described, tables, {"cautions": warnings}])


def _described(
    people: pl.DataFrame, name: str, keys: Association, labels: Labels
) -> tuple[Tables, list[Caution]]:
    needs = association_needs(name, keys)
    imputed = imputed_inputs(people, keys, imputable(needs))
    tables = {
        "characteristics": characteristics(as_recorded(people), needs.required, "association", name, labels),
        "_imputations": imputations_table("association", name, keys.impute if imputed else 0),
    }
    if keys.updated:  # What is assumed of these is counted in periods.
        people = people.drop((ASSUMED + column_of(one) for one in needs.required), strict=False)
    return tables, [*about_inputs(people, keys, imputed), *about_deaths(keys.family, people)]

"""The facts that show two fits to differ only in their blood pressure, as Anderson's Tables I and II do."""

import hashlib

from cohortrisk.analyses.baseline.needs import measures_of
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.analyses.refit.needs import Form
from cohortrisk.measures import column_of

_PRESSURES = ("sbp", "dbp")
_PEOPLE_AND_OUTCOME = ("id", "entry", "sex", "age", "time", "event")


def pressure_facts(form: Form, pooled: Pooled) -> dict[str, str]:
    """`_pressure`, and in `_apart_from_pressure` a digest of all else that the likelihood depends on.

    That is the people, their baselines, follow-up and other measures, and the form of the model. Nothing for
    a fit with both pressures or neither, with another model's risk as a term, or without a true likelihood.
    """
    measures = set(measures_of(form.terms, pooled.predictors.place))
    pressures = measures.intersection(_PRESSURES)
    if len(pressures) != 1 or form.extension or not pooled.likelihood_holds:
        return {}
    (pressure,) = pressures
    terms = sorted("".join(term.split()).replace(pressure, "\0") for term in form.terms)
    digest = hashlib.sha256(repr((form.scale, pooled.fit.parameters, terms)).encode())
    columns = (*_PEOPLE_AND_OUTCOME, *map(column_of, sorted(measures - pressures)))
    digest.update(pooled.completed[list(columns)].hash_rows().to_numpy().data)
    return {"_pressure": pressure, "_apart_from_pressure": digest.hexdigest()}

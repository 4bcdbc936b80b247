"""A baseline's missing inputs, imputed with the outcome among the predictors.

White IR, Royston P. Imputing missing covariate values for the Cox model. Stat Med 2009;28:1982.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.analyses.baseline.exams import measures_in
from cohortrisk.errors import InputError
from cohortrisk.expressions.unit_columns import units_in
from cohortrisk.measures import column_of
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.imputation import impute
from cohortrisk.stats.threads import one_thread
from cohortrisk.units import known_measure


def imputed_inputs(baseline: pl.DataFrame, section: BaselineKeys, inputs: Iterable[str]) -> list[str]:
    """The inputs that will be imputed: those that some people have and others lack."""
    present = (name for name in dict.fromkeys(inputs) if section.impute and column_of(name) in baseline)
    return [name for name in present if 0 < baseline[column_of(name)].null_count() < baseline.height]


def completed(
    baseline: pl.DataFrame,
    section: BaselineKeys,
    place: str,
    required: Iterable[str],
    optional: Iterable[str] = (),
) -> Iterator[pl.DataFrame]:
    """The baseline once for each imputation or, if nothing is to be imputed, once as it is."""
    required, optional = list(required), list(optional)
    for name in required if section.impute and baseline.height else ():
        if baseline[column_of(name)].null_count() == baseline.height:
            raise InputError(
                f"{place}.impute: nobody has {name} at baseline, so it cannot be imputed. With 'impute' the "
                "baseline is the first exam. Choose one at which it was measured, as in 'baseline: 3'."
            )
    if not (imputed := imputed_inputs(baseline, section, [*required, *optional])):
        yield baseline
        return
    if "former_smoker" in optional:
        from cohortrisk.models.lim.factors import with_implied

        baseline = with_implied(baseline).select(baseline.columns)
    outcome = _outcome_predictors(baseline)
    impossible = _impossible(baseline, imputed)
    frame = baseline.with_columns(
        *(pl.when(~rows).then(name).alias(name) for name, rows in impossible.items()), **outcome
    )
    others = [column for column in map(column_of, measures_in(baseline)) if _informs(baseline[column])]
    columns, predictors = list(map(column_of, imputed)), ["age", "female", *others, *outcome]
    versions = impute(frame, columns, predictors, section.impute, section.seed, f"{place}.impute")
    for _ in range(section.impute):
        with one_thread():
            version = next(versions)
        kept = (
            pl.when(rows).then(baseline[name]).otherwise(name).alias(name)
            for name, rows in impossible.items()
        )
        yield version.drop(*outcome).with_columns(kept)


def not_computable(term: str) -> str:
    """Why there is no fit, if a term is not finite once its inputs are imputed."""
    return (
        f"The term {term} cannot be computed from some imputed values. Declare impossible values as missing, "
        "or rewrite the term."
    )


def _impossible(baseline: pl.DataFrame, names: Iterable[str]) -> dict[str, pl.Series]:
    """By column, who has 0 or less of a measure that must be positive.

    No equation scores them. They keep their value, but nobody is imputed it, and so left out as well.
    """
    found, units = {}, units_in(baseline.schema)
    for name in names:
        known, values = known_measure(name, units.get(name)), baseline[column_of(name)]
        if known and known.plausible and known.plausible[0] > 0 and values.dtype.is_numeric():
            rows = (values <= 0).fill_null(False)
            if 0 < rows.sum() < values.count():
                found[values.name] = rows
    return found


def _informs(values: pl.Series) -> bool:
    return values.drop_nulls().n_unique() > 1


def _outcome_predictors(baseline: pl.DataFrame) -> dict[str, pl.Series]:
    event = baseline["event"].cast(pl.Float64)
    predictors = {"_event": event}
    if "time" in baseline:
        predictors["_hazard"] = pl.Series(_nelson_aalen(baseline["time"].to_numpy(), event.to_numpy()))
    if "died" in baseline:
        predictors["_died"] = baseline["died"].cast(pl.Float64)
    if "survey_weight" in baseline:
        predictors["_log_weight"] = baseline["survey_weight"].log()
    return predictors


def _nelson_aalen(time: Floats, event: Floats) -> Floats:
    """The cumulative hazard at each person's own time."""
    _, place, leaving = np.unique(time, return_inverse=True, return_counts=True)
    at_risk = np.cumsum(leaving[::-1])[::-1]
    return np.asarray(np.cumsum(np.bincount(place, event) / at_risk)[place])

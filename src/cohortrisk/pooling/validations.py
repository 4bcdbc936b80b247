"""A study's validation statistics, made ready to be pooled."""

from typing import get_args

import polars as pl

from cohortrisk.analyses.validation.config import AGE_SEX, Method
from cohortrisk.analyses.validation.meta_analysis import POOLED_METRICS
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.config.fields import is_model_file
from cohortrisk.pooling.folders import Results
from cohortrisk.pooling.provenance import Outcome, Validation
from cohortrisk.pooling.tables import STUDY_VALIDATION
from cohortrisk.results import table

FITTED_HERE = "fitted within the study"
_NOT_CARRIED = ("few_events", "fit_failed")
_REFIT = "refit."


def keys_of(results: Results, validation: str) -> Validation | None:
    return results.provenance.config.validations.get(validation) if results.provenance else None


def nothing_competes(results: Results, validation: str) -> bool:
    """Whether net and crude risk are one: for death itself, and for a yes/no outcome."""
    keys = keys_of(results, validation)
    if not (keys and results.provenance):
        return False
    return (
        keys.outcome == DEATH
        or results.provenance.config.outcomes.get(keys.outcome, Outcome()).within is not None
    )


def models_of(results: Results, validation: str) -> list[str]:
    return (
        results.tables["validation"]
        .filter(validation=validation)["model"]
        .unique(maintain_order=True)
        .to_list()
    )


def validation_rows(results: Results) -> pl.DataFrame:
    """Rows of STUDY_VALIDATION. A table with no `risk_type` scored each model against its own type."""
    own_types = dict(results.tables["models"].select("model", "risk_type").rows())
    parts = [table(STUDY_VALIDATION)]
    for rows in results.tables["validation"].partition_by("validation"):
        name = rows["validation"][0]
        keys = keys_of(results, name)
        own_type = pl.col("model").replace_strict(own_types, default=None, return_dtype=pl.String)
        rows = rows.filter(pl.col("metric").is_in(POOLED_METRICS)).with_columns(
            study=pl.lit(results.study),
            horizon=pl.coalesce(pl.lit(keys and keys.horizon, pl.Float64), "horizon"),
            risk_type=pl.lit("crude")
            if nothing_competes(results, name)
            else pl.coalesce("risk_type", own_type),
            left_out=pl.when(pl.col("model").is_in(fitted_here(results, name))).then(pl.lit(FITTED_HERE)),
        )
        if keys and keys.pool_by:  # One cohort's site 1 is not another's.
            rows = rows.filter(~pl.col("group").str.starts_with(f"{keys.pool_by} = "))
        parts.append(table(STUDY_VALIDATION, rows))
    return pl.concat(parts)


def fitted_here(results: Results, validation: str) -> list[str]:
    """The models whose equation this run made. A refit's file that came from elsewhere has a refit's id too.

    Only the config tells the two apart, so without it every refit is taken for the run's own.
    """
    models, keys = models_of(results, validation), keys_of(results, validation)
    entries = [entry for entry in keys.models if isinstance(entry, str)] if keys else models
    refits = tuple(f"{entry}." for entry in entries if entry.startswith(_REFIT) and not is_model_file(entry))
    made = {AGE_SEX, *(f"{model}.{method}" for model in models for method in get_args(Method))}
    return [model for model in models if model in made or f"{model}.".startswith(refits)]


def model_files(results: Results, validation: str) -> dict[str, str | None]:
    """The checksum of the file of each model that came from one. Tables keep the config's order of models."""
    keys = keys_of(results, validation)
    if not keys or not results.provenance:
        return {}
    files = [entry for entry in keys.models if isinstance(entry, str) and is_model_file(entry)]
    others = {*fitted_here(results, validation)}
    others |= {entry if isinstance(entry, str) else f"column.{entry.get('column')}" for entry in keys.models}
    models = [model for model in models_of(results, validation) if model not in others]
    if len(models) != len(files):
        return dict.fromkeys(models)
    return dict(zip(models, map(results.provenance.checksum_of, files), strict=True))


def caution_rows(results: Results) -> pl.DataFrame:
    """Those of its validations that still hold when they are pooled."""
    rows = results.tables["cautions"].filter(~pl.col("kind").is_in(_NOT_CARRIED), analysis="validation")
    return rows.select(study=pl.lit(results.study), validation="name", message="message").drop_nulls()

"""Figures from other studies, which the report prints beside a validation's own."""

import polars as pl

from cohortrisk.analyses.validation.config import AGE_SEX, Validation
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.predictions import Scoring
from cohortrisk.errors import InputError, suggest
from cohortrisk.results import table


def published_table(name: str, validation: Validation, scoring: Scoring, groups: list[str]) -> pl.DataFrame:
    ids = [
        scoring.models[entry].about.id if entry in scoring.models else entry for entry in validation.entries()
    ]
    known = {"model": [*ids, AGE_SEX], "group": groups, "metric": [metric.name for metric in METRICS]}
    rows = []
    for number, figure in enumerate(validation.published):
        row = figure.model_dump() | {"validation": name, "model": figure.model or ids[0]}
        for key, names in known.items():
            if row[key] not in names:
                raise InputError(
                    f"validations.{name}.published.{number}.{key}: this validation has no {key} "
                    f"'{row[key]}'. {suggest(row[key], names)}"
                )
        rows.append(row)
    return table("published_validation", rows)

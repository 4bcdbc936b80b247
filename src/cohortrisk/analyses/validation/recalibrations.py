"""A validation's recalibrations: their table, their model files, and their risks."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import polars as pl

from cohortrisk.analyses.refit.equation import credit
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.analyses.validation.metrics.recalibration import (
    Recalibration,
    recalibrate,
    recalibration_table,
)
from cohortrisk.analyses.validation.predictions import Scoring
from cohortrisk.analyses.validation.risk_column import ColumnModel
from cohortrisk.messages import Message
from cohortrisk.models.recalibrated import Recalibrated, recalibrated
from cohortrisk.models.registry import describe
from cohortrisk.quoting import file_safe
from cohortrisk.results import table, with_messages
from cohortrisk.stats.sample import Prediction, Sample

_WORDS = {"in_the_large": "in the large", "slope": "by slope"}


@dataclass(frozen=True)
class Recalibrations:
    table: pl.DataFrame
    found: dict[tuple[str, str], Recalibration]
    """By model and method, pooled over the imputations."""
    failed: dict[str, Message | str]
    """The reason, by the id that the model would have had."""

    def applied(self, predictions: Sequence[Prediction]) -> list[Prediction]:
        return [
            replace(base, model=f"{model}.{method}", risk=update.apply(base.risk), fitted_here=True)
            for base in predictions
            for (model, method), update in self.found.items()
            if model == base.model
        ]


def recalibrations(name: str, validation: Validation, sample: Sample, scoring: Scoring) -> Recalibrations:
    each = [
        {p.model: [recalibrate(sample, p, m) for m in validation.recalibrate] for p in scoring.predictions(k)}
        for k in range(len(scoring.risks))
    ]
    pooled = combine_imputations([{"recalibrations": recalibration_table(name, one)} for one in each])[
        "recalibrations"
    ]
    found, failed = {}, {}
    for row in map(with_messages, pooled.to_dicts()):
        model, method = row["model"], row["method"]
        if row["intercept"] is None:
            failed[f"{model}.{method}"] = row["note"] or "It could not be estimated in every imputation."
        else:
            first = each[0][model][validation.recalibrate.index(method)]
            found[model, method] = replace(first, intercept=row["intercept"], slope=row["slope"])
    return Recalibrations(pooled, found, failed)


def recalibrated_models(
    name: str, validation: Validation, scoring: Scoring, updates: Recalibrations, cohort: str
) -> tuple[dict[str, Recalibrated], pl.DataFrame]:
    """The models by the stem of their file, and their rows of `models`, which hold for any validation."""
    entries = {model.about.id: entry for entry, model in scoring.models.items()}
    models, rows = {}, []
    for base, method in product(entries, validation.recalibrate):
        model, stem = scoring.models[entries[base]], _stem(name, base, method)
        update = updates.found.get((base, method))
        # One that failed is described all the same, since other tables name it.
        intercept, slope = (update.intercept, update.slope) if update else (0.0, 1.0)
        assert intercept is not None
        assert slope is not None
        reading = scoring.readings[base]
        source = [model.about.citation.rstrip(".")] if model.about.citation else []
        made = recalibrated(
            model.equation() if isinstance(model, ColumnModel) else model,
            validation.horizon,
            intercept + slope * math.log(reading.share),
            slope,
            id=stem,
            citation=". ".join([*source, f"Recalibrated {_WORDS[method]} {credit(cohort)}"]),
            outcome=validation.outcome,
            reference=entries[base],
            base_horizon=reading.horizon,
        )
        rows.append(describe([made]).row(0, named=True) | _description(model.about.title, base, method))
        if update:
            models[stem] = made
    return models, table("models", rows)


def _stem(name: str, base: str, method: str) -> str:
    """A column's name may hold what neither a model's id nor a file's name can."""
    safe = file_safe(base)
    if safe != base:
        safe += f"-{zlib.crc32(base.encode()):08x}"
    return f"{name}.{safe}.{method}"


def _description(title: str, base: str, method: str) -> dict[str, str]:
    return {
        "model": f"{base}.{method}",
        "_recalibrates": base,
        "title": f"{title}, recalibrated {_WORDS[method]}",
        "outcome": "That of the validation",
        "horizons": "that of the validation",
    }

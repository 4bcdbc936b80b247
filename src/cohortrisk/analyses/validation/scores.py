"""Each person's risk from each model of a validation."""

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.predictions import Scoring
from cohortrisk.measures import column_of
from cohortrisk.models.notes import join_notes
from cohortrisk.stats.sample import Prediction


def scores_table(
    baseline: pl.DataFrame, people: pl.DataFrame, scoring: Scoring, derived: list[list[Prediction]]
) -> pl.DataFrame:
    """`derived` holds, for each imputation, the risks that only the people who were kept have."""
    imputed = [
        pl.when(pl.col(column_of(name)).is_null()).then(pl.lit(f"{name} is imputed"))
        for name in scoring.imputed
    ]

    def rows(of: pl.DataFrame, model: str, risks: list[np.ndarray], note: pl.Expr) -> pl.DataFrame:
        risk = pl.Series(risks[0] if len(risks) == 1 else np.mean(risks, axis=0), nan_to_null=True)
        return of.select("id", model=pl.lit(model), risk=risk, note=note)

    parts = [
        rows(
            baseline, model, [r[model] for r in scoring.risks], join_notes([*imputed, pl.lit(notes.series())])
        )
        for model, notes in scoring.notes.items()
    ]
    nothing = pl.lit(None, pl.String)
    parts += [
        rows(people, one[0].model, [p.risk for p in one], nothing) for one in zip(*derived, strict=True)
    ]
    return pl.concat(parts or [rows(baseline.clear(), "", [np.empty(0)], nothing)], rechunk=False)

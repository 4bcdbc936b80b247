"""A `validations` entry: every model's risks and statistics, beside those of age and sex alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from cohortrisk.analyses import cautions
from cohortrisk.analyses.anderson_tables import anderson_tables
from cohortrisk.analyses.baseline import as_recorded, in_order
from cohortrisk.analyses.baseline_exams import measures_in
from cohortrisk.analyses.characteristics import characteristics
from cohortrisk.analyses.groups import SEXES, groups_of
from cohortrisk.analyses.needs import REFERENCE
from cohortrisk.analyses.recalibrations import recalibrated_models, recalibrations
from cohortrisk.analyses.reference import DESCRIPTION, age_sex
from cohortrisk.analyses.scoring import Scoring, sample_of, score_baseline
from cohortrisk.config.analyses import Validation
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import column_of
from cohortrisk.models.model import Model
from cohortrisk.models.notes import join_notes
from cohortrisk.models.recalibrated import Recalibrated
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, stack, table
from cohortrisk.validation.estimate import NotEstimableError
from cohortrisk.validation.metrics import ESTIMATORS, TESTS
from cohortrisk.validation.pooling import pool
from cohortrisk.validation.sample import Options, Prediction
from cohortrisk.validation.smooth_calibration import DISTANCES
from cohortrisk.validation.summary import validate

METRICS = (*ESTIMATORS, *TESTS, *DISTANCES)
APPARENT = "Apparent: the model was fitted on these people."


@dataclass(frozen=True)
class ValidationResult:
    tables: Tables
    scores: pl.DataFrame
    """id, model, risk and note. With imputation a risk is the mean."""
    models: dict[str, Recalibrated]
    """By the stem of their file."""


def run_validation(
    name: str,
    validation: Validation,
    baseline: pl.DataFrame,
    equations: Mapping[str, Model | None],
    refit_baselines: Mapping[str, pl.DataFrame],
    cohort: str = "",
    described: Mapping[str, tuple[str | None, str | None]] | None = None,
) -> ValidationResult:
    """Validates on a baseline, whose rows may be in any order.

    `equations` holds each refit by its name (None if it failed) and `refit_baselines` the people that it
    was fitted on. The `flow` table continues the baseline's. `cohort` names the data in model files.
    """
    baseline = in_order(baseline)
    scoring = score_baseline(name, validation, baseline, equations)
    people = scoring.people(baseline)
    sample, groups = (
        sample_of(people, validation.horizon),
        groups_of(people, validation, f"validations.{name}"),
    )
    published = _published(name, validation, scoring, list(groups))
    groups = {
        label: members for label, members in groups.items() if label in ("all", *SEXES) or members.any()
    }

    crude = bool(scoring.models) and all(m.about.risk_type == "crude" for m in scoring.models.values())
    updates = recalibrations(name, validation, sample, scoring)
    failed = scoring.failed | updates.failed
    try:
        reference = [age_sex(sample, people["age"].to_numpy(), people["female"].to_numpy(), crude)]
    except NotEstimableError as reason:
        reference, failed[REFERENCE] = [], str(reason)
    shares = {f"refit.{refit}": _share_fitted(people, rows) for refit, rows in refit_baselines.items()}

    def predictions(imputation: int) -> list[Prediction]:
        given = [
            replace(p, fitted_here=shares.get(p.model, 0) > 0.5) for p in scoring.predictions(imputation)
        ]
        return [*given, *updates.applied(given), *reference]

    options = Options(validation.risk_groups, validation.hosmer_lemeshow_df)
    each = range(len(scoring.risks) if scoring.models or reference else 0)
    statistics = [validate(name, sample, predictions(k), groups, options) for k in each]
    tables = pool(statistics) if statistics else {"validation": table("validation")}
    apparent = [f"refit.{refit}" for refit, rows in refit_baselines.items() if overlaps(people, rows)]
    apparent += [REFERENCE, *(f"{model}.{method}" for model, method in updates.found)]
    tables["validation"] = _labelled(tables["validation"], apparent)

    files, descriptions = recalibrated_models(name, validation, scoring, updates, cohort)
    table_one = characteristics(as_recorded(people), measures_in(people), "validation", name, described)
    warnings = _cautions(validation, people, scoring, failed, crude)
    rest = {
        "validation": _empty_rows(name, failed),
        "flow": _flow(name, scoring),
        "cautions": cautions.cautions_table("validation", name, warnings),
        "characteristics": table_one,
        "models": pl.concat(
            [describe(scoring.models.values()), descriptions, table("models", [DESCRIPTION])]
        ),
        **({"recalibrations": updates.table} if validation.recalibrate else {}),
        **({"published_validation": published} if validation.published else {}),
    }
    tables = stack([tables, rest, anderson_tables(name, scoring.models.values(), people)])
    derived = [predictions(k)[len(scoring.models) :] for k in each]
    return ValidationResult(tables, _scores(baseline, people, scoring, derived), files)


def overlaps(people: pl.DataFrame, fitted_on: pl.DataFrame) -> bool:
    ids, others = people["id"], fitted_on["id"]
    return bool(ids.head(100).is_in(others.head(1000).implode()).any() or ids.is_in(others.implode()).any())


def _share_fitted(people: pl.DataFrame, fitted_on: pl.DataFrame) -> float:
    """The share of people whose baseline and follow-up were in the fit, judged by 20,000 at most."""
    keys = ["id", "entry", "time", "event"]
    if people.is_empty() or "time" not in people:
        return 0.0
    some = people.select(keys).gather_every(people.height // 20_000 + 1)
    return fitted_on.select(keys).join(some, on=keys, how="semi").height / some.height


def _labelled(statistics: pl.DataFrame, apparent: list[str]) -> pl.DataFrame:
    flattered = pl.col("model").is_in(apparent) & pl.col("estimate").is_not_null()
    note = pl.concat_str(pl.lit(APPARENT), pl.col("note"), separator=" ", ignore_nulls=True)
    return statistics.with_columns(
        note=pl.when(flattered & (pl.col("metric") != "observed_risk")).then(note).otherwise("note")
    )


def _empty_rows(name: str, failed: Mapping[str, str]) -> pl.DataFrame:
    rows = [
        {"validation": name, "model": model, "group": "all", "metric": metric, "note": reason}
        for model, reason in failed.items()
        for metric in METRICS
    ]
    return table("validation", rows)


def _flow(name: str, scoring: Scoring) -> pl.DataFrame:
    remaining = int(scoring.kept.sum())
    step = {
        "step": "A model gives no risk",
        "excluded": len(scoring.kept) - remaining,
        "remaining": remaining,
    }
    return table("flow", [{"analysis": "validation", "name": name} | step])


def _cautions(
    validation: Validation, people: pl.DataFrame, scoring: Scoring, failed: Mapping[str, str], crude: bool
) -> Iterator[cautions.Caution]:
    abouts = [model.about for model in scoring.models.values()]
    for model, reason in failed.items():
        yield "other" if model == REFERENCE else "fit_failed", f"{model} gives no risks. {reason}"
    yield from cautions.about_inputs(people, validation, scoring.imputed)
    yield from cautions.about_follow_up(people, validation, crude)
    yield from cautions.about_outcome(people, validation, abouts)
    for about in abouts:
        notes = scoring.notes[about.id]
        yield from cautions.about_unscored(
            about, notes.filter(np.isnan(scoring.risks[0][about.id])), len(notes)
        )
        yield from cautions.about_model(about, notes.filter(scoring.kept))


def _published(name: str, validation: Validation, scoring: Scoring, groups: list[str]) -> pl.DataFrame:
    ids = [
        scoring.models[entry].about.id if entry in scoring.models else entry for entry in validation.models
    ]
    known = {"model": [*ids, REFERENCE], "group": groups, "metric": list(METRICS)}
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


def _scores(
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
        rows(baseline, model, [r[model] for r in scoring.risks], join_notes([*imputed, pl.lit(notes)]))
        for model, notes in scoring.notes.items()
    ]
    nothing = pl.lit(None, pl.String)
    parts += [
        rows(people, one[0].model, [p.risk for p in one], nothing) for one in zip(*derived, strict=True)
    ]
    return pl.concat(parts or [rows(baseline.clear(), "", [np.empty(0)], nothing)], rechunk=False)

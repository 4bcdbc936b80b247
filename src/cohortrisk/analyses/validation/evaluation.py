"""A `validations` entry: every model's risks and statistics, beside those of age and sex alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.cautions import about_inputs
from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.baseline.exams import measures_in
from cohortrisk.analyses.baseline.people import as_recorded, in_order
from cohortrisk.analyses.running import Labels
from cohortrisk.analyses.validation import cautions
from cohortrisk.analyses.validation.age_sex import DESCRIPTION, age_sex
from cohortrisk.analyses.validation.anderson_tables import anderson_tables
from cohortrisk.analyses.validation.config import AGE_SEX, Validation
from cohortrisk.analyses.validation.groups import groups_of, groups_table
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.pooling import pool
from cohortrisk.analyses.validation.predictions import Scoring, sample_of, score_baseline
from cohortrisk.analyses.validation.recalibrations import recalibrated_models, recalibrations
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.errors import InputError, suggest
from cohortrisk.measures import SEXES, column_of
from cohortrisk.messages import Message, ModelId, say, sentences
from cohortrisk.models.model import Model
from cohortrisk.models.notes import join_notes
from cohortrisk.models.recalibrated import Recalibrated
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, stack, table, with_messages
from cohortrisk.results.cautions import Caution, aside, cautions_table, imputations_table
from cohortrisk.results.flow import flow_table
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sample import Prediction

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
    described: Labels | None = None,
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
    published = _published(name, validation, scoring, [group.label for group in groups])
    groups = [group for group in groups if group.label in ("all", *SEXES) or group.members.any()]
    masks = {group.label: group.members for group in groups}

    crude = bool(scoring.models) and all(m.about.risk_type == "crude" for m in scoring.models.values())
    updates = recalibrations(name, validation, sample, scoring)
    failed: dict[str, Message | str | None] = {**scoring.failed, **updates.failed}
    try:
        reference = [age_sex(sample, people["age"].to_numpy(), people["female"].to_numpy(), crude)]
    except NotEstimableError as reason:
        reference, failed[AGE_SEX] = [], reason.note
    shares = {f"refit.{refit}": _share_fitted(people, rows) for refit, rows in refit_baselines.items()}

    def predictions(imputation: int) -> list[Prediction]:
        given = [
            replace(p, fitted_here=shares.get(p.model, 0) > 0.5) for p in scoring.predictions(imputation)
        ]
        return [*given, *updates.applied(given), *reference]

    options = Options(validation.risk_groups, validation.hosmer_lemeshow_df)
    each = range(len(scoring.risks) if scoring.models or reference else 0)
    statistics = [validation_statistics(name, sample, predictions(k), masks, options) for k in each]
    tables = pool(statistics) if statistics else {"validation": table("validation")}
    apparent = [f"refit.{refit}" for refit, rows in refit_baselines.items() if overlaps(people, rows)]
    apparent += [AGE_SEX, *(f"{model}.{method}" for model, method in updates.found)]
    competing = "died" in people and validation.outcome != DEATH
    against_deaths = [one.model for k in each[:1] for one in predictions(k) if one.crude and competing]
    tables["validation"] = _labelled(tables["validation"], apparent, against_deaths)

    files, descriptions = recalibrated_models(name, validation, scoring, updates, cohort)
    table_one = characteristics(as_recorded(people), measures_in(people), "validation", name, described)
    warnings = _cautions(validation, people, scoring, failed, crude)
    rest = {
        "validation": _empty_rows(name, failed),
        "flow": flow_table("validation", name, [("A model gives no risk", people.height)], baseline.height),
        "_groups": groups_table(name, groups),
        "_imputations": imputations_table("validation", name, validation.impute if scoring.imputed else 0),
        "cautions": cautions_table("validation", name, warnings),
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


def _labelled(statistics: pl.DataFrame, apparent: list[str], against_deaths: list[str]) -> pl.DataFrame:
    """Says which statistics are apparent, and for which models other deaths are a competing risk."""
    rows = []
    for row in map(with_messages, statistics.to_dicts()):
        flattered = (
            row["model"] in apparent and row["estimate"] is not None and row["metric"] != "observed_risk"
        )
        note = sentences(APPARENT if flattered else None, row["note"])
        rows.append(
            row | {"note": note, "_apparent": flattered, "_deaths_compete": row["model"] in against_deaths}
        )
    return table("validation", rows)


def _empty_rows(name: str, failed: Mapping[str, Message | str | None]) -> pl.DataFrame:
    rows = [
        {"validation": name, "model": model, "group": "all", "metric": metric.name, "note": reason}
        for model, reason in failed.items()
        for metric in METRICS
    ]
    return table("validation", rows)


def _cautions(
    validation: Validation,
    people: pl.DataFrame,
    scoring: Scoring,
    failed: Mapping[str, Message | str | None],
    crude: bool,
) -> Iterator[Caution]:
    abouts = [model.about for model in scoring.models.values()]
    for model, reason in failed.items():
        message = sentences(say(ModelId(model), " gives no risks."), reason)
        assert message
        yield aside(message) if model == AGE_SEX else Caution("fit_failed", message)
    yield from about_inputs(people, validation, scoring.imputed)
    yield from cautions.about_follow_up(people, validation, crude)
    yield from cautions.about_outcome(people, validation, abouts)
    for about in abouts:
        notes = scoring.notes[about.id]
        yield from cautions.about_unscored(about, notes, np.isnan(scoring.risks[0][about.id]))
        yield from cautions.about_model(about, notes, scoring.kept)


def _published(name: str, validation: Validation, scoring: Scoring, groups: list[str]) -> pl.DataFrame:
    ids = [
        scoring.models[entry].about.id if entry in scoring.models else entry for entry in validation.models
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

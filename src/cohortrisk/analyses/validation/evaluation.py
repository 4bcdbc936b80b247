"""A `validations` entry: every model's risks and statistics, beside those of age and sex alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import polars as pl

from cohortrisk.analyses.baseline.characteristics import characteristics
from cohortrisk.analyses.baseline.exams import measures_in
from cohortrisk.analyses.baseline.people import as_recorded, in_order
from cohortrisk.analyses.running import Labels
from cohortrisk.analyses.validation import cautions
from cohortrisk.analyses.validation.age_sex import DESCRIPTION, age_sex
from cohortrisk.analyses.validation.anderson_tables import anderson_tables
from cohortrisk.analyses.validation.anniversaries import at_horizon
from cohortrisk.analyses.validation.config import AGE_SEX, Validation
from cohortrisk.analyses.validation.groups import groups_of, groups_table
from cohortrisk.analyses.validation.held_out import Development, held_out
from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.analyses.validation.meta_analysis import pooled_over_sites
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.predictions import sample_of, score_baseline
from cohortrisk.analyses.validation.published import published_table
from cohortrisk.analyses.validation.recalibrations import recalibrated_models, recalibrations
from cohortrisk.analyses.validation.row_labels import labelled
from cohortrisk.analyses.validation.scores import scores_table
from cohortrisk.analyses.validation.sites import sites_are_clusters, with_sites
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.measures import SEXES
from cohortrisk.messages import Message
from cohortrisk.models.model import Model
from cohortrisk.models.recalibrated import Recalibrated
from cohortrisk.models.registry import describe
from cohortrisk.results import Tables, stack, table
from cohortrisk.results.cautions import cautions_table, imputations_table
from cohortrisk.results.flow import flow_table
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sample import Prediction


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
    developments: Mapping[str, Development] | None = None,
) -> ValidationResult:
    """Validates on a baseline, whose rows may be in any order.

    `equations` holds each refit by its name (None if it failed), `refit_baselines` the people that it was
    fitted on, and `developments` what it takes to fit it without one of the sites of `pool_by`. The `flow`
    table continues the baseline's. `cohort` names the data in model files.
    """
    baseline = in_order(baseline)
    scoring = score_baseline(name, validation, baseline, equations)
    scored = scoring.people(baseline)
    shares = {f"refit.{refit}": _share_fitted(scored, rows) for refit, rows in refit_baselines.items()}
    people, moved = at_horizon(with_sites(scored, name, validation), validation.horizon)
    sample = sample_of(people, validation.horizon)
    groups = groups_of(people, validation, f"validations.{name}")
    published = published_table(name, validation, scoring, [group.label for group in groups])
    groups = [group for group in groups if group.label in ("all", *SEXES) or group.members.any()]
    masks = {group.label: group.members for group in groups}

    crude = validation.compares_crude(scoring.any_crude)
    updates = recalibrations(name, validation, sample, scoring)
    overlapping = [refit for refit, rows in refit_baselines.items() if overlaps(people, rows)]
    crossed = {refit: one for refit, one in (developments or {}).items() if refit in overlapping}
    sites = held_out(name, validation, baseline, scoring, crossed)
    failed: dict[str, Message | str | None] = {**scoring.failed, **sites.failed, **updates.failed}
    try:
        reference = [age_sex(sample, people["age"].to_numpy(), people["female"].to_numpy(), crude)]
    except NotEstimableError as reason:
        reference, failed[AGE_SEX] = [], reason.note

    def predictions(imputation: int) -> list[Prediction]:
        given = [
            replace(p, fitted_here=shares.get(p.model, 0) > 0.5) for p in scoring.predictions(imputation)
        ]
        return [*given, *sites.predictions(imputation), *updates.applied(given), *reference]

    unclustered = tuple(group.label for group in groups if group.site) if sites_are_clusters(people) else ()
    thresholds = tuple(validation.thresholds)
    options = Options(validation.risk_groups, validation.hosmer_lemeshow_df, thresholds, crude, unclustered)
    each = range(len(scoring.risks) if scoring.models or reference else 0)
    statistics = [validation_statistics(name, sample, predictions(k), masks, options) for k in each]
    tables = combine_imputations(statistics) if statistics else {"validation": table("validation")}
    apparent = [*(f"refit.{refit}" for refit in overlapping), AGE_SEX, *map(".".join, updates.found)]
    tables = labelled(tables, apparent, people, validation)
    tables["_groups"] = groups_table(name, groups)
    if validation.pool_by:
        tables |= pooled_over_sites(tables["validation"], tables["_groups"])

    files, descriptions = recalibrated_models(name, validation, scoring, updates, cohort)
    warnings = cautions.all_cautions(validation, people, scoring, failed, tables["validation"])
    models = [describe(scoring.models.values()), sites.models, descriptions, table("models", [DESCRIPTION])]
    rest = {
        "validation": _empty_rows(name, failed),
        "flow": flow_table("validation", name, [("A model gives no risk", people.height)], baseline.height),
        "checks": moved.checks(name),
        "_imputations": imputations_table("validation", name, validation.impute if scoring.imputed else 0),
        "cautions": cautions_table("validation", name, warnings),
        "characteristics": characteristics(
            as_recorded(people), measures_in(people), "validation", name, described
        ),
        "models": pl.concat(models),
        **({"recalibrations": updates.table} if validation.recalibrate else {}),
        **({"published_validation": published} if validation.published else {}),
    }
    tables = stack([tables, rest, anderson_tables(name, scoring.models.values(), people)])
    derived = [predictions(k)[len(scoring.models) :] for k in each]
    return ValidationResult(tables, scores_table(baseline, people, scoring, derived), files)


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


def _empty_rows(name: str, failed: Mapping[str, Message | str | None]) -> pl.DataFrame:
    rows = [
        {"validation": name, "model": model, "group": "all", "metric": metric.name, "note": reason}
        for model, reason in failed.items()
        for metric in METRICS
    ]
    return table("validation", rows)

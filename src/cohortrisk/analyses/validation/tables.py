"""The tables of validations.

`group` is all, female, male, 'age 45-54', 'female, age 45-54', 'COLUMN = VALUE' or a condition.
"""

from dataclasses import replace

import polars as pl

from cohortrisk.analyses.validation.meta_analysis import POOLED
from cohortrisk.analyses.validation.suppression import hide_validations
from cohortrisk.disclosure.rules import nothing_from_people
from cohortrisk.results.declaration import ResultTable

_GROUP = "validation model group"
_INTERVAL = {"_interval_df": pl.Float64()}
_OBSERVED = _INTERVAL | {"_cloglog_se": pl.Float64()}
"""What pooling over imputations needs of an interval: its degrees of freedom, and its standard error."""

TABLES = (
    ResultTable(
        "validation",
        "a model, group and `metric`. It was scored against `risk_type`, at `horizon` years",
        labels=f"{_GROUP} metric",
        counts="people events",
        numbers="estimate se ci_low ci_high df p_value horizon",
        notes="note risk_type",
        facts=_INTERVAL | {"_apparent": pl.Boolean(), "_deaths_compete": pl.Boolean()},
        suppression=hide_validations,
    ),
    ResultTable(
        "_groups",
        "a group, with what makes it. `value` is that of `by`, unless `by` is a condition",
        labels="validation group sex age_class by value site",
        suppression=hide_validations,
    ),
    ResultTable(
        "risk_groups",
        "a decile, or other group, of predicted risk",
        labels=_GROUP,
        integers="risk_group",
        counts="people events",
        numbers="risk_low risk_high mean_risk observed_risk ci_low ci_high expected observed",
        notes="note risk_type",
        facts=_OBSERVED,
        suppression=hide_validations,
    ),
    ResultTable(
        "model_differences",
        "a pair of models and a `metric`: the model's value minus the reference's",
        labels="validation model reference group metric",
        numbers="difference se ci_low ci_high p_value",
        notes="note risk_type",
        facts=_INTERVAL,
        suppression=hide_validations,
    ),
    ResultTable(
        "thresholds",
        "a `threshold` of risk and a `metric`. `people` and `events` count those at or above it",
        labels=f"{_GROUP} metric",
        counts="people events",
        numbers="threshold estimate se ci_low ci_high",
        notes="note risk_type",
        facts=_INTERVAL | {"_apparent": pl.Boolean()},
        suppression=hide_validations,
    ),
    ResultTable(
        "reclassification",
        "a pair of models, and a class of risk under each",
        labels="validation model reference group reference_class model_class",
        counts="people events",
        numbers="observed_risk ci_low ci_high",
        notes="note risk_type",
        facts=_OBSERVED,
        suppression=hide_validations,
    ),
    replace(POOLED, suppression=hide_validations),
    ResultTable(
        "_sites",
        "a site's statistic, with its `weight` in `pooled`",
        labels=f"{_GROUP} metric risk_type study left_out",
        counts="people events",
        numbers="estimate ci_low ci_high weight",
        notes="note",
        suppression=hide_validations,
    ),
    ResultTable(
        "roc_curves",
        "a point of an ROC curve",
        labels=_GROUP,
        numbers="false_positive_rate true_positive_rate",
        suppression=hide_validations,
    ),
    ResultTable(
        "calibration_curves",
        "a point of a smooth calibration curve",
        labels=_GROUP,
        numbers="risk observed_risk ci_low ci_high",
        facts=_OBSERVED,
        suppression=hide_validations,
    ),
    ResultTable(
        "risk_distribution",
        "a bin of predicted risk",
        labels=_GROUP,
        counts="people",
        numbers="risk_low risk_high",
        suppression=hide_validations,
    ),
    ResultTable(
        "decision_curves",
        "a threshold of risk",
        labels=_GROUP,
        numbers="threshold net_benefit treat_all",
        suppression=hide_validations,
    ),
    ResultTable(
        "recalibrations",
        "a model and `method`: ln(-ln(1 - new risk)) = intercept + slope × ln(-ln(1 - risk))",
        labels="validation model method",
        counts="people events",
        numbers="intercept intercept_se slope slope_se",
        notes="note",
        suppression=hide_validations,
    ),
    ResultTable(
        "optimism",
        "a statistic of a refit or a recalibration, apparent and corrected",
        labels=f"{_GROUP} metric method",
        integers="resamples",
        numbers="apparent optimism corrected simulation_se",
        notes="note",
        suppression=hide_validations,
    ),
    ResultTable(
        "risk_percentiles",
        "a sex and age class of Anderson's Table IV, for your cohort",
        labels="validation model sex age_class",
        counts="people",
        numbers="horizon p10 p50 p90 published_p10 published_p50 published_p90",
        suppression=hide_validations,
    ),
    ResultTable(
        "endpoint_correlations",
        "a pair of Anderson's endpoints",
        labels="validation model other",
        counts="people",
        numbers="correlation published",
        suppression=hide_validations,
    ),
    ResultTable(
        "published_validation",
        "a paper's figure, from the config",
        labels=f"{_GROUP} metric",
        numbers="estimate se p_value",
        notes="source",
        suppression=nothing_from_people,
    ),
)

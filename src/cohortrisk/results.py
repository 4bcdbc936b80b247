"""The result tables and their columns: what analyses write and the report reads.

Tables hold aggregates only. Rates are per person-year, risks are proportions and intervals are 95%.
Rows are in the order in which they should be shown.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import polars as pl

Tables = dict[str, pl.DataFrame]
DOUBT, NOTE = "doubt", "note"
"""The levels of a check."""


def _columns(text: str, counts: str = "", numbers: str = "", notes: str = "") -> pl.Schema:
    groups = ((text, pl.String), (counts, pl.Int64), (numbers, pl.Float64), (notes, pl.String))
    return pl.Schema({name: dtype for names, dtype in groups for name in names.split()})


_CATEGORY = "outcome convention classification category"
_GROUP = "validation model group"

SCHEMAS: dict[str, pl.Schema] = {
    # The cohort. `analysis` is cohort, rates, refit, validation or population; `name` is the outcome's
    # name for rates and the section's name otherwise.
    # The first step of a flow has nobody excluded and gives the starting number.
    "flow": _columns("analysis name step", "excluded remaining"),
    # `subject` is the file, outcome or measure concerned; `message` says what was found and done.
    # `level` is doubt, where the config may not mean what its author meant, or note.
    "checks": _columns("check subject", "count", notes="message level"),
    # `kind` is assumed_input, few_events, heavy_censoring, outcome_differs, model_caveat, out_of_range,
    # conventions_differ, fit_failed or other.
    "cautions": _columns("analysis name kind message"),
    # Table 1. A number has mean to q3; a flag or a level of a category has `count`.
    "characteristics": _columns(
        "analysis name measure label unit level sex", "people missing count", "mean sd median q1 q3"
    ),
    # Rates
    "rates": _columns(
        f"{_CATEGORY} sex age_class",
        "people periods events",
        "person_years rate variance ci_low ci_high",
        "note",
    ),
    "rate_contrasts": _columns(
        f"{_CATEGORY} reference sex age_class",
        numbers="difference covariance se ci_low ci_high ratio ratio_ci_low ratio_ci_high",
        notes="note",
    ),
    # `sex` is female, male or all; `rate` is standardised for age.
    "standardised_rates": _columns(
        f"{_CATEGORY} sex standard", "events", "person_years crude_rate rate se ci_low ci_high", "note"
    ),
    # Adjusted for age and sex. The trend, per step of category, repeats on each row of a classification.
    "rate_ratios": _columns(
        f"{_CATEGORY} reference",
        "events",
        "person_years ratio ci_low ci_high p_value trend_ratio trend_ci_low trend_ci_high trend_p_value",
        "note",
    ),
    # Models
    "models": _columns("model title citation outcome risk_type inputs ages horizons"),
    "fits": _columns(
        "refit outcome scale like engine errors",
        "people rows events",
        "log_likelihood aic theta1_chi2 theta1_p_value",
        "note",
    ),
    "coefficients": _columns("refit term", numbers="estimate se ci_low ci_high published", notes="note"),
    # Kaplan-Meier and mean fitted risk over time, in groups of fitted risk (1 is the lowest).
    "refit_curves": _columns("refit", "risk_group at_risk", "time observed_risk ci_low ci_high fitted_risk"),
    # Validation. `group` is all, female, male, 'age 45-54', 'female, age 45-54' or 'COLUMN = VALUE'.
    "validation": _columns(
        f"{_GROUP} metric", "people events", "estimate se ci_low ci_high df p_value", "note"
    ),
    "risk_groups": _columns(
        _GROUP,
        "risk_group people events",
        "risk_low risk_high mean_risk observed_risk ci_low ci_high expected observed",
        "note",
    ),
    # `difference` is the model's auc or brier minus the reference's.
    "model_differences": _columns(
        "validation model reference group metric",
        numbers="difference se ci_low ci_high p_value",
        notes="note",
    ),
    "roc_curves": _columns(_GROUP, numbers="false_positive_rate true_positive_rate"),
    "calibration_curves": _columns(_GROUP, numbers="risk observed_risk ci_low ci_high"),
    "risk_distribution": _columns(_GROUP, "people", "risk_low risk_high"),
    "decision_curves": _columns(_GROUP, numbers="threshold net_benefit treat_all"),
    # ln(-ln(1 - new risk)) = intercept + slope * ln(-ln(1 - risk)); `method` is in_the_large or slope.
    "recalibrations": _columns(
        "validation model method", "people events", "intercept intercept_se slope slope_se", "note"
    ),
    "optimism": _columns(f"{_GROUP} metric method", "resamples", "apparent optimism corrected", "note"),
    # Anderson's Table IV and his correlations between endpoints, for this cohort.
    "risk_percentiles": _columns(
        "validation model sex age_class",
        "people",
        "horizon p10 p50 p90 published_p10 published_p50 published_p90",
    ),
    "endpoint_correlations": _columns("validation model other", "people", "correlation published"),
    # A paper's own validation figures, to print beside ours.
    "published_validation": _columns(f"{_GROUP} metric", numbers="estimate se p_value", notes="source"),
    # Population-built models. `factor` 'all' is every factor jointly.
    "factor_contributions": _columns("population model sex factor", "people", "mean p10 p90", "note"),
    "life_years_gained": _columns("population model sex factor", numbers="years published", notes="note"),
    # The share of people, taken from the highest risk down, who carry `risk_share` of avoidable risk.
    "risk_concentration": _columns(
        "population model sex age_class", "people", "risk_share people_share ci_low ci_high published"
    ),
}


def table(name: str, rows: pl.DataFrame | Sequence[Mapping[str, Any]] = ()) -> pl.DataFrame:
    """A result table from a frame or rows: columns in order, absent ones empty, NaN as empty."""
    schema = SCHEMAS[name]
    given = rows.columns if isinstance(rows, pl.DataFrame) else {key for row in rows for key in row}
    if unknown := set(given) - set(schema):
        raise KeyError(f"The table '{name}' has no columns {sorted(unknown)}")
    frame = rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(list(rows), schema=schema, strict=False)
    absent = [pl.repeat(None, frame.height, eager=True).alias(c) for c in schema if c not in frame.columns]
    typed = frame.hstack(absent).select(pl.col(column).cast(dtype) for column, dtype in schema.items())
    return typed.with_columns(pl.col(pl.Float64).fill_nan(None))


def check_row(check: str, subject: str, count: int, message: str, doubt: bool = False) -> dict[str, Any]:
    """A row of `checks`."""
    level = DOUBT if doubt else NOTE
    return {"check": check, "subject": subject, "count": count, "message": message, "level": level}


def stack(parts: Iterable[Tables]) -> Tables:
    """The tables of several analyses, one after another."""
    pieces: dict[str, list[pl.DataFrame]] = {}
    for part in parts:
        for name, frame in part.items():
            pieces.setdefault(name, []).append(frame)
    return {name: pl.concat(frames) for name, frames in pieces.items()}


def total(tables: Tables) -> Tables:
    """Stacked accounts of several partitions, added up: rows that agree on their text become one."""
    added = {}
    for name, frame in tables.items():
        text = [column for column, dtype in frame.schema.items() if dtype == pl.String]
        counts = [column for column, dtype in frame.schema.items() if dtype == pl.Int64]
        added[name] = table(name, frame.group_by(text, maintain_order=True).agg(pl.col(counts).sum()))
    if "checks" in added:
        # Which partition first reports a check is an accident, so their order cannot be kept.
        added["checks"] = added["checks"].sort("subject", "check", "message")
    return added

"""The tables that `cohortrisk pool` writes, besides `pooled`.

They hold only what the cohorts' own tables published, and what follows from it, so nothing more is hidden.
"""

import polars as pl

from cohortrisk.analyses.validation.meta_analysis import POOLED_NUMBERS, hide_every_row
from cohortrisk.results.declaration import ResultTable

RATIO = "outcome convention classification unit category reference sex age_class adjustment"
"""Rate ratios are pooled if they agree on these."""

STUDY_VALIDATION = ResultTable(
    "study_validation",
    "a study's statistic, with its `weight` in per cent or the reason why it was `left_out`",
    labels="study validation model group metric risk_type",
    counts="people events",
    numbers="horizon estimate se ci_low ci_high weight",
    notes="left_out note",
    suppression=hide_every_row,
)
POOLED_RATE_RATIOS = ResultTable(
    "pooled_rate_ratios",
    "a category against its reference, pooled over `studies`",
    labels=f"{RATIO} scale",
    integers="studies",
    counts="events reference_events",
    numbers=POOLED_NUMBERS,
    notes="note",
    facts={"_too_narrow": pl.Boolean()},
    suppression=hide_every_row,
)
STUDY_RATE_RATIOS = ResultTable(
    "study_rate_ratios",
    "a study's rate ratio, with its `weight` in per cent or the reason why it was `left_out`",
    labels=f"study {RATIO}",
    counts="events reference_events",
    numbers="estimate se ci_low ci_high weight",
    notes="left_out note",
    suppression=hide_every_row,
)
DIFFERENCES = ResultTable(
    "differences",
    "a study's value of a setting in which the studies differ",
    labels="level subject name setting study value",
    notes="consequence",
    suppression=hide_every_row,
)
STUDIES = ResultTable(
    "studies",
    "a results folder",
    labels="study title data_kind release",
    integers="hidden_below",
    notes="data_note",
    suppression=hide_every_row,
)
SETTINGS = pl.Schema(dict.fromkeys(("study", "subject", "name", "setting", "value"), pl.String()))
"""What is compared. `subject` is cohort, validation, model, rates or classification."""

"""Hides small counts, and whatever would give them away, before any aggregate is written."""

import polars as pl

from cohortrisk.report.suppression.cohort import hide_characteristics, hide_flow
from cohortrisk.report.suppression.curves import coarsen_curves
from cohortrisk.report.suppression.messages import mask_cautions, mask_notes
from cohortrisk.report.suppression.models import hide_populations, hide_refits, hide_validations
from cohortrisk.report.suppression.rates import hide_rates
from cohortrisk.report.suppression.rows import blank, is_small
from cohortrisk.results import SCHEMAS, Tables, table

_COUNTS = ("people", "events", "count")


def suppress(tables: Tables, min_count: int) -> Tables:
    """The tables with no count from 1 to `min_count` - 1. docs/report.md gives the rules and their limits."""
    hidden = {name: table(name) for name in SCHEMAS} | tables
    rules = (
        hide_rates,
        hide_validations,
        hide_refits,
        hide_populations,
        coarsen_curves,
        hide_characteristics,
        hide_flow,
    )
    for rule in rules:
        hidden |= rule(hidden, min_count)
    hidden["cautions"] = mask_cautions(hidden["cautions"], tables.get("flow", table("flow")), min_count)
    hidden["checks"] = mask_notes(hidden["checks"], "message")
    return {name: mask_notes(_without_small(hidden[name], min_count)) for name in tables}


def _without_small(frame: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """The rule for a table with no totals, and so for any table that has no rule of its own."""
    small = [is_small(pl.col(column), min_count) for column in _COUNTS if column in frame.columns]
    return blank(frame, pl.any_horizontal(small)) if small else frame

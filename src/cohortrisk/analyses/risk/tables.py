"""The tables of risks."""

import polars as pl

from cohortrisk.analyses.risk.suppression import hide_risks, hide_tests
from cohortrisk.disclosure.rules import nothing_from_people
from cohortrisk.results.declaration import ResultTable

_LABELS = "name outcome by group risk_type"
_COUNTS = "at_risk events deaths"
_NUMBERS = "from_age time risk se ci_low ci_high"

TABLES = (
    ResultTable(
        "cumulative_risks",
        "a group's net or crude risk by one of `times`, with the events and competing deaths until then",
        labels=_LABELS,
        counts=_COUNTS,
        numbers=_NUMBERS,
        notes="note",
        suppression=hide_risks,
    ),
    ResultTable(
        "risk_curves",
        "the same at the start, and on a grid of round times",
        labels=_LABELS,
        counts=_COUNTS,
        numbers=_NUMBERS,
        notes="note",
        facts={
            "_role": pl.String(),
            "_marks": pl.List(pl.Float64),
            "_people": pl.String(),
            "_events_in_all": pl.Int64(),
            "_deaths_in_all": pl.Int64(),
        },
        suppression=hide_risks,
    ),
    ResultTable(
        "risk_tests",
        "the log-rank or Gray's test of one entry of `by`, over all follow-up",
        labels="name by risk_type test errors",
        integers="df",
        numbers="from_age chi2 p_value",
        notes="note",
        facts={"_fewest": pl.Int64()},
        suppression=hide_tests,
    ),
    ResultTable(
        "_risk_labels",
        "a group, with what makes it",
        labels="name group sex age_class by value",
        facts={"_missing": pl.Boolean()},
        suppression=nothing_from_people,
    ),
)

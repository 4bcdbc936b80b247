"""The tables of associations."""

import polars as pl

from cohortrisk.analyses.association.suppression import hide_associations
from cohortrisk.results.declaration import ResultTable

TABLES = (
    ResultTable(
        "associations",
        "a level of an exposure in one model and group. With no categories there is one row, with no "
        "`level`, whose ratio is for a difference of `per`",
        labels="association outcome exposure family adjustment group level",
        counts="people events",
        numbers="person_years per ratio ci_low ci_high log_ratio se p_value",
        notes="note",
        facts={"_reference": pl.Boolean()},
        suppression=hide_associations,
    ),
    ResultTable(
        "association_rates",
        "a level of an exposure in a group, with its crude rate. The level runs from `low` to below `high`. "
        "A row with no `level` is the whole group",
        labels="association group level",
        counts="people events",
        numbers="low high person_years rate ci_low ci_high",
        notes="note",
        suppression=hide_associations,
    ),
    ResultTable(
        "association_terms",
        "a coefficient of one model in a group",
        labels="association adjustment group term",
        numbers="log_ratio se ratio ci_low ci_high p_value",
        notes="note",
        facts={
            "_of_exposure": pl.Boolean(),
            "_fewest": pl.Int64(),
            "_term": pl.String(),
            "_level": pl.String(),
        },
        suppression=hide_associations,
    ),
    ResultTable(
        "association_tests",
        "a test of one model in everyone: `trend`, `overall`, `nonlinearity`, `interaction` or "
        "`proportional_hazards`",
        labels="association adjustment test subject",
        integers="df",
        numbers="chi2 p_value",
        notes="note",
        facts={"_of_exposure": pl.Boolean()},
        suppression=hide_associations,
    ),
    ResultTable(
        "association_curves",
        "a value of an exposure that is fitted as a spline, with its ratio to the `reference` value",
        labels="association adjustment group",
        numbers="value reference ratio ci_low ci_high",
        suppression=hide_associations,
    ),
    ResultTable(
        "attributable_fractions",
        "a model and group: the share of events that would not occur with everyone at the reference level, "
        "if the association is causal",
        labels="association adjustment group",
        numbers="fraction se ci_low ci_high",
        notes="note",
        suppression=hide_associations,
    ),
    ResultTable(
        "_exposures",
        "an association: how its exposure entered the models (`amount`, `yes_no`, `categories` or `spline`), "
        "and their standard errors (`model`, `robust` or `survey`)",
        labels="association form errors",
        counts="periods",
        facts={"_knots": pl.List(pl.Float64), "_terms_in_age": pl.List(pl.String)},
        suppression=hide_associations,
    ),
    ResultTable(
        "_association_groups",
        "a group of an association, with the entry of `by` that it comes from",
        labels="association group grouping sex age_class by value",
        facts={"_missing": pl.Boolean()},
        suppression=hide_associations,
    ),
    ResultTable(
        "_adjusters",
        "a term that one model is adjusted for: `plain`, a `category` with its reference, or a `spline`",
        labels="association adjustment term kind subject reference",
        suppression=hide_associations,
    ),
)

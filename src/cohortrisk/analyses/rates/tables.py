"""The tables of rates."""

import polars as pl

from cohortrisk.analyses.rates.suppression import hide_rates
from cohortrisk.disclosure.rules import nothing_from_people
from cohortrisk.results.declaration import ResultTable

_CATEGORY = "outcome convention classification category"

TABLES = (
    ResultTable(
        "rates",
        "a category, sex and age class",
        labels=f"{_CATEGORY} sex age_class",
        counts="people periods events",
        numbers="person_years rate variance ci_low ci_high",
        notes="note",
        suppression=hide_rates,
    ),
    ResultTable(
        "rate_contrasts",
        "a category against the reference, within a sex and age class",
        labels=f"{_CATEGORY} reference sex age_class",
        numbers="difference covariance se ci_low ci_high ratio ratio_ci_low ratio_ci_high",
        notes="note",
        suppression=hide_rates,
    ),
    ResultTable(
        "standardised_rates",
        "a category and sex (`female`, `male` or `all`). `rate` is standardised for age class and, in "
        "`all`, for sex",
        labels=f"{_CATEGORY} sex standard",
        counts="events",
        numbers="person_years crude_rate rate se ci_low ci_high",
        notes="note",
        suppression=hide_rates,
    ),
    ResultTable(
        "rate_ratios",
        "a category, adjusted for single year of age and sex. The trend, per step of category, repeats on "
        "each row",
        labels=f"{_CATEGORY} reference",
        counts="events",
        numbers="person_years ratio ci_low ci_high p_value "
        "trend_ratio trend_ci_low trend_ci_high trend_p_value",
        notes="note",
        suppression=hide_rates,
    ),
    ResultTable(
        "smr",
        "a category and sex (`female`, `male` or `all`), against the reference rates. The person-time and "
        "events that they do not cover are counted apart",
        labels="outcome classification category sex",
        counts="observed uncovered_events",
        numbers="person_years uncovered_person_years expected ratio ci_low ci_high",
        notes="note",
        suppression=hide_rates,
    ),
    ResultTable(
        "standard_weights",
        "an age class, with its share of a named standard population and the ages that make it up",
        labels="outcome standard age_class",
        numbers="age_low age_end weight",
        suppression=nothing_from_people,
    ),
    ResultTable(
        "_reference_rates",
        "an outcome: where the first and last bands of its reference rates start, and where the last ends",
        labels="outcome",
        numbers="age_low age_last age_end year_low year_last year_end",
        facts={"_classes_outside": pl.List(pl.String())},
        suppression=hide_rates,
    ),
    ResultTable(
        "_time_spans",
        "a category of a time scale, with its limits in years",
        labels="classification category",
        numbers="calendar_year_low calendar_year_high follow_up_low follow_up_high",
        suppression=hide_rates,
    ),
)

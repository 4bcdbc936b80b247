"""The tables of rates."""

from cohortrisk.analyses.rates.suppression import hide_rates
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
)

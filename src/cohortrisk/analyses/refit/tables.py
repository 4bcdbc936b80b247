"""The tables of refits."""

from cohortrisk.analyses.refit.suppression import hide_refits
from cohortrisk.results.declaration import ResultTable

TABLES = (
    ResultTable(
        "fits",
        "a refit, with its likelihood and the test of theta1",
        labels="refit outcome scale like engine errors",
        counts="people rows events",
        numbers="log_likelihood aic theta1_chi2 theta1_p_value",
        notes="note",
        suppression=hide_refits,
    ),
    ResultTable(
        "coefficients",
        "a term, beside the published coefficient",
        labels="refit term",
        numbers="estimate se ci_low ci_high published",
        notes="note",
        suppression=hide_refits,
    ),
    ResultTable(
        "refit_curves",
        "a time in a group of fitted risk (1 is the lowest): Kaplan-Meier beside the mean fitted risk",
        labels="refit",
        integers="risk_group",
        counts="at_risk",
        numbers="time observed_risk ci_low ci_high fitted_risk",
        suppression=hide_refits,
    ),
)

"""An analysis's baseline from a cohort in memory, as a job gathers it."""

from cohortrisk.analyses.baseline.people import whole_baseline
from cohortrisk.analyses.baseline.terms import column_values, plain_term
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.running import Inputs
from cohortrisk.analyses.validation.needs import validation_needs


def inputs_of(cohort):
    return Inputs([], {}, lambda _: iter([cohort]), {})


def refit_baseline(cohort, name, refit):
    return whole_baseline(inputs_of(cohort), refit_needs(name, refit))


def validation_baseline(cohort, name, validation, refits):
    return whole_baseline(inputs_of(cohort), validation_needs(name, validation, refits))


def term_values(baseline, terms, place):
    """The columns of the design matrix, by name, for expressions or for terms from `expand`."""
    expanded = [plain_term(term) if isinstance(term, str) else term for term in terms]
    return column_values(baseline, expanded, f"{place}.terms")

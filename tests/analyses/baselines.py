"""An analysis's baseline from a cohort in memory, as a job gathers it."""

from cohortrisk.analyses.baseline.people import whole_baseline
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.running import Inputs
from cohortrisk.analyses.validation.needs import validation_needs


def inputs_of(cohort):
    return Inputs([], {}, lambda _: iter([cohort]), {})


def refit_baseline(cohort, name, refit):
    return whole_baseline(inputs_of(cohort), refit_needs(name, refit))


def validation_baseline(cohort, name, validation, refits):
    return whole_baseline(inputs_of(cohort), validation_needs(name, validation, refits))

"""The work of the `refits` section."""

from cohortrisk.analyses.baseline.people import whole_baseline
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.needs import refit_needs
from cohortrisk.analyses.refit.summary import run_refit
from cohortrisk.analyses.running import Inputs, Output
from cohortrisk.results import stack


def refit(inputs: Inputs) -> Output:
    """Fits each refit. One that fails has no model, and its tables say why."""
    tables, models = [], {}
    for name, keys in inputs.keys(Refit).items():
        baseline, accounts = whole_baseline(inputs, refit_needs(name, keys))
        result = run_refit(
            name, keys, baseline, inputs.cohort_name, inputs.labels, inputs.options.get("min_count")
        )
        tables += [accounts, result.tables]
        if result.equation is not None:
            models[name] = result.equation
    return Output(stack(tables), models)

"""`cohortrisk.refit`."""

from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort


def refit(cohort: Cohort, /, name: str = "weibull", **keys: Any) -> Result:
    """A Weibull model, which is `models[name]` unless the fit failed."""
    return run_in_memory(cohort, entry_of("refit", name, keys))

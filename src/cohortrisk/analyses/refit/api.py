"""`cohortrisk.refit`."""

from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort


def refit(cohort: Cohort, /, name: str | None = None, **keys: Any) -> Result:
    """The model is `models[name]` unless the fit failed. The default name is its family, such as weibull."""
    name = str(keys.get("family", "weibull")) if name is None else name
    return run_in_memory(cohort, entry_of("refit", name, keys))

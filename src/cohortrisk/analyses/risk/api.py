"""`cohortrisk.risks`."""

from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort


def risks(cohort: Cohort, /, name: str = "risks", **keys: Any) -> Result:
    """Net and crude risks by group, with their curves and tests."""
    return run_in_memory(cohort, entry_of("risk", name, keys))

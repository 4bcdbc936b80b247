"""`cohortrisk.associate`."""

from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort


def associate(cohort: Cohort, /, name: str = "association", **keys: Any) -> Result:
    """Hazard or rate ratios for an exposure, which are in `tables["associations"]`."""
    return run_in_memory(cohort, entry_of("association", name, keys))

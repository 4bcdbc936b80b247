"""`cohortrisk.rates`."""

from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort


def rates(cohort: Cohort, /, **keys: Any) -> Result:
    """Kahn's person-year rates, with contrasts, standardised rates and adjusted ratios."""
    return run_in_memory(cohort, entry_of("rates", "rates", keys))

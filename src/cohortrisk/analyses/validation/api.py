"""`cohortrisk.validate`."""

from collections.abc import Mapping
from typing import Any

from cohortrisk.analyses.in_memory import Result, entry_of, run_in_memory
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.errors import InputError, suggest


def validate(
    cohort: Cohort,
    /,
    name: str = "validation",
    refits: Mapping[str, Mapping[str, Any]] | None = None,
    **keys: Any,
) -> Result:
    """Discrimination, calibration and utility. `refits` holds the keys of each `refit.NAME` in `models`."""
    entry, known, needed = entry_of("validation", name, keys), refits or {}, []
    for own in (one.name for one in entry.keys.references() if one.kind == "refit"):
        if own not in known:
            raise InputError(f"validate: 'refits' does not define '{own}'. {suggest(own, known)}")
        needed.append(entry_of("refit", own, known[own], f"refits.{own}"))
    return run_in_memory(cohort, entry, *needed)

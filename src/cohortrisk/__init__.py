"""From a cohort's exam records to incidence rates, refitted and validated risk equations, and a report.

The names below are the public API. Each is imported on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cohortrisk.analyses import ANALYSES

if TYPE_CHECKING:  # For editors and type checkers only.
    from cohortrisk.analyses.association.api import associate as associate
    from cohortrisk.analyses.in_memory import Result as Result
    from cohortrisk.analyses.rates.api import rates as rates
    from cohortrisk.analyses.refit.api import refit as refit
    from cohortrisk.analyses.risk.api import risks as risks
    from cohortrisk.analyses.validation.api import validate as validate
    from cohortrisk.api.cohorts import read_cohort as read_cohort
    from cohortrisk.api.explanation import explain as explain
    from cohortrisk.api.scoring import compare as compare
    from cohortrisk.api.scoring import score as score
    from cohortrisk.errors import InputError as InputError
    from cohortrisk.models.registry import load_model as load_model
    from cohortrisk.models.registry import model_ids as model_ids
    from cohortrisk.pooling.api import pool as pool

_HOMES = {
    "InputError": "errors",
    "Result": "analyses.in_memory",
    "compare": "api.scoring",
    "explain": "api.explanation",
    "load_model": "models.registry",
    "model_ids": "models.registry",
    "pool": "pooling.api",
    "read_cohort": "api.cohorts",
    "score": "api.scoring",
    **{one.function: f"analyses.{one.name}.api" for one in ANALYSES if one.function},
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)

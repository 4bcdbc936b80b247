"""The list of analyses. The config, the planner, `check`, the API, suppression and the report loop over it.

Each is a folder with a module for each `Role`; docs/extending.md describes them. They are imported when
needed, so that planning a run loads no numerical library.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

Role = Literal["config", "tables", "jobs", "run", "check", "report"]


@dataclass(frozen=True)
class Analysis:
    name: str
    """Its folder, and what the column `analysis` calls it."""
    key: str
    """Its section of the config, which holds named entries unless `single`."""
    single: bool = False
    function: str | None = None
    """The function that `cohortrisk` exports, from the folder's api.py."""
    records: str | None = None
    """The folder of the results in which it writes a row for each person."""

    def module(self, role: Role | Literal["api"]) -> Any:
        return import_module(f"{__name__}.{self.name}.{role}")


ANALYSES = (
    Analysis("rates", "rates", single=True, function="rates", records="periods"),
    Analysis("risk", "risks", function="risks"),
    Analysis("association", "associations", function="associate"),
    Analysis("refit", "refits", function="refit"),
    Analysis("validation", "validations", function="validate", records="scores"),
    Analysis("population", "populations"),
)
"""In the order of the report. One may use the results, and the code, of those before it."""


def analysis_named(name: str) -> Analysis:
    return {analysis.name: analysis for analysis in ANALYSES}[name]

"""Doubts about a config's analyses, found by holding them against the cohort."""

from typing import Self

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.root import Config
from cohortrisk.results import Tables, check_row, table


class AnalysisScreen:
    """Sees the cohort one partition at a time, and then gives the `checks` of the whole."""

    def __init__(self, config: Config) -> None:
        self._config, self._people = config, 0

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(config)

    def add(self, cohort: Cohort) -> None:
        self._people += cohort.people.height

    def tables(self) -> Tables:
        rows = []
        if not (self._config.outcomes or self._config.populations):
            message = "People, for whom no outcome is described. Add one under `outcomes`."
            rows.append(check_row("nothing_to_analyse", "outcomes", self._people, message, doubt=True))
        return {"checks": table("checks", rows)}

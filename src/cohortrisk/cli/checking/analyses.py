"""The config's analyses, tried as far as choosing their people."""

from collections.abc import Iterator

import polars as pl

from cohortrisk import terminal
from cohortrisk.analyses import ANALYSES
from cohortrisk.analyses.screening.empty import empty_analyses
from cohortrisk.analyses.trial import Trial
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.root import Config
from cohortrisk.errors import InputError
from cohortrisk.results import stack, table, total
from cohortrisk.wording import listed


class Analyses:
    def __init__(self, config: Config) -> None:
        self.problems: dict[str, None] = {}
        """What would stop a run. An analysis that has one is not described."""
        self._trials: dict[str, Trial] = {
            entry.place: entry.analysis.module("check").trial(config, entry) for entry in config.entries()
        }
        self._configured = bool(self._trials)

    def add(self, cohort: Cohort) -> None:
        for place, trial in list(self._trials.items()):
            try:
                trial.add(cohort)
            except InputError as error:
                self.problems[str(error)] = None
                del self._trials[place]

    def checks(self) -> pl.DataFrame:
        nothing = {name: table(name) for name in ("checks", "flow")}
        accounts = total(stack([nothing, *(trial.accounts for trial in self._trials.values())]))
        return stack([accounts, empty_analyses(accounts["flow"])])["checks"]

    def lines(self) -> Iterator[str]:
        if not self._configured:
            yield "\nNo analysis is configured, so a run only describes the cohort."
            yield terminal.paragraph(f"Add {listed((f'`{one.key}`' for one in ANALYSES), last='or')}.")
            return
        sizes = [
            [place, f"{one.people:,}", ""] for place, one in self._trials.items() if one.people is not None
        ]
        yield from terminal.table(["Analyses", "people", ""], sizes)
        if self._trials:
            yield "\nWhat each analysis will use"
        for trial in self._trials.values():
            try:
                yield from trial.lines()
            except InputError as error:
                self.problems[str(error)] = None

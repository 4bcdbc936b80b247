"""The config's analyses, tried as far as choosing their people."""

from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.screening import empty_analyses
from cohortrisk.checking import words
from cohortrisk.checking.baselines import BaselineTrial
from cohortrisk.checking.rates import RatesTrial
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.config.root import Config
from cohortrisk.errors import InputError
from cohortrisk.results import stack, table, total


class Analyses:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.problems: dict[str, None] = {}
        """What would stop a run. An analysis that has one is not described."""
        self._trials: list[RatesTrial | BaselineTrial] = [
            *([RatesTrial(config, config.rates)] if config.rates else []),
            *(BaselineTrial(config, name, refit) for name, refit in config.refits.items()),
            *(BaselineTrial(config, name, validation) for name, validation in config.validations.items()),
        ]
        self._configured = bool(self._trials or config.populations)

    def add(self, cohort: Cohort) -> None:
        for trial in list(self._trials):
            try:
                trial.add(cohort)
            except InputError as error:
                self.problems[str(error)] = None
                self._trials.remove(trial)

    def checks(self) -> pl.DataFrame:
        found = ({"checks": trial.accounts["checks"]} for trial in self._trials)
        checks = total(stack([{"checks": table("checks")}, *found]))
        flows = total(
            stack([{"flow": table("flow")}, *({"flow": trial.accounts["flow"]} for trial in self._trials)])
        )
        return stack([checks, empty_analyses(flows["flow"])])["checks"]

    def lines(self) -> Iterator[str]:
        if not self._configured:
            yield "\nNo analysis is configured, so a run only describes the cohort."
            yield words.paragraph("Add `rates`, `refits`, `validations` or `populations`.")
            return
        baselines = (trial for trial in self._trials if isinstance(trial, BaselineTrial))
        yield from words.table(
            ["Analyses", "people", ""], [[b.place, f"{b.people:,}", ""] for b in baselines]
        )
        if self._trials or self._config.populations:
            yield "\nWhat each analysis will use"
        for trial in self._trials:
            yield from trial.lines()
        for name, population in self._config.populations.items():
            yield words.paragraph(
                f"populations.{name}: the model {population.model}, which is not tried here."
            )

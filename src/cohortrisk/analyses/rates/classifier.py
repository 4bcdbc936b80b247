"""A cohort's periods at risk, and their categories under each classification."""

from collections.abc import Callable, Collection, Iterator

import polars as pl

from cohortrisk.analyses.baseline.survey import DESIGN, design_tests
from cohortrisk.analyses.rates.categories import ALL, Categories, classify
from cohortrisk.analyses.rates.config import Rates
from cohortrisk.analyses.rates.periods import observation_periods, with_rows_at_entry
from cohortrisk.analyses.rates.time_scales import TimeClassification
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.errors import InputError
from cohortrisk.measures import measure_in
from cohortrisk.results import Tables, stack
from cohortrisk.results.flow import flow_table

Partitions = Callable[[Collection[str] | None], Iterator[Cohort]]
"""As `Inputs.partitions`."""
Classified = tuple[pl.DataFrame, Categories]
"""Periods that each lie in one category, which is `codes[exam]`."""
Split = dict[str, Classified]
"""By the name of each classification over time."""


class Classifier:
    """Of the classifications in `names`, or else of all."""

    def __init__(self, cohort: Cohort, rates: Rates, names: Collection[str] | None = None) -> None:
        if rates.weighted and "survey_weight" not in cohort.people.columns:
            raise InputError("rates.weighted: the cohort has no weights. Name people.weight, or remove it.")
        self._examined, self.rates = cohort, rates
        self.cohort = with_rows_at_entry(cohort)
        self.at_exams: dict[str, Categories] = {}
        self.over_time: dict[str, TimeClassification] = {}
        measures = set(filter(None, map(measure_in, [*cohort.exams.columns, *cohort.people.columns])))
        for name, given in rates.classify.items():
            if names is None:
                rates.refuse_own_measure_as_time(name, measures)
            elif name not in names:
                continue
            if given.splits_time(measures):
                self.over_time[name] = TimeClassification(cohort, name, rates)
            else:
                self.at_exams[name] = classify(self.cohort, name, given)

    def periods(self, outcome: str) -> tuple[pl.DataFrame, Tables]:
        """As `observation_periods`. Weighted rates also need each person's place in the design."""
        periods, accounts = observation_periods(self.cohort, outcome, self._examined)
        if not self.rates.weighted:
            return periods, accounts
        people, steps = self.cohort.people, []
        for step, test in design_tests([name for name in DESIGN if name in people.columns]).items():
            periods = periods.filter(people.select(test).to_series().gather(periods["person"]))
            steps.append((step, periods.select(starts_run("person").sum()).item()))
        flow = flow_table("rates", outcome, steps, before=accounts["flow"]["remaining"][-1])
        return periods, stack([accounts, {"flow": flow}])

    def split(self, periods: pl.DataFrame) -> Split:
        return {name: scales.split(periods) for name, scales in self.over_time.items()}

    def classified(self, periods: pl.DataFrame, split: Split, name: str) -> Classified:
        """`name` may be `all`."""
        if name in split:
            return split[name]
        if name == ALL:
            return periods, Categories(pl.zeros(self.cohort.exams.height, pl.UInt8, eager=True), [ALL], [0.0])
        return periods, self.at_exams[name]

"""Whom the rates will use, and how each classification divides them."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from cohortrisk import terminal, wording
from cohortrisk.analyses.rates.categories import UNKNOWN, classify, refuse_many_categories
from cohortrisk.analyses.rates.config import Classification, Rates
from cohortrisk.analyses.rates.periods import observation_periods, with_rows_at_entry
from cohortrisk.analyses.trial import Trial, left_out
from cohortrisk.bands import age_labels
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.results import Tables, stack
from cohortrisk.wording import counted, counted_people


def trial(config: Config, entry: Entry) -> Trial:
    assert config.rates
    return _RatesTrial(config, config.rates)


class _RatesTrial:
    """Classifications are shown for the first outcome."""

    people = None

    def __init__(self, config: Config, rates: Rates) -> None:
        self._config, self._rates = config, rates
        self.accounts: Tables = {}
        self._counts: Counter[tuple[str, ...]] = Counter()
        self._years: dict[str, float] = {}
        self._ranks: dict[str, dict[str, float]] = {name: {} for name in rates.classify}

    def add(self, cohort: Cohort) -> None:
        examined, cohort = cohort, with_rows_at_entry(cohort)
        for number, outcome in enumerate(self._rates.chosen(cohort.timed_outcomes)):
            periods, accounts = observation_periods(cohort, outcome, examined)
            self.accounts = stack([self.accounts, accounts])
            self._counts[outcome, "people"] += periods.select(starts_run("person").sum()).item()
            self._counts[outcome, "events"] += int(periods["event"].sum())
            years = float((periods["end"] - periods["start"]).sum())
            self._years[outcome] = self._years.get(outcome, 0) + years
            if number == 0:
                self._classify(cohort, periods)

    def _classify(self, cohort: Cohort, periods: pl.DataFrame) -> None:
        for name, given in self._rates.classify.items():
            found = classify(cohort, name, given)
            self._ranks[name].update(zip(found.labels, found.ranks, strict=True))
            refuse_many_categories(name, len(self._ranks[name]) - 1)
            sums = (
                periods.select("person", "event", code=found.codes.gather(periods["exam"]))
                .filter(starts_run("person", "code") | pl.col("event"))
                .group_by("code")
                .agg(pl.n_unique("person"), pl.sum("event"))
            )
            for code, people, events in sums.rows():
                self._counts[name, found.labels[code], "people"] += people
                self._counts[name, found.labels[code], "events"] += events

    def lines(self) -> Iterator[str]:
        yield terminal.paragraph(
            f"rates: by sex and the age classes {', '.join(age_labels(self._rates.age_classes))}."
        )
        for outcome, years in self._years.items():
            people, events = self._counts[outcome, "people"], self._counts[outcome, "events"]
            text = f"{outcome}: {counted_people(people)}, with {counted(events, 'event')} in "
            text += f"{wording.person_years(years)} (exact)."
            if reasons := left_out(self.accounts["flow"].filter(name=outcome)):
                text += f" Left out: {reasons}."
            yield terminal.paragraph(text, 2)
        for name, given in self._rates.classify.items():
            yield terminal.paragraph(
                f"rates.classify.{name}: {self._definition(given)}. People ever in each category, and "
                f"events of {next(iter(self._years))} in it:"
            )
            yield terminal.paragraph("; ".join(self._categories(name)), 2)

    def _definition(self, given: Classification) -> str:
        about = self._config.measures().get(given.measure)
        unit = given.unit or (about.unit if about else None)
        text = f"{given.measure} in {unit}" if unit else given.measure
        if given.threshold is not None:
            return f"years with {text} above {given.threshold:g}, at each exam"
        if given.summary == "latest":
            changes = self._config.exams.timed and given.measure not in self._config.people.measures
            return f"{text}, as last known at each exam" if changes else text
        return f"{text}, the {given.summary} so far at each exam"

    def _categories(self, name: str) -> Iterator[str]:
        ranks = self._ranks[name]
        for label in sorted(ranks, key=lambda label: (ranks[label], label)):
            people, events = self._counts[name, label, "people"], self._counts[name, label, "events"]
            if people or events or label != UNKNOWN:
                yield f"{label}: {counted_people(people)}, {counted(events, 'event')}"

"""Whom the rates will use, and how each classification divides them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf

import polars as pl

from cohortrisk import terminal, wording
from cohortrisk.analyses.rates.categories import ALL, UNKNOWN, refuse_many_categories
from cohortrisk.analyses.rates.classifier import Classified, Classifier
from cohortrisk.analyses.rates.config import TIME_SCALES, Classification, Rates
from cohortrisk.analyses.rates.expected import References, references_of
from cohortrisk.analyses.rates.further import further_sums, further_tables
from cohortrisk.analyses.rates.tally import add_further
from cohortrisk.analyses.trial import Trial, left_out
from cohortrisk.bands import age_labels, number_label
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.results import Tables, stack, table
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
        self._left_out: Tables = {}
        self._references: References = {}
        self._sums: dict[str, pl.DataFrame] = {}
        self._further: Tables = {}
        self._counts: Counter[tuple[str, ...]] = Counter()
        self._years: dict[str, float] = {}
        self._ranks: dict[str, dict[str, float]] = {name: {} for name in rates.classify}

    def add(self, cohort: Cohort) -> None:
        classifier, outcomes = Classifier(cohort, self._rates), self._rates.chosen(cohort.timed_outcomes)
        self._references = self._references or references_of(self._rates, outcomes)
        for number, outcome in enumerate(outcomes):
            periods, accounts = classifier.periods(outcome)
            self._left_out, split = stack([self._left_out, accounts]), classifier.split(periods)
            sums = further_sums(classifier, periods, split, outcome, self._references)
            self._sums = add_further([self._sums, sums])
            self._counts[outcome, "people"] += periods.select(starts_run("person").sum()).item()
            self._counts[outcome, "events"] += int(periods["event"].sum())
            years = float((periods["end"] - periods["start"]).sum())
            self._years[outcome] = self._years.get(outcome, 0) + years
            if number == 0:
                for name in self._rates.classify:
                    self._count(name, classifier.classified(periods, split, name))
        self._further = further_tables(self._sums, outcomes, self._rates, self._references)
        self.accounts = stack([self._left_out, {"checks": self._further.get("checks", table("checks"))}])

    def _count(self, name: str, classified: Classified) -> None:
        periods, found = classified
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
        classes = ", ".join(age_labels(self._rates.age_classes))
        weighted = " Weighted by people.weight, with design-based errors." if self._rates.weighted else ""
        yield terminal.paragraph(f"rates: by sex and the age classes {classes}.{weighted}")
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
        yield from self._standard()
        for outcome in self._references:
            yield from self._reference(outcome)

    def _standard(self) -> Iterator[str]:
        if standard := self._rates.named_standard:
            ages = "rates.standard_ages" if self._rates.standard_ages else "its bands that hold person-time"
            yield terminal.paragraph(f"rates.standard: {standard.title}, restricted to {ages}:")
            for rows in self._further["standard_weights"].drop_nulls("age_low").partition_by("outcome"):
                weights = "; ".join(
                    f"{age}: {share:.1%}" for age, share in rows["age_class", "weight"].rows()
                )
                span = _span([rows["age_low"][0], rows["age_end"][-1] or inf], "under")
                yield terminal.paragraph(f"{rows['outcome'][0]}: ages {span}. {weights}.", 2)

    def _reference(self, outcome: str) -> Iterator[str]:
        reference, per = self._references[outcome], self._rates.reference_rates[outcome].per
        text = f"{reference.place}: {reference.file}, per {wording.person_years(per)}, in "
        text += f"{counted(len(reference.ages) - 1, 'band')} of age {_span(reference.ages, 'under')}, "
        if years := reference.years:
            text += f"and {counted(len(years) - 1, 'band')} of years {_span(years, 'the start of')}."
        else:
            text += "the same in every year."
        yield terminal.paragraph(text)
        for row in self._further["smr"].filter(outcome=outcome, classification=ALL, sex=ALL).to_dicts():
            text = f"{counted(row['observed'], 'event')} observed and {row['expected']:,.1f} expected."
            if row["uncovered_person_years"]:
                text += f" Not covered, and left out: {counted(row['uncovered_events'], 'event')} in "
                text += f"{wording.person_years(row['uncovered_person_years'])}."
            yield terminal.paragraph(text, 2)

    def _definition(self, given: Classification) -> str:
        if given.splits_time(self._config.measure_names()):
            scales = [given, *([self._rates.classify[given.by]] if given.by else [])]
            crossed = " crossed with ".join(one.time_scale for one in scales)
            return f"{crossed}, which splits periods as age does"
        if given.measure in TIME_SCALES:
            return f"{self._of_measure(given)} (the config's own measure, so no period is split)"
        return self._of_measure(given)

    def _of_measure(self, given: Classification) -> str:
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


def _span(edges: Sequence[float], before: str) -> str:
    low, end = number_label(edges[0]), number_label(edges[-1])
    return f"from {low}, with no end" if edges[-1] == inf else f"from {low} to {before} {end}"

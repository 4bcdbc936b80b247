"""Whom a refit or a validation will use."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.baseline import refit_baseline, validation_baseline
from cohortrisk.analyses.needs import refit_needs, validation_needs
from cohortrisk.checking import words
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.cohort.ingest.findings import counted, counted_people
from cohortrisk.config.analyses import Refit, Validation
from cohortrisk.config.root import Config
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.results import Tables, stack

_BASELINES = {"first_complete": "each person's first exam that has every input", "every_exam": "every exam"}


class BaselineTrial:
    def __init__(self, config: Config, name: str, section: Refit | Validation) -> None:
        self._config, self._name, self._section = config, name, section
        self.place = f"refits.{name}" if isinstance(section, Refit) else f"validations.{name}"
        self.accounts: Tables = {}
        self._counts: Counter[str] = Counter()
        self._ages: list[float] = []

    @property
    def people(self) -> int:
        return self._counts["people"]

    def add(self, cohort: Cohort) -> None:
        section, event = self._section, pl.col("event")
        sums = {"people": starts_run("id").sum(), "rows": pl.len()}
        if isinstance(section, Refit):
            baseline, accounts = refit_baseline(cohort, self._name, section)
        else:
            baseline, accounts = validation_baseline(cohort, self._name, section, self._config.refits)
            if "time" in baseline.columns:
                event &= pl.col("time") <= section.horizon
                sums["reached"] = (~event & (pl.col("time") >= section.horizon)).sum()
        self.accounts = stack([self.accounts, accounts])
        if baseline.height:
            self._counts.update(baseline.select(**sums).row(0, named=True))
            self._counts["events"] += (
                baseline.select("id").filter(baseline.select(event).to_series()).n_unique()
            )
            self._ages += baseline.select(youngest=pl.min("age"), oldest=pl.max("age")).row(0)

    def lines(self) -> Iterator[str]:
        yield words.paragraph(f"{self.place}: {self._size()}")
        yield words.paragraph(" ".join(self._settings()), 2)
        if reasons := words.left_out(self.accounts["flow"]):
            yield words.paragraph(f"Left out: {reasons}.", 2)

    def _size(self) -> str:
        section, counts = self._section, self._counts
        if not self.people:
            return f"nobody enters, for the outcome {section.outcome}."
        text = counted_people(self.people)
        if counts["rows"] > self.people:
            text += f" ({counts['rows']:,} baselines)"
        text += f" aged {int(min(self._ages))} to {int(max(self._ages))} at baseline, with "
        text += f"{counted(counts['events'], 'event')} of {section.outcome}"
        if isinstance(section, Refit):
            return f"{text} in all their follow-up."
        text += f" within the horizon of {section.horizon:g} years."
        if "reached" in counts:
            text += f" Followed that long with no event: {counts['reached']:,}."
        return text

    def _settings(self) -> Iterator[str]:
        section, baseline = self._section, self._section.baseline
        if isinstance(section, Refit):
            needs = refit_needs(self._name, section)
            yield f"Terms: {', '.join(needs.terms) or 'none'}."
        else:
            needs = validation_needs(self._name, section, self._config.refits)
            yield f"Models: {', '.join(section.models)}."
            if section.by:
                yield f"Also by: {', '.join(section.by)}."
        exam = _BASELINES.get(str(baseline.exam), f"each person's exam {baseline.exam}")
        yield (
            f"The baseline is {exam}, if `{baseline.where}`."
            if baseline.where
            else f"The baseline is {exam}."
        )
        if isinstance(baseline.exam, int) and baseline.exam > 1:
            yield (
                "That counts their own exams in order of time, not visit labels: after a missed visit it is "
                "a later one. To choose a visit, make its label a measure and name it in `baseline.where`."
            )
        if self._config.people.own_entry:
            yield "Follow-up runs from that exam, which cannot be before entry."
        if needs.ages:
            yield f"Ages {ages_in_words(needs.ages)} may enter."
        if needs.assume:
            assumed = (
                f"{name} {value}" if isinstance(value, str) else f"{name} {value:g}"
                for name, value in needs.assume.items()
            )
            yield f"Assumed where missing: {', '.join(assumed)}."
        if section.impute:
            yield f"Missing inputs are imputed {section.impute} times."
        if self._config.people.weight:
            yield "Survey weights are used." if section.weighted else "Survey weights are not used."

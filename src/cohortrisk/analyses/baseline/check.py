"""What `check` says of any analysis that starts from a baseline: whom it will use."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

import polars as pl

from cohortrisk import terminal
from cohortrisk.analyses.baseline.cautions import later_baselines
from cohortrisk.analyses.baseline.entrants import Entrants
from cohortrisk.analyses.baseline.needs import Needs
from cohortrisk.analyses.baseline.people import choose_baseline
from cohortrisk.analyses.trial import left_out
from cohortrisk.cohort.cohort import Cohort, starts_run
from cohortrisk.config.root import Config
from cohortrisk.models.inputs import ages_in_words
from cohortrisk.results import Tables, stack
from cohortrisk.ties import DIGITS
from cohortrisk.wording import counted, counted_people, listed, years

_BASELINES = {
    "first_complete": "each person's first exam that has every input",
    "every_exam": "every exam",
    "entry": "each person's entry",
}


class BaselineTrial:
    """`find_needs` may raise an InputError, so it is called with the first partition."""

    def __init__(self, config: Config, find_needs: Callable[[], Needs], *settings: str) -> None:
        """`settings` are sentences about the analysis's own keys. Without any, its terms are listed."""
        self._config, self._find_needs, self._own_settings = config, find_needs, settings
        self.accounts: Tables = {}
        self._counts: Counter[str] = Counter()
        self._ages: list[float] = []
        self._entrants = Entrants()

    @cached_property
    def _needs(self) -> Needs:
        return self._find_needs()

    @property
    def people(self) -> int:
        return self._counts["people"]

    def add(self, cohort: Cohort) -> None:
        horizon, event = self._needs.horizon, pl.col("event")
        sums = {"people": starts_run("id").sum(), "rows": pl.len()}
        baseline, accounts = self._choose(cohort)
        self._see(baseline)
        if horizon is not None and "time" in baseline.columns:
            event &= pl.col("time") <= round(horizon, DIGITS)
        self.accounts = stack([self.accounts, accounts])
        self._entrants.add(baseline)
        if baseline.height:
            self._counts.update(baseline.select(**sums).row(0, named=True))
            self._counts["events"] += (
                baseline.select("id").filter(baseline.select(event).to_series()).n_unique()
            )
            self._ages += baseline.select(youngest=pl.min("age"), oldest=pl.max("age")).row(0)

    def _choose(self, cohort: Cohort) -> tuple[pl.DataFrame, Tables]:
        return choose_baseline(cohort, self._needs)

    def _own_sentences(self) -> Iterator[str]:
        yield from self._own_settings or [f"Terms: {', '.join(self._needs.terms) or 'none'}."]

    def _see(self, baseline: pl.DataFrame) -> None:
        """For an analysis that looks at each partition's baseline itself."""

    def lines(self) -> Iterator[str]:
        yield terminal.paragraph(f"{self._needs.place}: {self._size()}")
        yield terminal.paragraph(" ".join(self._settings()), 2)
        if reasons := left_out(self.accounts["flow"]):
            yield terminal.paragraph(f"Left out: {reasons}.", 2)
        if by_exam := self._entrants.by_exam():
            counts = "; ".join(f"exam {exam}: {people:,}" for exam, people in by_exam.items())
            yield terminal.paragraph(f"Entered at {counts}.", 2)
        if moved := later_baselines(self._entrants):
            yield terminal.paragraph(moved.text, 2)

    def _size(self) -> str:
        section, counts = self._needs.section, self._counts
        if not self.people:
            return f"nobody enters, for the outcome {section.outcome}."
        text = counted_people(self.people)
        if counts["rows"] > self.people:
            text += f" ({counts['rows']:,} baselines)"
        text += f" aged {int(min(self._ages))} to {int(max(self._ages))} at baseline, with "
        text += f"{counted(counts['events'], 'event')} of {section.outcome}"
        if self._needs.horizon is None:
            return f"{text} in all their follow-up."
        return f"{text} within the horizon of {years(self._needs.horizon)}."

    def _settings(self) -> Iterator[str]:
        needs = self._needs
        section, baseline = needs.section, needs.section.baseline
        yield from self._own_sentences()
        exam = _BASELINES.get(str(baseline.exam), f"each person's exam {baseline.exam}")
        if section.impute and baseline.exam == "first_complete":
            exam = "each person's first exam"
            exam += f" that has {listed(needs.never_imputed)}" if needs.never_imputed else ""
        if section.updated and baseline.exam == "first_complete":
            exam = "each person's entry" if self._config.people.own_entry else "each person's first exam"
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
        if self._config.people.own_entry and not (section.updated or baseline.exam == "entry"):
            yield "Follow-up runs from that exam, which cannot be before entry."
        if needs.ages:
            yield f"Ages {ages_in_words(needs.ages)} may enter."
        if needs.assumed:
            assumed = (
                f"{name} {value}" if isinstance(value, str) else f"{name} {value:g}"
                for name, value in needs.assumed.items()
            )
            yield f"Assumed where missing: {', '.join(assumed)}."
        if idle := [name for name in needs.assume if name not in needs.assumed]:
            yield f"Not among its inputs, and so not assumed: {', '.join(idle)}."
        if section.impute:
            yield f"Missing inputs are imputed {section.impute} times."
        if self._config.people.weight:
            yield "Survey weights are used." if section.uses_design else "Survey weights are not used."

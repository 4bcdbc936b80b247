"""What `check` says of a refit."""

from collections.abc import Iterator

import polars as pl

from cohortrisk import terminal
from cohortrisk.analyses.baseline.check import BaselineTrial
from cohortrisk.analyses.baseline.exams import visible
from cohortrisk.analyses.baseline.terms import Term
from cohortrisk.analyses.baseline.written_terms import written_term
from cohortrisk.analyses.refit.config import FAMILIES
from cohortrisk.analyses.refit.needs import refit_form, refit_needs
from cohortrisk.analyses.refit.predictors import Predictors
from cohortrisk.analyses.refit.refusals import refuse_long_horizons, refuse_small_counts
from cohortrisk.analyses.trial import Trial
from cohortrisk.config.analysis import Entry
from cohortrisk.config.root import Config
from cohortrisk.expressions.frames import scope_of
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.wording import listed, years


def trial(config: Config, entry: Entry) -> Trial:
    return _RefitTrial(config, entry.name)


class _RefitTrial(BaselineTrial):
    def __init__(self, config: Config, name: str) -> None:
        self._name, self._keys = name, config.refits[name]
        self._baselines: list[pl.DataFrame] = []
        super().__init__(config, lambda: refit_needs(name, self._keys))

    def _see(self, baseline: pl.DataFrame) -> None:
        """Only levels, knots and horizons need the people of all partitions together."""
        columns, place = visible(baseline), f"{self._needs.place}.terms"
        kinds = {written_term(text, place, scope_of(columns)).kind for text in self._needs.terms}
        if self._keys.horizons or kinds - {"plain"}:
            self._baselines.append(baseline.select(pl.selectors.by_name("id", "time", "event", *columns)))

    def lines(self) -> Iterator[str]:
        model = " ".join(self._model())
        yield from super().lines()
        yield terminal.paragraph(model, 2)

    def _model(self) -> Iterator[str]:
        keys, form = self._keys, refit_form(self._name, self._keys)
        family = FAMILIES[keys.family]
        when = listed(map(years, keys.horizons)) or "any horizon"
        scale = f" with a {form.scale} scale" if form.scale else ""
        yield f"A {family.label} model{scale}, for {family.risk_type} risk at {when}."
        if extension := form.extension:
            yield f"One term is the risk at {years(extension.horizon)} from {extension.model.about.id}."
        if not (self._baselines and self.people):
            return
        baseline = pl.concat(self._baselines)
        refuse_long_horizons(self._name, keys.horizons, baseline["time"].to_numpy().max())
        try:
            predictors = Predictors.of(self._name, form, baseline)
            yield from (_in_words(term) for term in predictors.terms if term.kind != "plain")
            yield from (term.note for term in predictors.terms if term.note)
            if min_count := self._config.report.min_count:
                refuse_small_counts(predictors, keys.horizons, baseline, min_count)
        except FitError as error:
            yield f"The refit will fail. {error}"


def _in_words(term: Term) -> str:
    if term.reference is None:
        return f"{term.text} has knots at {listed(f'{knot:.6g}' for knot in term.knots)}."
    if len(term.levels) == 1:
        return f"{term.text} has one level only, and so no coefficient."
    return f"{term.text} has {len(term.levels)} levels, against {term.level_name(term.reference)}."

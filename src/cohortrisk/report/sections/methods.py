"""A methods section that describes what was run, and nothing that was not."""

from collections.abc import Iterator, Mapping

from cohortrisk.bands import age_labels
from cohortrisk.config.analyses import Analysis
from cohortrisk.report.cells import Row
from cohortrisk.report.document import Block, Column, Item, Items, Section, Table, line
from cohortrisk.report.sections.baseline_methods import baseline_methods
from cohortrisk.report.sections.references import References
from cohortrisk.report.study import REFERENCE_MODEL, SEXES, Study, ages_in_print, in_sentence, listed, years
from cohortrisk.report.suppression.rows import HIDDEN

_CONVENTIONS = {
    "kahn": "kept its scheduled length (Kahn's convention)",
    "exact": "ended at the event (exact person-time)",
}
_RECALIBRATIONS = {"in_the_large": "a new intercept", "slope": "a new intercept and slope"}


def methods_section(study: Study, versions: Mapping[str, str]) -> Section:
    writer = _Methods(study)
    paragraphs = {
        "Follow-up.": writer.follow_up(),
        "Incidence.": writer.rates(),
        "Baseline and missing data.": baseline_methods(study, writer.cite),
        "Refits.": writer.refits(),
        "Validation.": writer.validations(),
        "Population models.": writer.populations(),
        "Reporting.": writer.reporting(versions.get("cohortrisk", "")),
    }
    blocks: list[Block] = [
        Item(text, lead) for lead, parts in paragraphs.items() if (text := " ".join(parts))
    ]
    references = [Item(text if "doi:" in text else f"{text}.") for text in writer.cite.cited]
    return Section("methods", "Methods", [*blocks, Items(references, numbered=True), _models(study)])


def _models(study: Study) -> Table:
    columns = {"outcome": "Outcome", "inputs": "Inputs", "ages": "Ages", "horizons": "Horizons"}
    lines = [
        line(f"{row['title'] or ''} ({row['model']})".lstrip(), *(row[column] or "" for column in columns))
        for row in study.rows("models")
    ]
    return Table(
        "models",
        "The models",
        "Model",
        [Column(text, prose=True) for text in columns.values()],
        lines,
        supplementary=True,
    )


def _was_run(statistic: Row) -> bool:
    return statistic["estimate"] is not None or statistic["note"] == HIDDEN


class _Methods:
    def __init__(self, study: Study) -> None:
        self.study, self.config, self.cite = study, study.config, References()

    def outcomes(self, names: list[str]) -> str:
        return listed(in_sentence(self.study.outcome(name)) for name in dict.fromkeys(names))

    def free_of(self, given: Analysis) -> str:
        others = [name for name in given.free_of if name != given.outcome]
        return f" (in people also free of {self.outcomes(others)})" if others else ""

    def follow_up(self) -> Iterator[str]:
        """The rules that the config sets for exams and time at risk, beyond the usual ones."""
        people, exams, outcomes = self.config.people, self.config.exams, self.config.outcomes
        if exams.visit:
            yield "The records of one visit formed one exam, at the time of the earliest that was dated."
        if people.own_entry:
            yield "Follow-up started at each person's entry, whether or not an exam was held then."
            if found := [name for name, outcome in outcomes.items() if outcome.detection == "exam"]:
                yield f"For {self.outcomes(found)} it started at the first exam from entry on."
        if exams.stop:
            yield (
                "Only time inside a person's recorded intervals of observation was at risk. An event outside "
                "them was not counted, and follow-up then ended with the interval before it."
            )
        if kept := [name for name, outcome in outcomes.items() if outcome.on_entry_day == "event"]:
            yield f"Events of {self.outcomes(kept)} on the day of entry were counted, at half a day."
        if left := [name for name, outcome in outcomes.items() if outcome.on_entry_day == "prevalent"]:
            yield f"People with {self.outcomes(left)} on the day of entry were left out of that outcome."

    def rates(self) -> Iterator[str]:
        if (rates := self.config.rates) is None:
            return
        study, cite, outcomes = self.study, self.cite, self.study.values("flow", "name", analysis="rates")
        own_entry = self.config.people.own_entry
        start = "entry" if own_entry else "their first exam"
        yield (
            f"We estimated the incidence of {self.outcomes(outcomes)} in people free of that outcome at "
            f"{start}. Follow-up was cut at each exam into observation periods {cite('kahn')}."
        )
        if rates.classify:
            by = listed((in_sentence(study.classification(name)) for name in rates.classify), "; ")
            yield f"Each period was classified from what was known when it began, by {by}."
            if own_entry and self.config.exams.measures and not self.config.exams.stop:
                yield "Before a person's first exam, what exams measure was classed as unknown."
        if rates.age_classes:
            ages = listed(map(ages_in_print, age_labels(rates.age_classes)))
            yield f"Its person-time was shared among the age classes {ages}."
        first, *others = (_CONVENTIONS[convention] for convention in rates.conventions)
        yield (
            "A period with an event "
            f"{first}{''.join(f'; in a second analysis it {other}' for other in others)}."
        )
        if self.config.exams.stop and "kahn" in rates.conventions:
            yield "No period ran past the end of its interval of observation."
        if found := [name for name in outcomes if self.config.outcomes[name].detection == "exam"]:
            yield (
                f"Events of {self.outcomes(found)} were found only at exams, and dated at the middle of the "
                "period."
            )
        standard = "a given standard population" if rates.standard else "the cohort's own person-time"
        yield (
            "Age-specific rates have exact Poisson intervals. Rates were standardised directly for age to "
            f"{standard}, with gamma intervals {cite('gamma')}."
        )
        if any(row["ratio"] is not None for row in study.rows("rate_ratios")):
            yield (
                "Rate ratios and trends across categories were adjusted for age class and sex by Poisson "
                "regression."
            )
        if self.config.people.weight:
            yield "Rates were not weighted."

    def refits(self) -> Iterator[str]:
        fits = [fit for fit in self.study.rows("fits") if fit["engine"]]
        if not fits:
            return
        refits = [self.config.refits[fit["refit"]] for fit in fits]
        aims = [self.outcomes([given.outcome]) + self.free_of(given) for given in refits]
        engine = (
            f" with lifelines {self.cite('lifelines')}"
            if all(f["engine"] == "lifelines" for f in fits)
            else ""
        )
        yield (
            f"Weibull accelerated failure time models for {listed(dict.fromkeys(aims))} were fitted by "
            f"maximum likelihood{engine}. There was no automatic selection of terms."
        )
        if linked := [
            in_sentence(self.study.analysis("refit", fit["refit"]))
            for fit in fits
            if fit["scale"] == "linked"
        ]:
            yield (
                f"For {listed(linked)} the logarithm of the scale was linear in the location, as in "
                f"Anderson's model {self.cite('anderson')}."
            )
        if any(fit["outcome"] != "death" for fit in fits):
            yield "Deaths from other causes were censored."

    def validations(self) -> Iterator[str]:
        if not (validations := self.config.validations):
            return
        study, cite = self.study, self.cite
        sentences = []
        for name, given in validations.items():
            scored = study.rows("validation", validation=name, group="all", metric="mean_risk")
            models = [row["model"] for row in scored if _was_run(row) and row["model"] != REFERENCE_MODEL]
            named = [self.model(m) for m in models if m.rpartition(".")[2] not in given.recalibrate]
            sentences.append(
                f"For {self.outcomes([given.outcome])} within {years(given.horizon)}{self.free_of(given)} we "
                + (f"evaluated {listed(named)}." if named else "could evaluate no model.")
            )
        yield from dict.fromkeys(sentences)
        if not self.estimated("mean_risk"):
            return
        yield (
            "Risks were computed from each model's own formula and compared with a model of age and sex "
            "fitted to the same people."
        )
        timed = any(self.config.outcomes[given.outcome].within is None for given in validations.values())
        if self.estimated("auc"):
            censoring = f", weighted for censoring {cite('auc')}" if timed else ""
            indices = (
                f", and by Harrell's {cite('harrell')} and Uno's {cite('uno')} C"
                if self.estimated("uno_c")
                else ""
            )
            yield (
                "Discrimination was measured by the area under the ROC curve at the "
                f"horizon{censoring}{indices}."
            )
        measures = {
            "observed_expected": "the ratio of observed to expected risk",
            "calibration_slope": "the calibration slope on the complementary log-log scale",
            "ici": "a smooth curve from a restricted cubic spline with three knots {smooth}",
            "hosmer_lemeshow": "the Hosmer-Lemeshow test {hosmer}",
            "gnd": "the Greenwood-Nam-D'Agostino test {gnd}",
        }
        if used := [cite.within(text) for metric, text in measures.items() if self.estimated(metric)]:
            yield f"Calibration was assessed by {listed(used)}."
        if timed:
            others = any(given.outcome != "death" for given in validations.values())
            net = " with any other death censored" if others else ""
            yield f"Observed risk was estimated by Kaplan-Meier{net}{self.competing()}."
        if study.rows("decision_curves"):
            yield (
                "Overall accuracy was measured by the Brier score, and clinical utility by net benefit "
                f"{cite('decisions')}."
            )
        yield from self.corrections()

    def corrections(self) -> Iterator[str]:
        study = self.study
        further = dict.fromkeys(
            in_sentence(study.measure(study.measure_named(text) or text))
            for given in self.config.validations.values()
            for text in given.by
        )
        ages = ["age class"] if any(given.age_classes for given in self.config.validations.values()) else []
        sexes = {row["group"] for row in study.rows("validation") if row["people"] != 0} >= set(SEXES)
        if groups := [*["sex"] * sexes, *ages, *further]:
            yield f"Performance was also estimated by {listed(groups)}."
        if methods := study.values("recalibrations", "method"):
            ways = " or ".join(_RECALIBRATIONS[method] for method in methods)
            where = listed(
                in_sentence(study.analysis("validation", name))
                for name in study.values("recalibrations", "validation")
            )
            yield f"For {where}, models were recalibrated with {ways} on the complementary log-log scale."
        if counts := [row["resamples"] for row in study.rows("optimism") if row["corrected"] is not None]:
            number = f"{max(counts)}" if len(set(counts)) == 1 else f"{min(counts)} to {max(counts)}"
            yield (
                "The apparent performance of refitted or recalibrated models was corrected for optimism with "
                f"{number} bootstrap samples {self.cite('harrell')}."
            )

    def estimated(self, metric: str) -> bool:
        return any(map(_was_run, self.study.rows("validation", metric=metric)))

    def competing(self) -> str:
        if any(map(self.study.deaths_compete, self.config.validations)):
            return " or, for models in which other deaths compete, by Aalen-Johansen"
        return ""

    def model(self, model: str) -> str:
        citation = self.study.row("models", model=model).get("citation") or ""
        own = model.startswith("refit.") or not citation
        return f"“{self.study.model(model)}”" + ("" if own else f" {self.cite(citation)}")

    def populations(self) -> Iterator[str]:
        study, weighted = self.study, " with the sample's weights" if self.config.people.weight else ""
        for name, given in self.config.populations.items():
            gains, odds = (
                study.row(table, population=name) for table in ("life_years_gained", "factor_contributions")
            )
            if gains or odds:
                yield (
                    f"We applied {self.model((gains or odds)['model'])} to each person's first "
                    f"exam{f', among those with {given.where},' if given.where else ''}{weighted}".rstrip(",")
                    + "."
                )
            if gains:
                yield (
                    f"Avoidable risk is the fall in the risk of death within {years(given.horizon)} "
                    "with every factor at its optimum, and years gained are the rise in period life "
                    "expectancy."
                )
                messages = study.values("cautions", "message", analysis="population", name=name)
                if any(" were imputed " in message for message in messages):
                    yield (
                        f"Missing exposures were imputed {given.imputations} times by chained equations "
                        f"{self.cite('imputation')}."
                    )

    def reporting(self, version: str) -> Iterator[str]:
        if self.config.rates or self.config.refits or self.config.validations:
            yield "Intervals are 95% and P values two-sided, with no adjustment for multiple comparisons."
        if least := self.config.report.min_count:
            yield (
                f"Counts under {least} were suppressed, with further cells from which they could be derived."
            )
        yield f"The analysis used cohortrisk {version}".strip() + "."

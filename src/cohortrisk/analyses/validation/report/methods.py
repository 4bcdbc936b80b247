"""The methods' paragraph on validations."""

from collections.abc import Iterator

from cohortrisk.analyses.baseline.report.methods import baseline_methods
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.analyses.refit.config import refit_name
from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.report.labels import deaths_compete, is_recalibration
from cohortrisk.analyses.validation.report.metric_cells import in_print_order
from cohortrisk.report.cells import Row
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.sections.methods import cited_model
from cohortrisk.report.study import SEX_HEADINGS, Study
from cohortrisk.wording import in_sentence, listed, years

_RECALIBRATIONS = {"in_the_large": "a new intercept", "slope": "a new intercept and slope"}


def methods(study: Study, cite: References) -> Paragraphs:
    return baseline_methods(study, cite) | {"Validation.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    validations = study.config.validations
    sentences = []
    for name, given in validations.items():
        scored = study.rows("validation", validation=name, group="all", metric="mean_risk")
        models = [row["model"] for row in scored if _was_run(row) and row["model"] != AGE_SEX]
        named = [_model(study, cite, model) for model in models if not is_recalibration(study, model)]
        sentences.append(
            f"For {study.outcomes([given.outcome])} within {years(given.horizon)}{free_of(study, given)} we "
            + (f"evaluated {listed(named)}." if named else "could evaluate no model.")
        )
    yield from dict.fromkeys(sentences)
    if not _estimated(study, "mean_risk"):
        return
    yield (
        "Risks were computed from each model's own formula and compared with a model of age and sex "
        "fitted to the same people."
    )
    timed = any(given.outcome in study.config.timed_outcomes() for given in validations.values())
    yield from _metrics(study, cite)
    if timed:
        if _estimated(study, "auc"):
            yield f"The area under the curve was weighted for censoring {cite('auc')}."
        text = "Observed risk was estimated by Kaplan-Meier"
        if any(given.outcome != "death" for given in validations.values()):
            text += " with any other death censored"
        if any(deaths_compete(study, name) for name in validations):
            text += " or, for models in which other deaths compete, by Aalen-Johansen"
        yield f"{text}."
    if study.rows("decision_curves"):
        yield f"Clinical utility was assessed by net benefit {cite('decisions')}."
    yield from _corrections(study, cite)


def _corrections(study: Study, cite: References) -> Iterator[str]:
    further = dict.fromkeys(
        in_sentence(study.measure(study.measure_named(text) or text))
        for given in study.config.validations.values()
        for text in given.by
    )
    ages = ["age class"] if any(given.age_classes for given in study.config.validations.values()) else []
    peopled = {row["group"] for row in study.rows("validation") if row["people"] != 0}
    sexes = ["sex"] if peopled >= set(SEX_HEADINGS) else []
    if groups := [*sexes, *ages, *further]:
        yield f"Performance was also estimated by {listed(groups)}."
    if methods := study.values("recalibrations", "method"):
        ways = " or ".join(_RECALIBRATIONS[method] for method in methods)
        where = listed(
            in_sentence(study.heading("validation", name))
            for name in study.values("recalibrations", "validation")
        )
        yield f"For {where}, models were recalibrated with {ways} on the complementary log-log scale."
    if counts := [row["resamples"] for row in study.rows("optimism") if row["corrected"] is not None]:
        number = f"{max(counts)}" if len(set(counts)) == 1 else f"{min(counts)} to {max(counts)}"
        yield (
            "The apparent performance of refitted or recalibrated models was corrected for optimism with "
            f"{number} bootstrap samples {cite('harrell')}."
        )


def _was_run(statistic: Row) -> bool:
    return statistic["estimate"] is not None or bool(statistic["_hidden"])


def _estimated(study: Study, metric: str) -> bool:
    return any(map(_was_run, study.rows("validation", metric=metric)))


def _model(study: Study, cite: References, model: str) -> str:
    """A refit of this run has nothing to cite."""
    own = refit_name(model) in study.config.refits
    return f"“{study.model(model)}”" if own else cited_model(study, cite, model)


def _metrics(study: Study, cite: References) -> Iterator[str]:
    """A sentence for each aspect of performance, with the metrics that were estimated."""
    aspects: dict[str, list[Metric]] = {}
    for metric in in_print_order():
        if metric.measures and _estimated(study, metric.name):
            aspects.setdefault(metric.measures, []).append(metric)
    for aspect, metrics in aspects.items():
        used = (f"{one.methods} {cite(one.citation)}" if one.citation else one.methods for one in metrics)
        yield f"{aspect} was assessed by {listed(used)}."

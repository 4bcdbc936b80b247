"""The methods' paragraph on validations."""

from collections.abc import Iterable, Iterator

from cohortrisk.analyses.baseline.report.methods import baseline_methods
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.analyses.refit.config import refit_name
from cohortrisk.analyses.validation.config import AGE_SEX, held_out_id
from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.report.labels import (
    both_sexes,
    compared_against,
    deaths_compete,
    is_recalibration,
)
from cohortrisk.analyses.validation.report.metric_cells import in_print_order
from cohortrisk.report.cells import Row
from cohortrisk.report.meta_analysis import pooled_methods
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.sections.methods import cited_model
from cohortrisk.report.study import Study
from cohortrisk.wording import in_sentence, listed, percent_label, years

_RECALIBRATIONS = {"in_the_large": "a new intercept", "slope": "a new intercept and slope"}


def methods(study: Study, cite: References) -> Paragraphs:
    return baseline_methods(study, cite) | {"Validation.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    validations = study.config.validations
    sentences = []
    for name, given in validations.items():
        scored = study.rows("validation", validation=name, group="all", metric="mean_risk")
        models = [row["model"] for row in scored if _was_run(row) and row["model"] != AGE_SEX]
        models = [model for model in models if model not in map(held_out_id, given.refit_names())]
        named = [_model(study, cite, model) for model in models if not is_recalibration(study, model)]
        sentences.append(
            f"For {study.outcomes([given.outcome])} within {years(given.horizon)}{free_of(study, given)} we "
            + (f"evaluated {listed(named)}." if named else "could evaluate no model.")
        )
    yield from dict.fromkeys(sentences)
    if not _estimated(study, "mean_risk"):
        return
    yield _source_of_risks(study)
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
    yield from _horizons_and_outcomes(study)
    yield from _classification(study, cite)
    if study.rows("decision_curves"):
        yield f"Clinical utility was assessed by net benefit {cite('decisions')}."
    yield from _corrections(study, cite)
    yield from _sites(study, cite)


def _source_of_risks(study: Study) -> str:
    validations = study.config.validations.values()
    columns = sum(len(given.risk_columns()) for given in validations)
    source = "computed from each model's own formula"
    if columns == sum(len(given.models) for given in validations):
        source = "taken from the data as they had been computed"
    elif columns:
        source += ", or taken from the data as they had been computed,"
    return f"Risks were {source} and compared with a model of age and sex fitted to the same people."


def _for(study: Study, names: Iterable[str]) -> str:
    return f"For {listed(in_sentence(study.heading('validation', name)) for name in dict.fromkeys(names))}"


def _horizons_and_outcomes(study: Study) -> Iterator[str]:
    names = study.config.validations
    if capped := [
        n for n in names if study.rows("checks", check="reached_horizon", subject=f"validations.{n}")
    ]:
        yield f"{_for(study, capped)}, follow-up capped just short of the horizon was taken to reach it."
    if dated := [
        n for n in names if study.rows("checks", check="event_at_horizon", subject=f"validations.{n}")
    ]:
        yield f"{_for(study, dated)}, events dated on the anniversary of the horizon counted as within it."
    if rescaled := study.values("cautions", "name", analysis="validation", kind="rescaled_horizon"):
        yield f"{_for(study, rescaled)}, longer-term risks were rescaled by assuming a constant hazard."
    for name in names:
        if shared := compared_against(study, name):
            yield f"{_for(study, [name])}, {in_sentence(shared[0])}"
            yield from shared[1:]


def _classification(study: Study, cite: References) -> Iterator[str]:
    if limits := sorted(study.values("thresholds", "threshold")):
        percents = listed(f"{percent_label(limit)}%" for limit in limits)
        yield (
            f"Sensitivity, specificity and predictive values were estimated at predicted risks of {percents} "
            "or more, with any censoring weighted for."
        )
    if study.rows("model_differences"):
        indices = "the integrated discrimination improvement"
        if limits:
            indices += " and the categorical net reclassification improvement"
        yield f"Models were compared by paired differences, and by {indices} {cite('reclassification')}."


def _sites(study: Study, cite: References) -> Iterator[str]:
    for name in study.values("pooled", "validation"):
        given = study.config.validations[name]
        assert given.pool_by
        site = in_sentence(study.measure(study.measure_named(given.pool_by) or given.pool_by))
        yield f"{_for(study, [name])}, statistics were also pooled over the values of {site} {cite('sites')}."
        if any(
            study.rows("validation", validation=name, model=held_out_id(own)) for own in given.refit_names()
        ):
            yield "Each refitted model was also validated on each of them after being fitted on the others."
    if study.rows("pooled"):
        yield from pooled_methods(cite)


def _corrections(study: Study, cite: References) -> Iterator[str]:
    further = dict.fromkeys(
        in_sentence(study.measure(study.measure_named(text) or text))
        for given in study.config.validations.values()
        for text in given.groupings()
    )
    ages = ["age class"] if any(given.age_classes for given in study.config.validations.values()) else []
    sexes = ["sex"] if any(both_sexes(study, name) for name in study.config.validations) else []
    if groups := [*sexes, *ages, *further]:
        yield f"Performance was also estimated by {listed(groups)}."
    if methods := study.values("recalibrations", "method"):
        ways = " or ".join(_RECALIBRATIONS[method] for method in methods)
        where = _for(study, study.values("recalibrations", "validation"))
        yield f"{where}, models were recalibrated with {ways} on the complementary log-log scale."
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

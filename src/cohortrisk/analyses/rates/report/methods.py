"""The methods' paragraph on rates."""

from collections.abc import Iterator

from cohortrisk.analyses.rates.report.labels import classification_label
from cohortrisk.bands import age_labels
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.study import Study, ages_in_print
from cohortrisk.wording import in_sentence, listed

_CONVENTIONS = {
    "kahn": "kept its scheduled length (Kahn's convention)",
    "exact": "ended at the event (exact person-time)",
}


def methods(study: Study, cite: References) -> Paragraphs:
    return {"Incidence.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    rates = study.config.rates
    assert rates
    outcomes = study.values("flow", "name", analysis="rates")
    own_entry = study.config.people.own_entry
    start = "entry" if own_entry else "their first exam"
    yield (
        f"We estimated the incidence of {study.outcomes(outcomes)} in people free of that outcome at "
        f"{start}. Follow-up was cut at each exam into observation periods {cite('kahn')}."
    )
    if rates.classify:
        by = listed(
            (in_sentence(classification_label(study, name)) for name in rates.classify), separator="; "
        )
        yield f"Each period was classified from what was known when it began, by {by}."
        if own_entry and study.config.exams.measures and not study.config.exams.stop:
            yield "Before a person's first exam, what exams measure was classed as unknown."
    if rates.age_classes:
        ages = listed(map(ages_in_print, age_labels(rates.age_classes)))
        yield f"Its person-time was shared among the age classes {ages}."
    first, *others = (_CONVENTIONS[convention] for convention in rates.reported)
    yield (
        f"A period with an event {first}{''.join(f'; in a second analysis it {other}' for other in others)}."
    )
    if study.config.exams.stop and "kahn" in rates.conventions:
        yield "No period ran past the end of its interval of observation."
    if found := [name for name in outcomes if study.config.outcomes[name].detection == "exam"]:
        yield (
            f"Events of {study.outcomes(found)} were found only at exams, and dated at the middle of the "
            "period."
        )
    standard = "a given standard population" if rates.standard else "the cohort's own person-time"
    if rates.age_classes:
        yield (
            "Age-specific rates have exact Poisson intervals. Rates were standardised directly for age class "
            f"to {standard}, with gamma intervals {cite('gamma')}. Those of both sexes together were also "
            "standardised for sex, as the cohort's person-time was divided in each class."
        )
    else:
        yield (
            "Rates of each sex have exact Poisson intervals. Those of both together were standardised "
            f"directly for sex, but not for age, with gamma intervals {cite('gamma')}."
        )
    if any(row["ratio"] is not None for row in study.rows("rate_ratios")):
        yield (
            "Rate ratios and trends across categories were adjusted for sex and single year of age by "
            "Poisson regression."
        )
    if study.config.people.weight:
        yield "Rates were not weighted."

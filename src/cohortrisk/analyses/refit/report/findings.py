"""The refits in the report's opening."""

from collections.abc import Iterator

from cohortrisk.analyses.refit.config import FAMILIES
from cohortrisk.report.cells import count, p_value
from cohortrisk.report.document import Item
from cohortrisk.report.study import Study
from cohortrisk.wording import in_sentence, listed


def findings(study: Study) -> Iterator[Item]:
    sentences = list(_sentences(study))
    if sentences:
        yield Item(" ".join(sentences), "Refits.", "refits")


def _sentences(study: Study) -> Iterator[str]:
    for name, family in FAMILIES.items():
        fits = [
            f"{in_sentence(study.heading('refit', fit['refit']))} ({count(fit, 'events')} events in "
            f"{count(fit, 'people')} people)"
            for fit in study.rows("fits", family=name)
            if fit["log_likelihood"] is not None
        ]
        if fits:
            models = f"{family.label} models were" if len(fits) > 1 else f"A {family.label} model was"
            yield f"{models} fitted for {listed(fits)}."
    for fit in study.rows("fits"):
        if fit["added_p_value"] is not None:
            p, title = p_value(fit, "added_p_value").text, in_sentence(study.heading("refit", fit["refit"]))
            value = f"P {p[0]} {p[1:]}" if p[0] in "<>" else f"P = {p}"
            yield f"For {title}, the test of the terms added to “{study.model(fit['extends'])}” gave {value}."

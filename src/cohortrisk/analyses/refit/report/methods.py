"""The methods' paragraph on refits."""

from collections.abc import Iterator

from cohortrisk.analyses.baseline.report.methods import baseline_methods
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.study import Study
from cohortrisk.wording import in_sentence, listed


def methods(study: Study, cite: References) -> Paragraphs:
    return baseline_methods(study, cite) | {"Refits.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    fits = [fit for fit in study.rows("fits") if fit["engine"]]
    if not fits:
        return
    refits = [study.config.refits[fit["refit"]] for fit in fits]
    aims = [study.outcomes([given.outcome]) + free_of(study, given) for given in refits]
    engine = f" with lifelines {cite('lifelines')}" if all(f["engine"] == "lifelines" for f in fits) else ""
    yield (
        f"Weibull accelerated failure time models for {listed(dict.fromkeys(aims))} were fitted by "
        f"maximum likelihood{engine}. There was no automatic selection of terms."
    )
    if linked := [
        in_sentence(study.heading("refit", fit["refit"])) for fit in fits if fit["scale"] == "linked"
    ]:
        yield (
            f"For {listed(linked)} the logarithm of the scale was linear in the location, as in "
            f"Anderson's model {cite('anderson')}."
        )
    if any(fit["outcome"] != "death" for fit in fits):
        yield "Deaths from other causes were censored."

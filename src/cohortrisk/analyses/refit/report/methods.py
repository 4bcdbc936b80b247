"""The methods' paragraph on refits."""

from collections.abc import Iterator, Sequence

from cohortrisk.analyses.baseline.report.methods import baseline_methods
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.report.cells import Row
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.study import Study
from cohortrisk.wording import in_sentence, listed, years


def methods(study: Study, cite: References) -> Paragraphs:
    return baseline_methods(study, cite) | {"Refits.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    fits = [fit for fit in study.rows("fits") if fit["engine"]]
    if not fits:
        return
    for family, sentences in (("weibull", _weibull), ("cox", _cox), ("fine_gray", _fine_gray)):
        if own := [fit for fit in fits if fit["family"] == family]:
            yield from sentences(study, cite, own)
    censored = [fit for fit in fits if fit["family"] != "fine_gray"]
    if any(fit["outcome"] != "death" for fit in censored):
        others = "" if censored == fits else " in the other models"
        yield f"Deaths from other causes were censored{others}."
    yield "There was no automatic selection of terms."
    roles = study.values("coefficients", "_role")
    if "reference" in roles:
        yield "A category had a coefficient for each level but the reference, which the tables name."
    if "spline" in roles:
        yield (
            f"Splines were restricted cubic, with knots placed by Harrell's rules {cite('splines')} and "
            "given with the coefficients."
        )
    for fit in (fit for fit in fits if fit["extends"]):
        yield from _extension(study, cite, fit)


def _weibull(study: Study, cite: References, fits: Sequence[Row]) -> Iterator[str]:
    yield (
        f"Weibull accelerated failure time models for {_aims(study, fits)} were fitted by maximum "
        "likelihood, with Newton's method."
    )
    if confirmed := [fit for fit in fits if fit["engine"] == "lifelines"]:
        which = "In each case" if confirmed == fits else f"For {_titles(study, confirmed)}"
        yield (
            f"{which} lifelines {cite('lifelines')} was then started from that solution and confirmed it, "
            "and the coefficients are those that it returned."
        )
    if linked := [fit for fit in fits if fit["scale"] == "linked"]:
        yield (
            f"For {_titles(study, linked)} the logarithm of the scale was linear in the location, as in "
            f"Anderson's model {cite('anderson')}."
        )
    if linked != fits:
        yield "With a constant scale, hazard ratios were derived from the coefficients by the delta method."


def _cox(study: Study, cite: References, fits: Sequence[Row]) -> Iterator[str]:
    yield (
        f"Cox models {cite('cox')} for {_aims(study, fits)} were fitted to all follow-up by maximum partial "
        "likelihood, with Efron's method for ties in both the likelihood and the baseline hazard."
    )


def _fine_gray(study: Study, cite: References, fits: Sequence[Row]) -> Iterator[str]:
    yield (
        f"Fine-Gray models {cite('fine_gray')} for {_aims(study, fits)} were fitted to all follow-up, with "
        "death from other causes as a competing event, Breslow's method for ties, and censoring weights "
        "that did not depend on the terms. Their standard errors allow for the estimation of those weights."
    )


def _extension(study: Study, cite: References, fit: Row) -> Iterator[str]:
    citation = study.row("models", model=fit["extends"]).get("citation")
    source = f" {cite(citation)}" if citation else ""
    yield (
        f"For {_titles(study, [fit])} one term was ln(−ln(1 − risk)), with the risk at "
        f"{years(fit['extends_horizon'])} from “{study.model(fit['extends'])}”{source}."
    )
    if fit["added_chi2"] is not None:
        test = "a Wald test" if fit["aic"] is None else "a likelihood-ratio test"
        yield f"The other terms were tested together by {test}, against a model with that term alone."


def _aims(study: Study, fits: Sequence[Row]) -> str:
    refits = [study.config.refits[fit["refit"]] for fit in fits]
    return listed(dict.fromkeys(study.outcomes([given.outcome]) + free_of(study, given) for given in refits))


def _titles(study: Study, fits: Sequence[Row]) -> str:
    return listed(in_sentence(study.heading("refit", fit["refit"])) for fit in fits)

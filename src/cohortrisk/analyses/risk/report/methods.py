"""The methods' paragraph on risks."""

from collections.abc import Iterator

from cohortrisk.analyses.baseline.report.methods import baseline_methods
from cohortrisk.analyses.baseline.report.wording import free_of
from cohortrisk.analyses.risk.report.labels import heading, risk_types
from cohortrisk.report.part import Paragraphs
from cohortrisk.report.references import References
from cohortrisk.report.study import Study
from cohortrisk.wording import listed

_KAPLAN_MEIER = (
    "Kaplan EL, Meier P. Nonparametric estimation from incomplete observations. J Am Stat Assoc "
    "1958;53:457-481."
)
_AALEN_JOHANSEN = (
    "Aalen OO, Johansen S. An empirical transition matrix for non-homogeneous Markov chains based on "
    "censored observations. Scand J Stat 1978;5:141-150."
)
_GRAY = (
    "Gray RJ. A class of K-sample tests for comparing the cumulative incidence of a competing risk. Ann "
    "Stat 1988;16:1141-1154."
)


def methods(study: Study, cite: References) -> Paragraphs:
    return baseline_methods(study, cite) | {"Absolute risks.": _sentences(study, cite)}


def _sentences(study: Study, cite: References) -> Iterator[str]:
    entries = study.config.risks
    crude = [name for name in entries if "crude" in risk_types(study, name)]
    if crude:
        yield (
            f"The crude risk (cumulative incidence) of {_aims(study, crude)} was estimated by the "
            f"Aalen-Johansen method {cite(_AALEN_JOHANSEN)}, with deaths from other causes competing."
        )
    censored = any(keys.outcome != "death" for keys in entries.values())
    yield (
        f"The net risk of {_aims(study, list(entries))} was one minus the Kaplan-Meier estimate "
        f"{cite(_KAPLAN_MEIER)}{', with deaths from other causes censored' if censored else ''}."
    )
    if found := [k.outcome for k in entries.values() if study.config.outcomes[k.outcome].detection == "exam"]:
        yield f"Events of {study.outcomes(found)} were dated midway between two exams."
    if by_age := [f"“{heading(study, name)}”" for name, keys in entries.items() if keys.by_age]:
        yield (
            f"In {listed(by_age)}, age was the time scale, people entered at their age at baseline, "
            "and risk was conditional on being alive and free of the outcome at the starting age."
        )
    yield from _errors(study, crude)
    yield from _tests(study, cite)


def _aims(study: Study, names: list[str]) -> str:
    entries = (study.config.risks[name] for name in names)
    return listed(dict.fromkeys(study.outcomes([keys.outcome]) + free_of(study, keys) for keys in entries))


def _errors(study: Study, crude: list[str]) -> Iterator[str]:
    people, entries = study.config.people, study.config.risks
    has_design = any((people.weight, people.stratum, people.cluster))
    simple = [name for name, keys in entries.items() if not (has_design and keys.uses_design)]
    if len(simple) < len(entries):
        yield "Under the sample's design, standard errors were found by linearisation."
    if simple:
        opening = "Otherwise they" if len(simple) < len(entries) else "Standard errors"
        jackknife = ", and the infinitesimal jackknife's for crude risk" if set(simple) & set(crude) else ""
        yield f"{opening} were Greenwood's for net risk{jackknife}."
    yield "Intervals were formed on the complementary log-log scale."


def _tests(study: Study, cite: References) -> Iterator[str]:
    done = [row for row in study.rows("risk_tests") if row["chi2"] is not None]
    tests, errors = {row["test"] for row in done}, {row["errors"] for row in done}
    names = [f"Gray's test {cite(_GRAY)} for crude risk"] if "gray" in tests else []
    names += ["the log-rank test for net risk"] if "log_rank" in tests else []
    if names:
        yield f"Groups were formed at baseline, and compared over all follow-up by {listed(names)}."
    if "robust" in errors:
        yield "On the age scale, Gray's score had a robust variance, which allows for delayed entry."
    if "survey" in errors:
        yield "Under the sample's design, the scores were weighted and had a design-based variance."

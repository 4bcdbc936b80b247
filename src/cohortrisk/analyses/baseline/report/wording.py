"""Words for an entry that starts from a baseline."""

from cohortrisk.analyses.baseline.config import BaselineKeys
from cohortrisk.report.study import Place, Study


def baseline_entries(study: Study) -> dict[Place, BaselineKeys]:
    entries = study.config.entries()
    return {(one.analysis.name, one.name): one.keys for one in entries if isinstance(one.keys, BaselineKeys)}


def heading_by_outcome(study: Study, analysis: str, name: str, ending: str = "") -> str:
    """The entry's label; or its outcome's, if no other of its analysis has that outcome; or its name."""
    entries = baseline_entries(study)
    keys = entries[analysis, name]
    outcomes = [other.outcome for (kind, _), other in entries.items() if kind == analysis]
    if keys.label:
        return keys.label
    if outcomes.count(keys.outcome) > 1 or study.outcome(keys.outcome) == keys.outcome:
        return name
    return study.outcome(keys.outcome) + ending


def free_of(study: Study, keys: BaselineKeys) -> str:
    """' (in people also free of stroke)', or nothing."""
    others = [name for name in keys.free_of if name != keys.outcome]
    return f" (in people also free of {study.outcomes(others)})" if others else ""


def is_weighted(study: Study, analysis: str, name: str) -> bool:
    return baseline_entries(study)[analysis, name].uses_design and study.config.people.weight is not None


def basis(study: Study, analysis: str, name: str) -> list[str]:
    """What a table or figure must say of weights and imputation to be read on its own."""
    notes = []
    if is_weighted(study, analysis, name):
        notes.append("Estimates use the sample's weights, and counts do not.")
    if imputations := study.imputations(analysis, name):
        notes.append(f"Missing inputs were imputed {imputations} times.")
    return notes

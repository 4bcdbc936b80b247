"""The words for a validation and its groups, and what the tables say of its models."""

from cohortrisk.analyses.baseline.report.groups import group_in_print
from cohortrisk.analyses.baseline.report.wording import heading_by_outcome
from cohortrisk.report.study import SEX_HEADINGS, Study
from cohortrisk.wording import years


def heading(study: Study, name: str) -> str:
    return heading_by_outcome(
        study, "validation", name, f" at {years(study.config.validations[name].horizon)}"
    )


def group_label(study: Study, validation: str, group: str) -> str:
    return group_in_print(study, group, study.row("_groups", validation=validation, group=group))


def is_recalibration(study: Study, model: str) -> bool:
    """Whether a validation made this model from another."""
    return study.row("models", model=model).get("_recalibrates") is not None


def deaths_compete(study: Study, validation: str) -> bool:
    """Whether some model is judged against a risk in which other deaths compete."""
    return bool(study.rows("validation", validation=validation, _deaths_compete=True))


def both_sexes(study: Study, validation: str) -> list[str]:
    """The two sexes, or nothing if one has nobody: the other is then the same as everyone."""
    peopled = {row["group"] for row in study.rows("validation", validation=validation) if row["people"] != 0}
    return list(SEX_HEADINGS) if peopled >= set(SEX_HEADINGS) else []


def compared_against(study: Study, validation: str) -> list[str]:
    """Two sentences on the outcome that the models share, if some predict another."""
    rows = study.rows("validation", validation=validation, group="all")
    shared = {row["risk_type"] for row in rows if row["metric"] == "auc" and row["risk_type"]}
    if len({row["risk_type"] for row in rows if row["risk_type"]}) < 2 or len(shared) != 1:
        return []
    meaning = "other deaths compete" if "crude" in shared else "other deaths are censored"
    return [
        f"All models are compared against {shared.pop()} risk, in which {meaning}.",
        "Calibration is against the kind of risk that each model predicts.",
    ]


def distinct_groups(study: Study, validation: str) -> list[str]:
    """The groups, less those by sex if there is only one sex: they repeat the others."""
    groups = study.values("validation", "group", validation=validation)
    if both_sexes(study, validation):
        return groups
    return [
        group for group in groups if not study.row("_groups", validation=validation, group=group).get("sex")
    ]

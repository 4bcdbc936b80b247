"""The validations in the report's opening, and in the terminal."""

from collections.abc import Iterator

from cohortrisk.analyses.baseline.report.wording import is_weighted
from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.analyses.validation.report.labels import compared_against, is_recalibration
from cohortrisk.report.cells import Number, Row, count, decimal, in_prose, interval, p_value
from cohortrisk.report.document import Item
from cohortrisk.report.meta_analysis import pooled_in_prose
from cohortrisk.report.sections.characteristics import follow_up_row
from cohortrisk.report.study import Study, anchor
from cohortrisk.wording import in_sentence, listed, years


def findings(study: Study) -> Iterator[Item]:
    for name, given in study.config.validations.items():
        aucs = study.rows("validation", validation=name, group="all", metric="auc")
        estimated = [row for row in aucs if row["estimate"] is not None]
        heading, text = study.heading("validation", name), "No AUC could be reported. The section says why."
        if own := [row for row in estimated if row["model"] != AGE_SEX]:
            outcome = in_sentence(study.outcome(given.outcome))
            named = "" if outcome.casefold() in heading.casefold() else f" ({outcome})"
            text = (
                f"{count(own[0], 'events')} of {count(own[0], 'people')} people had the event{named} within "
                f"{years(given.horizon)}. {_performance(study, own[0])}{_calibration_test(study, own[0])}"
            )
            others = [r for r in own[1:] if not is_recalibration(study, r["model"])]
            text += _compared(others, [row for row in estimated if row["model"] == AGE_SEX])
            text += "".join(f" {sentence}" for sentence in compared_against(study, name)[:1])
            text += _across_sites(study, own[0])
            if is_weighted(study, "validation", name):
                text += " The statistics are weighted."
            if study.imputations("validation", name):
                text += " Missing inputs were imputed."
            if follow_up := follow_up_row(study, "validation", name):
                text += f" Median follow-up was {decimal(follow_up, 'median', 1)} years."
        yield Item(text, f"{heading}.", anchor("validation", name))


def _performance(study: Study, auc: Row) -> str:
    """Of the model that the config lists first: to pick the best would flatter it."""
    model = auc["model"]
    ratio = _statistic(study, auc, "observed_expected")
    text = f"“{study.model(model)}” had {'an apparent' if auc['_apparent'] else 'an'} AUC of "
    text += in_prose(interval(auc, "estimate", 3))
    if ratio.get("estimate") is None:
        return f"{text}."
    low, high = ratio["ci_low"], ratio["ci_high"]
    verdict = ": fewer events than it predicted" if high is not None and round(high, 2) < 1 else ""
    verdict = ": more events than it predicted" if low is not None and round(low, 2) > 1 else verdict
    text += f" and an observed/expected ratio of {interval(ratio, 'estimate', 2)}"
    adjusted = _statistic(study, auc, "observed_expected_adjusted")
    cautioned = study.rows(
        "cautions", analysis="validation", name=auc["validation"], kind="censoring_by_risk"
    )
    if cautioned and adjusted["estimate"] is not None:
        return f"{text}, or {interval(adjusted, 'estimate', 2)} if censoring may depend on risk."
    return f"{text}{verdict}."


def _calibration_test(study: Study, auc: Row) -> str:
    row = _statistic(study, auc, "calibration_test")
    if row.get("p_value") is None or row["_apparent"]:
        return ""
    verdict = ": evidence of miscalibration" if row["p_value"] < 0.05 else ""
    return f" Over groups of risk, the modified GND test had a P value of {p_value(row)}{verdict}."


def _statistic(study: Study, auc: Row, metric: str) -> Row:
    return study.row(
        "validation", validation=auc["validation"], model=auc["model"], group="all", metric=metric
    )


def _across_sites(study: Study, auc: Row) -> str:
    row = study.row("pooled", validation=auc["validation"], model=auc["model"], metric="auc")
    if row.get("estimate") is None:
        return ""
    pooled = pooled_in_prose(row, 3)
    return f" Pooled over the sites, the AUC of “{study.model(auc['model'])}” was {pooled}."


def _compared(others: list[Row], reference: list[Row]) -> str:
    parts = []
    if others:
        ends = dict.fromkeys(str(Number(end(row["estimate"] for row in others), 3)) for end in (min, max))
        which = "the other model" if len(others) == 1 else f"the {len(others)} other models"
        flattered = " (apparent, if refitted)" if any(row["_apparent"] for row in others) else ""
        parts.append(f"{' to '.join(ends)} for {which}{flattered}")
    parts += [f"{decimal(row, 'estimate', 3)} for age and sex alone (apparent)" for row in reference]
    return f" The AUC was {listed(parts)}." if parts else ""


def summary(study: Study) -> Iterator[str]:
    """Each model's AUC."""
    for row in study.rows("validation", group="all", metric="auc"):
        if row["model"] == AGE_SEX:
            continue
        if row["estimate"] is None:
            value = f"not estimated ({' '.join(row['note'] or ())})"
        else:
            value = f"{row['estimate']:.3f} (apparent)" if row["_apparent"] else f"{row['estimate']:.3f}"
        yield f"{row['validation']}: {row['model']}, AUC {value}"

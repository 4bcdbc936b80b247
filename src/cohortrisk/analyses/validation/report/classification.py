"""A validation at a guideline's thresholds: accuracy, reclassification, and the indices made from it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.analyses.validation.report.labels import compared_against, group_label
from cohortrisk.analyses.validation.report.performance import ValidationTables
from cohortrisk.bands import category_labels
from cohortrisk.report.cells import PERCENT, Cell, Row, count, interval, p_value
from cohortrisk.report.document import Column, Line, Table, line, under
from cohortrisk.wording import percent_label

_SHARES = {
    "above": "At or above",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "PPV",
    "npv": "NPV",
}
_INDICES = {"nri_events": "Events", "nri_nonevents": "Non-events", "nri": "Overall"}
_WEIGHTED = "Cases and controls are weighted for any censoring, as in the AUC."


def thresholds(tables: ValidationTables) -> Iterator[Table]:
    """In everyone for every model, and then by sex."""
    study, limits = tables.study, tables.given.thresholds

    def rows(model: str, group: str) -> Iterator[Line]:
        place = {"validation": tables.name, "model": model, "group": group}
        for limit in limits if study.rows("thresholds", **place) else ():
            found = (study.row("thresholds", **place, threshold=limit, metric=metric) for metric in _SHARES)
            yield line(f"{percent_label(limit)}%", *(interval(row, "estimate", 1, PERCENT) for row in found))

    columns = [Column(f"{label} (%)") for label in _SHARES.values()]
    notes = [
        "Positive is a predicted risk at or above the threshold. PPV and NPV are the positive and negative "
        "predictive values. Brackets hold 95% confidence intervals.",
        _WEIGHTED,
        *compared_against(study, tables.name),
    ]
    everyone = [row for model in tables.models for row in under(study.model(model), list(rows(model, "all")))]
    yield tables.table(
        "thresholds", "classification at thresholds of risk", "Threshold", columns, everyone, notes, False
    )
    by_sex = [
        row
        for model in tables.models
        for sex in tables.sexes
        for row in under(
            f"{study.model(model)}: {group_label(study, tables.name, sex).lower()}", list(rows(model, sex))
        )
    ]
    yield tables.table(
        "thresholds-sex", "classification at thresholds, by sex", "Threshold", columns, by_sex, notes
    )


def improvements(tables: ValidationTables) -> Table:
    """The IDI and, with thresholds, the NRI."""
    study, place, lines = tables.study, {"validation": tables.name, "group": "all"}, []
    indices = _INDICES if tables.given.thresholds else {}
    for model in study.values("model_differences", "model", **place):
        inner = []
        for reference in study.values("model_differences", "reference", **place, model=model):
            pair = place | {"model": model, "reference": reference}
            cells = []
            for metric in (*indices, "idi"):
                row = study.row("model_differences", **pair, metric=metric)
                cells.append(interval(row, "difference", 2 if metric == "idi" else 1, PERCENT))
                if metric in ("nri", "idi"):
                    cells.append(p_value(row))
            inner.append(line(f"against {study.model(reference)}", *cells))
        lines += under(study.model(model), inner)
    columns = [Column(text, "NRI (%)") for text in (*indices.values(), "P") if indices]
    columns += [Column(text, "IDI (%)") for text in ("Estimate", "P")]
    notes = [
        "The integrated discrimination improvement (IDI) is the gain in mean risk of cases over controls."
    ]
    if indices:
        classes = ", ".join(_classes(tables.given.thresholds))
        notes.append(
            "The net reclassification improvement (NRI) is the net share of cases who move to a higher class "
            f"of risk ({classes}), plus that of controls who move to a lower."
        )
    notes += [
        _WEIGHTED,
        "These indices can favour a miscalibrated model. To choose between models, read net benefit in the "
        "decision curves.",
        *compared_against(study, tables.name),
    ]
    title = "reclassification and discrimination improvement" if indices else "discrimination improvement"
    return tables.table("improvements", title, "Models", columns, lines, notes)


def reclassification(tables: ValidationTables) -> Table:
    """A cross-table for each pair of models. Age and sex alone is in it only beside a lone model."""
    study, place = tables.study, {"validation": tables.name, "group": "all"}
    limits, rows = tables.given.thresholds, study.rows("reclassification", **place)
    pairs = list(dict.fromkeys((row["model"], row["reference"]) for row in rows))
    pairs = [pair for pair in pairs if pair[1] != AGE_SEX] or pairs
    words = dict(zip(category_labels(limits), _classes(limits), strict=True)) if limits else {}
    lines = []
    for model, reference in pairs:
        inner = [
            line(f"{words[row['reference_class']]} → {words[row['model_class']]}", *_cells(row))
            for row in study.rows("reclassification", **place, model=model, reference=reference)
            if row["people"] != 0
        ]
        lines += under(f"From {study.model(reference)} to {study.model(model)}", inner)
    columns = [Column("People"), Column("Events"), Column("Observed risk, % (95% CI)")]
    notes = [
        "People and events are counts. Observed risk allows for any censoring. A pair of classes that holds "
        "nobody is left out.",
        *compared_against(study, tables.name),
    ]
    return tables.table("reclassification", "reclassification", "Class of risk", columns, lines, notes)


def _cells(row: Row) -> list[Cell]:
    return [count(row, "people"), count(row, "events"), interval(row, "observed_risk", 1, PERCENT)]


def _classes(limits: Sequence[float]) -> list[str]:
    """'<5%', '5 to <20%' and '≥20%'."""
    ends = list(map(percent_label, limits))
    return [f"<{ends[0]}%", *(f"{low} to <{high}%" for low, high in pairwise(ends)), f"≥{ends[-1]}%"]

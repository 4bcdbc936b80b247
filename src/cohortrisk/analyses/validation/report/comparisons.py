"""A validation's models against each other, against published figures, and after correction."""

from collections.abc import Iterator
from dataclasses import replace

from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.analyses.validation.metrics.records import METRICS, metric_named
from cohortrisk.analyses.validation.report.labels import compared_against, group_label
from cohortrisk.analyses.validation.report.metric_cells import columns_of, definitions, factor_of
from cohortrisk.analyses.validation.report.performance import ValidationTables
from cohortrisk.report.cells import (
    Cell,
    Row,
    count,
    decimal,
    interval,
    p_value,
)
from cohortrisk.report.document import Column, Line, Table, line, under


def published(tables: ValidationTables) -> Iterator[Table]:
    """Each statistic that another study gave, beside ours and that of age and sex alone."""
    study = tables.study
    for metric in study.values("published_validation", "metric", validation=tables.name):
        statistic, place = metric_named(metric), {"validation": tables.name, "metric": metric}
        lines = []
        for model in study.values("published_validation", "model", **place):
            inner = []
            for group in dict.fromkeys(
                [*tables.groups, *study.values("published_validation", "group", **place)]
            ):
                row = {
                    **study.row("published_validation", **place, model=model, group=group),
                    "group": group,
                }
                theirs = [_as_given(row, "estimate", factor_of(statistic))]
                theirs.append(
                    p_value(row) if statistic.is_test else _as_given(row, "se", factor_of(statistic))
                )
                counts = study.row("validation", validation=tables.name, model=model, group=row["group"])
                ours = tables.cells(model, row["group"], [statistic])
                ours += [] if statistic.is_test else tables.cells(AGE_SEX, row["group"], [statistic])
                inner.append(
                    line(
                        group_label(study, tables.name, row["group"]),
                        count(counts, "people"),
                        count(counts, "events"),
                        *ours,
                        *theirs,
                    )
                )
            lines += under(study.model(model), inner)
        headings = (
            ("χ² (df)", "P", "χ²", "P")
            if statistic.is_test
            else ("Model (95% CI)", "Age and sex alone (95% CI)", "Model", "SE")
        )
        parts = ("χ²", "df") if statistic.is_test else Column.parts
        spans = ["This cohort"] * 4 + ["Published"] * 2
        columns = [
            Column(text, span, parts)
            for text, span in zip(("People", "Events", *headings), spans, strict=True)
        ]
        sources = "; ".join(
            text.rstrip(".") for text in study.values("published_validation", "source", **place)
        )
        notes = [*definitions([statistic]), f"Published: {sources}."]
        yield tables.table(
            f"published-{metric}",
            f"{statistic.label} beside published values",
            "Group",
            columns,
            lines,
            notes,
            False,
        )


def differences(tables: ValidationTables) -> Table:
    study, place, lines = tables.study, {"validation": tables.name, "group": "all"}, []
    compared = [metric for metric in METRICS if metric.compared]
    for model in study.values("model_differences", "model", **place):
        inner = []
        for reference in study.values("model_differences", "reference", **place, model=model):
            cells = []
            for metric in compared:
                row = study.row(
                    "model_differences", **place, model=model, reference=reference, metric=metric.name
                )
                cells += [interval(row, "difference", metric.digits, factor_of(metric)), p_value(row)]
            inner.append(line(f"minus {study.model(reference)}", *cells))
        lines += under(study.model(model), inner)
    columns = [Column(text, one.label) for one in compared for text in ("Difference (95% CI)", "P")]
    note = (
        "Differences are paired, in the same people. P values allow neither for the number of "
        "comparisons nor for a model's having been fitted to these people."
    )
    notes = [note, *compared_against(study, tables.name)]
    return tables.table("differences", "differences between models", "Models", columns, lines, notes)


def optimism(tables: ValidationTables) -> Table:
    study, lines = tables.study, []
    metrics = list(map(metric_named, study.values("optimism", "metric", validation=tables.name)))
    for model in study.values("optimism", "model", validation=tables.name):
        rows = [
            study.row("optimism", validation=tables.name, model=model, metric=metric.name)
            for metric in metrics
        ]
        inner = []
        for column in ("apparent", "corrected"):
            shown = zip(rows, metrics, strict=True)
            cells = [interval(row, column, how.digits, factor_of(how)) for row, how in shown]
            inner.append(
                line(
                    column.capitalize(),
                    *(cells if column == "corrected" else (replace(c, note=None) for c in cells)),
                )
            )
        errors = (
            decimal(row, "simulation_se", how.digits + 1, factor_of(how))
            for row, how in zip(rows, metrics, strict=True)
        )
        lines += under(study.model(model), [*inner, line("Simulation error", *errors)])
    most = max(filter(None, study.values("optimism", "resamples", validation=tables.name)), default=0)
    note = (
        f"Corrected values take away the mean optimism over {most} bootstrap samples, in each of which "
        "the model was made again. The simulation error is the standard error of that mean: how much another "
        "seed would move the corrected value."
    )
    return tables.table(
        "optimism", "correction for optimism", "Model", columns_of(metrics), lines, [note], False
    )


def recalibrations(tables: ValidationTables) -> Table:
    methods = {"in_the_large": "In the large", "slope": "Intercept and slope"}
    lines = []
    for row in tables.study.rows("recalibrations", validation=tables.name):
        cells = [decimal(row, column, 3) for column in ("intercept", "intercept_se", "slope", "slope_se")]
        lines.append(
            Line(tables.study.model(row["model"]), [Cell(methods[row["method"]]), *cells], note=row["note"])
        )
    columns = [
        Column("Method", prose=True),
        *(Column(text, span) for span in ("Intercept", "Slope") for text in ("Estimate", "SE")),
    ]
    note = "ln(−ln(1 − new risk)) = intercept + slope × ln(−ln(1 − risk)). SE is the standard error."
    return tables.table("recalibrations", "recalibration", "Model", columns, lines, [note], False)


def _as_given(row: Row, column: str, scale: float) -> Cell:
    """A published value, with no more decimals than it came with."""
    digits = len(f"{(row.get(column) or 0) * scale:.6f}".rstrip("0").partition(".")[2])
    return decimal(row, column, digits, scale)

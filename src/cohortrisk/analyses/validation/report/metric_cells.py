"""A metric's columns and cells in the report, from its record."""

from collections.abc import Iterable

from cohortrisk.analyses.validation.metrics.metric import Metric
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.report.cells import PERCENT, Cell, Number, Row, empty, interval, numbers, p_value
from cohortrisk.report.document import Column


def in_print_order() -> list[Metric]:
    """Tests come after estimates."""
    return sorted(METRICS, key=lambda metric: metric.is_test)


def factor_of(metric: Metric) -> float:
    return PERCENT if metric.percent else 1


def columns_of(metrics: Iterable[Metric]) -> list[Column]:
    columns = []
    for metric in metrics:
        if metric.is_test:
            columns += [Column("χ² (df)", metric.label, parts=("χ²", "df")), Column("P", metric.label)]
        else:
            columns.append(Column(metric.label))
    return columns


def cells_of(metric: Metric, row: Row) -> list[Cell]:
    if not metric.is_test:
        return [interval(row, "estimate", metric.digits, factor_of(metric))]
    if row.get("estimate") is None:
        return [empty(row), p_value(row)]
    value, df = Number(row["estimate"], metric.digits), Number(row["df"], 0)
    return [numbers("{} ({})", value, df, note=row["note"]), p_value(row)]


def definitions(metrics: Iterable[Metric]) -> list[str]:
    return [metric.definition for metric in metrics if metric.definition]

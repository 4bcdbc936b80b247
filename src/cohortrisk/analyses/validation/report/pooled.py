"""The report's tables and forest plots of pooled validation statistics."""

from collections.abc import Callable, Iterator, Sequence

from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.report.cells import Row
from cohortrisk.report.document import Block, Figure, Line, Table, line, under
from cohortrisk.report.meta_analysis import (
    Pooled,
    forest_plots,
    pooled_cells,
    pooled_columns,
    pooled_notes,
)

_STATISTIC = ("model", "group", "metric", "risk_type")
_IDEAL = {"logit": None, "log": 1, "linear": 1}
"""Where a forest plot has its line: O/E and slopes should be 1."""


def pooled_blocks(
    pooled: Sequence[Row],
    studies: Sequence[Row],
    name: str,
    title: str,
    model_label: Callable[[str], str] = str,
    group_label: Callable[[str], str] = str,
) -> list[Block]:
    """From one validation's rows of `pooled`, and of its studies. `name` goes into the names of files."""
    any_crude = any(row["risk_type"] == "crude" for row in pooled)

    def heading(row: Row) -> str:
        """Says which outcome the row was scored against, unless that is net risk throughout."""
        return f" ({row['risk_type'] or 'unknown'} risk)" if any_crude else ""

    def lines(rows: Sequence[Row], label: Callable[[Row], str]) -> Iterator[Line]:
        for words in dict.fromkeys(map(label, rows)):
            own = [(row, metric_named(row["metric"])) for row in rows if label(row) == words]
            yield from under(
                words, [line(one.label + heading(row), *pooled_cells(row, one.digits)) for row, one in own]
            )

    def table(stem: str, words: str, found: Iterator[Line], supplementary: bool) -> Table:
        metrics = [metric_named(metric) for metric in dict.fromkeys(row["metric"] for row in pooled)]
        notes = [
            *pooled_notes("the logit scale for AUC and C, the log scale for O/E, and a slope's own scale"),
            *(metric.definition for metric in metrics if metric.definition),
        ]
        caption, columns = f"{title}: {words}", pooled_columns()
        return Table(f"{stem}-{name}", caption, "Model", columns, list(found), notes, supplementary)

    everyone = [row for row in pooled if row["group"] == "all"]
    groups = [row for row in pooled if row["group"] != "all"]
    by_model = lines(everyone, lambda row: model_label(row["model"]))
    by_group = lines(groups, lambda row: f"{model_label(row['model'])}: {group_label(row['group'])}")
    return [
        table("pooled", "pooled performance", by_model, supplementary=False),
        *_figures(everyone, studies, name, title, lambda row: model_label(row["model"]) + heading(row)),
        table("pooled-groups", "pooled performance in subgroups", by_group, supplementary=True),
    ]


def _key(row: Row) -> tuple[str | None, ...]:
    return tuple(row.get(column) for column in _STATISTIC)


def _figures(
    pooled: Sequence[Row], studies: Sequence[Row], name: str, title: str, label: Callable[[Row], str]
) -> Iterator[Figure]:
    for metric in map(metric_named, dict.fromkeys(row["metric"] for row in pooled)):
        if metric.pooled != "with_forest_plot":
            continue
        rows = [row for row in pooled if row["metric"] == metric.name]
        parts = [
            Pooled(
                label(row) + (", apparent" if row["_apparent"] else ""),
                row,
                [one for one in studies if _key(one) == _key(row)],
            )
            for row in rows
        ]
        stem, caption = f"forest-{name}-{metric.name}", f"{title}: {metric.label} in each study, and pooled"
        yield from forest_plots(parts, stem, caption, metric.label, metric.digits, _IDEAL[rows[0]["scale"]])

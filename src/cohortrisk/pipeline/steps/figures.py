"""Draws a share of the report's figures."""

from cohortrisk.pipeline.report_inputs import document_of
from cohortrisk.pipeline.task import Task
from cohortrisk.report.drawing import save_chart


def figures(task: Task) -> None:
    document = document_of(task)
    for figure in document.figures[task.settings["shard"] :: task.settings["shards"]]:
        name = f"figures/{figure.name}"
        with task.publishing(f"{name}.svg") as svg, task.publishing(f"{name}.png") as png:
            save_chart(figure.chart, document.label, svg, png)

"""Writes report.html, and the summary for the terminal."""

from cohortrisk.pipeline.report_inputs import document_of, figure_files
from cohortrisk.pipeline.task import SUMMARY, Task
from cohortrisk.report.page import render_page


def page(task: Task) -> None:
    document = document_of(task)
    with task.publishing("report.html") as path:
        path.write_text(render_page(document, figure_files(task, ".svg")), encoding="utf-8")
    with task.writing(SUMMARY) as path:
        path.write_text("\n".join(document.summary), encoding="utf-8")

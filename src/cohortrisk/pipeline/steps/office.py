"""Writes the Word document and the Excel workbook."""

from cohortrisk.pipeline.report_inputs import document_of, figure_files
from cohortrisk.pipeline.task import Task
from cohortrisk.report.word import write_word
from cohortrisk.report.workbook import write_workbook


def office(task: Task) -> None:
    document = document_of(task)
    with task.publishing("report.docx") as path:
        write_word(document, figure_files(task, ".png"), path)
    with task.publishing("tables.xlsx") as path:
        write_workbook(document, path)

"""Writes the Word document or the Excel workbook."""

from cohortrisk.pipeline.report_inputs import document_of, figure_files
from cohortrisk.pipeline.task import Task
from cohortrisk.report.word import write_word
from cohortrisk.report.workbook import write_workbook


def office(task: Task) -> None:
    with task.publishing(task.settings["file"]) as path:
        if path.suffix == ".docx":
            write_word(document_of(task), figure_files(task, ".png"), path)
        else:
            write_workbook(document_of(task), path)

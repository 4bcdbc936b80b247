"""The report's tables as an Excel workbook: a sheet for each, with unrounded numbers in the cells."""

from datetime import datetime
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from cohortrisk.report.cells import Cell, Number
from cohortrisk.report.document import Document, Section, Table, printable

_FIRST_HEADING = 3
_WARM = "#8A3B00"


def write_workbook(document: Document, path: Path) -> None:
    with Workbook(path, {"in_memory": True}) as book:
        # A fixed date, so that the same tables give the same file.
        book.set_properties({"title": printable(document.title), "created": datetime(2000, 1, 1)})
        writer = _Writer(book, document)
        tables = sorted(document.tables, key=lambda table: table.supplementary)
        writer.contents(tables)
        for table in tables:
            writer.table(table)


class _Writer:
    def __init__(self, book: Workbook, document: Document) -> None:
        self.book, self.document = book, document
        self.look = cache(lambda **properties: book.add_format(properties))

    def text(self, sheet: Any, row: int, column: int, text: str, **look: Any) -> None:
        """Always a string: never a formula, a link, a number or the markup of rich text."""
        text = printable(text)
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would pass this on as XML.
        sheet.write_string(row, column, text, self.look(**look))

    def sheet(self, name: str, title: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        self.text(sheet, 0, 0, title, bold=True, font_size=12)
        self.text(sheet, 1, 0, self.document.label, bold=True, font_color=_WARM)
        return sheet

    def contents(self, tables: list[Table]) -> None:
        sheet = self.sheet("Contents", self.document.title)
        sheet.set_column(0, 0, 12)
        sheet.set_column(1, 1, 110)
        self.text(sheet, 2, 0, self.document.note)
        first = _FIRST_HEADING + 1
        if self.document.alert:
            first = self.alert(sheet, first, self.document.alert) + 1
        for row, table in enumerate(tables, first):
            sheet.write_url(row, 0, f"internal:'{table.number}'!A1", string=table.number)
            self.text(sheet, row, 1, table.title)

    def alert(self, sheet: Any, top: int, section: Section) -> int:
        """Write its paragraphs, and give the next row."""
        self.text(sheet, top, 0, section.title, bold=True, font_color=_WARM, valign="top")
        paragraphs = [f"{item.lead} {item.words}".strip() for item in section.paragraphs()]
        for row, paragraph in enumerate(paragraphs, top):
            self.text(sheet, row, 1, paragraph, text_wrap=True, valign="top", bg_color="#FFF8EB")
        return top + len(paragraphs)

    def table(self, table: Table) -> None:
        """A cell such as '0.71 (0.68 to 0.74)' takes a column for each number. Footnote marks come last."""
        sheet = self.sheet(table.number, f"{table.number}. {table.title}")
        filled = [row.cells for row in table.lines if row.cells]
        sizes = [max([1, *(len(cells[k].numbers) for cells in filled)]) for k in range(len(table.columns))]
        starts = [1 + sum(sizes[:k]) for k in range(len(sizes) + 1)]
        top = self.headings(sheet, table, sizes, starts)
        for at, row in enumerate(table.lines, top):
            self.text(sheet, at, 0, row.label, bold=not row.cells, indent=int(row.indented))
            for column, start, cell in zip(table.columns, starts, row.cells, strict=False):
                self.cell(sheet, at, start, cell, column.prose)
            notes = dict.fromkeys([row.note, *(cell.note for cell in row.cells)])
            if marks := [table.marks[note] for note in notes if note]:
                self.text(sheet, at, starts[-1], ", ".join(marks), indent=1)
        for at, (mark, note) in enumerate(table.footnotes, top + len(table.lines) + 1):
            self.text(sheet, at, 0, f"{mark} {note}".strip(), font_size=9, font_color="#566070")
        sheet.set_column(0, 0, min(max([12, *(len(r.label) + 3 for r in table.lines if r.cells)]), 60))
        sheet.freeze_panes(top, 1)

    def headings(self, sheet: Any, table: Table, sizes: list[int], starts: list[int]) -> int:
        """Write them, each column's in full so that a program can read them, and give the next row."""
        look = {"bold": True, "top": 1, "bottom": 1, "text_wrap": True, "valign": "bottom"}
        self.text(sheet, _FIRST_HEADING, 0, table.stub, **look)
        for column, size, start in zip(table.columns, sizes, starts, strict=False):
            sheet.set_column(start, start + size - 1, 45 if column.prose else 16)
            for part in range(size):
                names = column.span, column.heading, column.parts[part] if size > 1 else ""
                side = "left" if column.prose else "right"
                self.text(
                    sheet, _FIRST_HEADING, start + part, "\n".join(filter(None, names)), align=side, **look
                )
        if table.marks:
            self.text(sheet, _FIRST_HEADING, starts[-1], "Notes", indent=1, **look)
        return _FIRST_HEADING + 1

    def cell(self, sheet: Any, row: int, start: int, cell: Cell, prose: bool) -> None:
        if not cell.numbers and cell.text:
            self.text(sheet, row, start, cell.text, align="left" if prose else "right", text_wrap=prose)
        for column, number in enumerate(cell.numbers, start):
            if isfinite(number.value):
                sheet.write_number(row, column, number.value, self.look(num_format=_format(number, cell)))
            else:
                self.text(sheet, row, column, str(number), align="right")


def _format(number: Number, cell: Cell) -> str:
    if cell.text.startswith("<"):
        return "0.0E+00"
    return "#,##0" + ("." + "0" * number.digits if number.digits else "")

"""The outlines of the sheets of an OpenDocument workbook."""

import re
import zipfile
from xml.parsers import expat

from cohortrisk.cohort.files.sheets.outline import Outline, Range

_MOST_COLUMNS = 1 << 14
_NAME = re.compile(rb"""<table:table\s[^>]*?table:name=(?:"[^"]*"|'[^']*')""")
_TELLING = re.compile(rb"""-(?:spanned=["'](?!1["'])|repeated=["']\d{3})""")
"""A merged range, or a gap of a hundred rows or columns."""


def outlines(archive: zipfile.ZipFile) -> dict[str, Outline]:
    content, sheets = archive.read("content.xml"), _Sheets()
    if not _TELLING.search(content):  # Only the sheets' names are needed, which saves most of the time.
        content = b"<sheets>%b</sheets>" % b"".join(start + b"/>" for start in _NAME.findall(content))
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = sheets.start, sheets.end
    parser.Parse(content, True)
    return sheets.found


class _Sheets:
    """Cells have no addresses: each follows the one before, and a run of equal ones is written once."""

    def __init__(self) -> None:
        self.found: dict[str, Outline] = {}
        self.sheet = Outline()
        self.row = self.column = self.rows = 0
        self.filled: list[int] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif tag == "table:table-row":
            self.rows, self.column, self.filled = int(attributes.get("table:number-rows-repeated", 1)), 0, []
        elif tag == "table:table":
            self.sheet = self.found[attributes.get("table:name", "")] = Outline()
            self.row = 0

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.sheet.add_rows(self.row, self.rows, self.filled)
            self.row += self.rows

    def _cell(self, attributes: dict[str, str]) -> None:
        first = self.column
        self.column += int(attributes.get("table:number-columns-repeated", 1))
        if "office:value-type" not in attributes:
            return
        self.filled += range(first, min(self.column, first + _MOST_COLUMNS))
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height * width > 1:
            bottom = self.row + max(height, self.rows) - 1
            self.sheet.merged.append(Range(self.row, bottom, first, first + width - 1))

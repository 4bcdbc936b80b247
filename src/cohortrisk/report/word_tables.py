"""A table as WordprocessingML. python-docx takes a millisecond to fill a cell, and a report has thousands."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from cohortrisk.report.cells import Cell
from cohortrisk.report.document import Line, Table, printable

_RULE = 'w:val="single" w:sz="{}" w:space="0" w:color="000000"'
_UNDERLINED = f"<w:tcBorders><w:bottom {_RULE.format(4)}/></w:tcBorders>"
_BETWEEN_ROWS = '<w:insideH w:val="single" w:sz="2" w:space="0" w:color="D0D5DB"/>'
_SHADED = '<w:shd w:val="clear" w:color="auto" w:fill="F0F2F5"/>'
_AT_FOOT = '<w:vAlign w:val="bottom"/>'
_KEPT_TOGETHER = 30
"""A table with up to this many rows is not split across pages."""
_CHARACTER, _PADDING = 85, 150
"""In twentieths of a point."""


def table_xml(table: Table, width: int, style: str) -> str:
    """Three rules and no grid, as journals print tables. The headings repeat on each page."""
    widths = _widths(table, width)
    sides = ["left", *("left" if column.prose else "right" for column in table.columns)]

    def cell(at: int, runs: str, span: int = 1, look: str = "", paragraph: str = "", side: str = "") -> str:
        size = f'<w:tcW w:w="{sum(widths[at : at + span])}" w:type="dxa"/>'
        spanning = f'<w:gridSpan w:val="{span}"/>' if span > 1 else ""
        layout = f'<w:pStyle w:val="{style}"/>{paragraph}<w:jc w:val="{side or sides[at]}"/>'
        return f"<w:tc><w:tcPr>{size}{spanning}{look}</w:tcPr><w:p><w:pPr>{layout}</w:pPr>{runs}</w:p></w:tc>"

    def body(row: Line, keep: str) -> list[str]:
        if not row.cells:
            return [cell(0, _run(row.label, "<w:b/>"), len(widths), _SHADED, "<w:keepNext/>")]
        indent = '<w:ind w:left="140"/>' if row.indented else ""
        label = cell(0, _noted(table, Cell(row.label, note=row.note)), paragraph=keep + indent)
        return [label, *(cell(k, _noted(table, c), paragraph=keep) for k, c in enumerate(row.cells, 1))]

    rows, at = [], 1
    if table.spans:
        spans = [cell(0, "", paragraph="<w:keepNext/>")]
        for text, span in table.spans:
            spans.append(
                cell(at, _run(text, "<w:b/>"), span, text and _UNDERLINED, "<w:keepNext/>", "center")
            )
            at += span
        rows.append(_row(spans, "<w:tblHeader/>"))
    headings = enumerate([table.stub, *(c.heading.replace("% CI", "%\u00a0CI") for c in table.columns)])
    heads = [
        cell(k, _run(text, "<w:b/>"), 1, _UNDERLINED + _AT_FOOT, "<w:keepNext/>") for k, text in headings
    ]
    rows.append(_row(heads, "<w:tblHeader/>"))
    keep = "<w:keepNext/>" if len(table.lines) <= _KEPT_TOGETHER else ""
    rows += (_row(body(row, keep)) for row in table.lines)
    grid = "".join(f'<w:gridCol w:w="{size}"/>' for size in widths)
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders><w:top {_RULE.format(8)}/><w:bottom {_RULE.format(8)}/>"
        f"{_BETWEEN_ROWS if table.crowded or table.columns[-1].prose else ''}</w:tblBorders>"
        '<w:tblLayout w:type="fixed"/>'
        '<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>'
        f"</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row(cells: Sequence[str], look: str = "") -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{look}</w:trPr>{''.join(cells)}</w:tr>"


def _run(text: str, look: str = "") -> str:
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'


def _noted(table: Table, cell: Cell) -> str:
    mark = _run(table.marks[cell.note], '<w:vertAlign w:val="superscript"/>') if cell.note else ""
    first, _, rest = cell.text.partition(" ")
    if table.crowded and len(cell.numbers) > 1 and rest.startswith("("):
        return f"{_run(first + ' ')}<w:r><w:br/></w:r>{_run(rest)}{mark}"
    return _run(_breakable(cell)) + mark


def _breakable(cell: Cell) -> str:
    """A line may break before an interval, but not inside it."""
    first, space, rest = cell.text.partition(" ")
    return first + space + rest.replace(" ", "\u00a0") if cell.numbers else cell.text


def _widths(table: Table, width: int) -> list[int]:
    """Each column gets room for its longest word. Numbers then get one line, if they all can, before text."""
    rows = [[Cell(row.label), *row.cells] for row in table.lines if row.cells]
    headings = [table.stub, *(column.heading for column in table.columns)]
    prose = [True, *(column.prose for column in table.columns)]
    least, whole = [], []
    for k, heading in enumerate(headings):
        texts = [_breakable(row[k]) for row in rows]
        word = max(len(word) for text in [heading + "m", *texts] for word in text.split(" "))
        whole.append(max([word, *map(len, texts)]) * _CHARACTER + _PADDING + (140 if k == 0 else 0))
        least.append(min(whole[-1], (min(max(word, 18), 26) if prose[k] else word) * _CHARACTER + _PADDING))
    unbroken = [low if text else high for low, high, text in zip(least, whole, prose, strict=True)]
    sizes = unbroken if sum(unbroken) <= width and not table.crowded else least
    wanted = [(high - size) * text for size, high, text in zip(sizes, whole, prose, strict=True)]
    share = min(1, max(width - sum(sizes), 0) / max(sum(wanted), 1))
    grown = [size + more * share for size, more in zip(sizes, wanted, strict=True)]
    return [int(size * width / sum(grown)) for size in grown]

"""The report as an editable Word document, with the supplementary tables at its end."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.oxml.shape import CT_Inline
from docx.shared import Emu, Mm, Pt, RGBColor

from cohortrisk.report.document import Block, Document, Figure, Item, Items, Section, Table, printable
from cohortrisk.report.word_tables import table_xml

_WIDTH, _TALLEST = Mm(174), Mm(215)
_INK, _ACCENT, _SOFT, _WARM = "000000", "005A8E", "566070", "8A3B00"
_STYLES = {
    # Points, bold, colour, and the space before and after.
    "Normal": (10, False, _INK, 0, 6),
    "Title": (22, True, _INK, 0, 8),
    "Heading 1": (15, True, _ACCENT, 20, 6),
    "Heading 2": (12, True, _INK, 16, 4),
    "Caption": (9.5, False, _INK, 12, 4),
    "Header": (8.5, True, _WARM, 0, 0),
    "Table Text": (8, False, _INK, 1.5, 1.5),
    "Table Note": (7.5, False, _SOFT, 3, 0),
}


def write_word(document: Document, files: Mapping[str, Path], path: Path) -> None:
    """`files` has each figure's PNG file, by the figure's name."""
    writer = _Writer(document, files)
    for section in document.sections:
        writer.block(section, 1)
    if supplementary := [table for table in document.tables if table.supplementary]:
        writer.paragraph("Supplementary tables", "Heading 1").paragraph_format.page_break_before = True
        for table in supplementary:
            writer.table(table)
    writer.word.save(str(path))


class _Writer:
    def __init__(self, document: Document, files: Mapping[str, Path]) -> None:
        self.word, self.files = docx.Document(), files
        self._numbers = count(1)
        self._set_styles()
        self._style_ids = {style.name: style.style_id for style in self.word.styles}
        page = self.word.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm(18)
        page.top_margin = page.bottom_margin = Mm(22)
        page.header.paragraphs[0].text = document.label
        footer = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(
            parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
        )
        about = self.word.core_properties
        about.title, about.author, about.comments = printable(document.title)[:255], "", document.label
        self.paragraph(document.title, "Title")
        if document.label or document.note:
            self.paragraph(document.note, lead=document.label and f"{document.label}.")

    def _set_styles(self) -> None:
        styles = self.word.styles
        for name, (points, bold, colour, before, after) in _STYLES.items():
            style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            # A theme's font would win over the one that is named.
            for fonts in style.element.xpath("w:rPr/w:rFonts"):
                fonts.getparent().remove(fonts)
            style.font.name, style.font.size, style.font.bold = "Arial", Pt(points), bold
            style.font.color.rgb = RGBColor.from_string(colour)
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05

    def paragraph(self, text: str, style: str = "Normal", lead: str = "") -> Any:
        paragraph = self.word.add_paragraph()
        paragraph._p.style = self._style_ids[style]  # By name, each look-up reads every style.
        if lead:
            paragraph.add_run(printable(lead) + " ").bold = True
        paragraph.add_run(printable(text))
        return paragraph

    def block(self, block: Block, level: int) -> None:
        match block:
            case Section():
                self.paragraph(block.title, f"Heading {level}")
                for inner in block.blocks:
                    self.block(inner, level + 1)
                folded = [b.number for b in block.blocks if isinstance(b, Table) and b.supplementary]
                if folded and not block.sections:
                    span = folded[0] if len(folded) == 1 else f"{folded[0]} to {folded[-1]}"
                    self.paragraph(f"See {span}, in the supplement.", "Table Note")
            case Item():
                self.paragraph(block.words, lead=block.lead)
            case Items():
                style = "Table Note" if block.small else "List Number" if block.numbered else "List Bullet"
                for item in block.items:
                    self.paragraph(item.words, style, item.lead)
            case Figure():
                self.figure(block)
            case Table(supplementary=False):
                self.table(block)

    def figure(self, figure: Figure) -> None:
        holder = self.paragraph("", "Caption")
        holder.paragraph_format.keep_with_next = True
        # `add_picture` would search the whole document for a free number.
        relation, image = self.word.part.get_or_add_image(str(self.files[figure.name]))
        shrink = min(1, _WIDTH / image.width, _TALLEST / image.height)
        width, height = Emu(int(image.width * shrink)), Emu(int(image.height * shrink))
        picture = CT_Inline.new_pic_inline(next(self._numbers), relation, image.filename, width, height)
        picture.docPr.set("descr", printable(figure.title))
        holder.add_run()._r.add_drawing(picture)
        caption = self.paragraph(figure.title, "Caption", f"{figure.number}.").paragraph_format
        caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(0), Pt(0)
        self.paragraph(figure.caption, "Table Note").paragraph_format.space_after = Pt(8)

    def table(self, table: Table) -> None:
        caption = self.paragraph(table.title, "Caption", f"{table.number}.")
        caption.paragraph_format.keep_with_next = True
        caption._p.addnext(parse_xml(table_xml(table, _WIDTH.twips, self._style_ids["Table Text"])))
        notes = [self.paragraph(note, "Table Note", mark) for mark, note in table.footnotes]
        (notes or [self.paragraph("", "Table Note")])[-1].paragraph_format.space_after = Pt(8)

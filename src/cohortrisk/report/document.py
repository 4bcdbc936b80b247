"""The report as data: the one definition from which the page, the Word file and the workbook are written."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from string import ascii_lowercase

from cohortrisk.messages import MASK
from cohortrisk.report.cells import Cell, Note
from cohortrisk.report.charts import Chart

LIMITS = ("Estimate", "Lower", "Upper")
_LINE_LENGTH = 118


@dataclass(frozen=True)
class Column:
    heading: str
    span: str = ""
    """A heading shared with neighbours."""
    parts: Sequence[str] = LIMITS
    """What a spreadsheet calls a cell's numbers, if there are several."""
    prose: bool = False


@dataclass(frozen=True)
class Line:
    """A table's row. One that has only a label is a heading for the indented rows below it."""

    label: str
    cells: Sequence[Cell] = ()
    indented: bool = False
    note: Note | None = None


def line(label: object, *cells: Cell | str, indented: bool = False) -> Line:
    """A row. A sentence that is in the notes of nearly all its estimates goes on the label instead."""
    made = [Cell(cell) if isinstance(cell, str) else cell for cell in cells]
    notes = [cell.note or () for cell in made]
    uses = Counter(sentence for note in notes for sentence in note)
    estimates = sum(bool(cell.note) or len(cell.numbers) > 1 for cell in made)
    shared = [sentence for sentence, count in uses.items() if count >= max(2, 0.8 * estimates)]
    if shared:
        own = (tuple(sentence for sentence in note if sentence not in shared) for note in notes)
        made = [replace(cell, note=note or None) for cell, note in zip(made, own, strict=True)]
    return Line(str(label), made, indented, tuple(shared) or None)


def under(heading: str, lines: Sequence[Line]) -> list[Line]:
    return [Line(heading), *(replace(row, indented=True) for row in lines)] if lines else []


@dataclass
class Table:
    name: str
    title: str
    stub: str
    """The heading of the labels."""
    columns: Sequence[Column]
    lines: Sequence[Line]
    notes: Sequence[str] = ()
    supplementary: bool = False
    number: str = ""

    @cached_property
    def marks(self) -> dict[Note, str]:
        """The letters of each footnote."""
        notes = (
            note for row in self.lines for note in (row.note, *(cell.note for cell in row.cells)) if note
        )
        return {note: ascii_lowercase[k % 26] * (k // 26 + 1) for k, note in enumerate(dict.fromkeys(notes))}

    @property
    def footnotes(self) -> list[tuple[str, str]]:
        """Each footnote with its mark, which a general note lacks."""
        found = [("", " ".join(self.notes))] if self.notes else []
        found += [(mark, " ".join(note)) for note, mark in self.marks.items()]
        if any(cell.text == MASK for row in self.lines for cell in row.cells):
            found.append((MASK, "Hidden: a small count, or a number from which one could be worked out."))
        return found

    @cached_property
    def crowded(self) -> bool:
        """Whether the rows are too long for a page, so that each interval goes under its estimate."""
        rows = [
            [min(len(row.label), 28), *(len(c.text) for c in row.cells)] for row in self.lines if row.cells
        ]
        length = sum(max(*lengths, 7) + 2 for lengths in zip(*rows, strict=True))
        return len(self.columns) > 3 and length > _LINE_LENGTH

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each shared heading with its number of columns, or nothing if there is none."""
        runs: list[tuple[str, int]] = []
        for column in self.columns:
            same = bool(runs) and runs[-1][0] == column.span
            runs.append((column.span, runs.pop()[1] + 1 if same else 1))
        return runs if any(span for span, _ in runs) else []


@dataclass
class Figure:
    name: str
    """The stem of its files."""
    title: str
    caption: str
    chart: Chart
    number: str = ""


@dataclass(frozen=True)
class Item:
    """A paragraph or a list's entry, which may open with bold words that lead to a section."""

    text: str
    lead: str = ""
    target: str = ""
    aside: str = ""
    """Closing words of less weight."""

    @property
    def words(self) -> str:
        return f"{self.text} {self.aside}".rstrip()


@dataclass(frozen=True)
class Items:
    items: Sequence[Item]
    warning: bool = False
    numbered: bool = False
    small: bool = False


@dataclass
class Section:
    name: str
    title: str
    blocks: Sequence["Block"]

    @property
    def sections(self) -> list["Section"]:
        return [block for block in self.blocks if isinstance(block, Section)]

    def paragraphs(self) -> Iterator[Item]:
        """Its own paragraphs and the entries of its lists."""
        for block in self.blocks:
            if isinstance(block, Item):
                yield block
            elif isinstance(block, Items):
                yield from block.items


Block = Section | Table | Figure | Item | Items


@dataclass
class Document:
    title: str
    label: str
    """Says that the data are not real, on every output. Empty for real data."""
    note: str
    sections: Sequence[Section]
    alert: Section | None = None
    """The first section, if it must be read before any number. Even the workbook opens with it."""
    summary: Sequence[str] = ()
    """The lines that end a run in the terminal."""
    tables: list[Table] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Drop what is empty, number the rest, and keep names apart on a disk that ignores case."""
        taken: set[tuple[type, str]] = set()
        for block in (block for section in self.sections for block in _pruned(section)):
            while (type(block), block.name.casefold()) in taken:
                block.name += "_"
            taken.add((type(block), block.name.casefold()))
            if isinstance(block, Figure):
                self.figures.append(block)
                block.number = f"Figure {len(self.figures)}"
            else:
                self.tables.append(block)
                position = sum(table.supplementary == block.supplementary for table in self.tables)
                block.number = f"Table S{position}" if block.supplementary else f"Table {position}"


def _pruned(section: Section) -> Iterator[Table | Figure]:
    section.blocks = [
        block
        for block in section.blocks
        if not (isinstance(block, Table) and not block.lines)
        and not (isinstance(block, Items) and not block.items)
    ]
    for block in section.blocks:
        if isinstance(block, Section):
            yield from _pruned(block)
        elif isinstance(block, Table | Figure):
            yield block


def printable(text: str) -> str:
    """The text with a replacement mark for each character that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)

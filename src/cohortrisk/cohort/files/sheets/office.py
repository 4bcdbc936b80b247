"""The outline of a sheet of an xlsx or xlsb workbook (ECMA-376 and MS-XLSB)."""

import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from cohortrisk import limits
from cohortrisk.cohort.files.sheets.outline import Cell, Outline, Range

_BLOCK, _OVERLAP = 1 << 23, 1 << 10
_MERGED = re.compile(rb"""mergeCell\s[^>]*?ref\s*=\s*["']([A-Z]+)(\d+):([A-Z]+)(\d+)["']""")
_ADDRESS = re.compile(rb' r="([A-Z]+)(\d+)"')
_ROW_HEADER, _VALUES, _DIMENSION, _SHEET = 0, range(2, 12), 148, 156
"""Types of xlsb records."""
_BINARY_MERGES = re.compile(rb"\xb1\x01\x04.{4}((?:\xb0\x01\x10.{16})+)\xb2\x01\x00", re.S)


def sheets(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    members = {name.lower(): name for name in archive.namelist()}
    book = "workbook.xml" if "xl/workbook.xml" in members else "workbook.bin"
    links = ElementTree.fromstring(archive.read(members[f"xl/_rels/{book}.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    content = archive.read(members[f"xl/{book}"])
    found = {}
    for name, link in _xml_sheets(content) if book == "workbook.xml" else _binary_sheets(content):
        target = targets.get(link, "").lower()
        for part in (posixpath.normpath(posixpath.join("xl", target)).lstrip("/"), target):
            if part in members:
                found[name] = members[part]
    return found


def outline(path: Path, part: str) -> Outline:
    with zipfile.ZipFile(path) as archive:
        if part.endswith(".bin"):
            return _binary_outline(archive.read(part))
        with archive.open(part) as stream:
            found, compact = _skimmed(stream)
        if not compact:
            with archive.open(part) as stream:
                _Cells(found).read(stream)
        return found


def _xml_sheets(content: bytes) -> Iterator[tuple[str, str]]:
    for sheet in ElementTree.fromstring(content).iterfind("{*}sheets/{*}sheet"):
        for key, link in sheet.items():
            if key.endswith("}id"):
                yield sheet.get("name", ""), link


def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _skimmed(stream: IO[bytes]) -> tuple[Outline, bool]:
    """The merged ranges, and whether the cells are surely close together. Far quicker than parsing."""
    merged: set[Range] = set()
    height = width = values = 0
    rest = b""
    while block := stream.read(_BLOCK):
        block = rest + block
        rest = block[-_OVERLAP:]
        if b"mergeCell" in block:
            merged.update(
                Range(int(top) - 1, int(bottom) - 1, _column(left.decode()), _column(right.decode()))
                for left, top, right, bottom in _MERGED.findall(block)
            )
        values += block.count(b"v>") // 2 + block.count(b"is>") // 2
        # A row's cells are in order, so its last address is its rightmost.
        ends = b"".join(row[row.rfind(b' r="') :][:16] for row in block.split(b"row>"))
        places = _ADDRESS.findall(ends)
        width = max([width, *(_column(letters.decode()) + 1 for letters in {one for one, _ in places})])
        height = max([height, *(int(number) for _, number in places)])
    return Outline(sorted(merged)), width > 0 and height * width - values <= limits.SHEET_EMPTY_CELLS


class _Cells:
    """Finds the cells that hold something. A cell with a format alone takes no room in the library."""

    def __init__(self, found: Outline) -> None:
        self.found, self.row, self.column = found, -1, -1
        self.filled: list[int] = []

    def read(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(stream)
        self.found.add_rows(self.row, 1, self.filled)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, place = tag.rpartition(":")[2], attributes.get("r", "")
        if name == "row":
            self.found.add_rows(self.row, 1, self.filled)
            self.row, self.column, self.filled = int(place) - 1 if place else self.row + 1, -1, []
        elif name == "c" and place:
            letters = place.rstrip("0123456789")
            self.row, self.column = int(place[len(letters) :]) - 1, _column(letters)
        elif name == "c":
            self.column += 1
        elif name in ("v", "is"):
            self.filled.append(self.column)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while content[at] & 0x80:
        number |= (content[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return number | content[at] << shift, at + 1


def _binary_sheets(content: bytes) -> Iterator[tuple[str, str]]:
    for kind, record in _records(content):
        if kind == _SHEET:
            end = 12 + 2 * int.from_bytes(record[8:12], "little")
            yield record[end + 4 :].decode("utf-16-le"), record[12:end].decode("utf-16-le")


def _binary_outline(content: bytes) -> Outline:
    listed = b"".join(_BINARY_MERGES.findall(content))
    found = Outline([Range(*ends) for ends in struct.iter_unpack("<3x4I", listed)])
    row, filled = 0, list[int]()
    for kind, record in _records(content):
        if kind == _DIMENSION:
            corner = Cell(*struct.unpack("<4xI4xI", record))
            if (corner.row + 1) * (corner.column + 1) <= limits.SHEET_EMPTY_CELLS:
                break
        elif kind == _ROW_HEADER:
            found.add_rows(row, 1, filled)
            row, filled = int.from_bytes(record[:4], "little"), []
        elif kind in _VALUES:
            filled.append(int.from_bytes(record[:4], "little"))
    found.add_rows(row, 1, filled)
    return found

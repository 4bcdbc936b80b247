"""Checking the number of rows that ReadStat gave against what else the file shows."""

import mmap
import struct
from typing import Any

from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.table import Note
from cohortrisk.config.files import Format
from cohortrisk.errors import InputError

XPT_RECORD = 80
_DATA_PAGE, _MIXED_PAGE = 0x100, 0x200
"""Types of a sas7bdat file's pages of rows. Pages of compressed rows, or with deleted ones, have others."""


def check_row_count(file: Opened, kind: Format, rows: int, about: Any) -> list[Note]:
    """`about` is ReadStat's description of all the file's columns."""
    with file.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if kind == "xpt":
            _check_transport(content, rows * sum(about.variable_storage_width.values()), file.name)
        stored = _rows_on_pages(content) if kind == "sas" else 0
    # An SPSS file need not state its number of rows.
    stated = about.number_rows if (about.number_rows or 0) > 0 else rows
    if not (difference := max(stored - rows, abs(stated - rows))):
        return []
    message = (
        "The number of rows that were read differs by this many from the file's own count. It may be "
        "damaged: compare with the program that wrote it, and copy or save it again."
    )
    return [Note("row_count_differs", difference, message, doubt=True)]


def _check_transport(content: mmap.mmap, read: int, name: str) -> None:
    """A transport file states no count, but only padding may follow its last row."""
    start = content.find(b"HEADER RECORD*******OBS") + XPT_RECORD
    if content.find(b"HEADER RECORD*******MEMB", start) >= 0:
        raise InputError(f"{name} holds several data sets. Export the one that you need by itself.")
    if content[start + read :].strip(b" \0"):
        raise InputError(f"{name} ends in the middle of a row. It was cut off or damaged: copy it again.")


def _rows_on_pages(content: mmap.mmap) -> int:
    """At least this many rows are in a sas7bdat file. ReadStat stops at the count in the header."""
    order = "<" if content[37] == 1 else ">"
    first, size = struct.unpack_from(f"{order}2I", content, 200 if content[35] == ord("3") else 196)
    first += 32 if content[32] == ord("3") else 16
    pages = (struct.unpack_from(f"{order}3H", content, at) for at in range(first, len(content) - 6, size))
    return sum(blocks - headers for kind, blocks, headers in pages if kind in (_DATA_PAGE, _MIXED_PAGE))

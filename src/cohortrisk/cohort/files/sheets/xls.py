"""The merged ranges of a sheet of an xls workbook (MS-CFB and MS-XLS).

Such a sheet has at most 65,536 rows of 256 columns, so no cell can be far enough away to be stray.
"""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from cohortrisk.cohort.files.sheets.outline import Outline, Range

_BEGIN, _END, _SHEET, _MERGED = 0x809, 0x0A, 0x85, 0xE5
"""Types of records."""
_BIFF8 = b"\x00\x06"
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128


def is_compound_file(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) == b"\xd0\xcf\x11\xe0"


def workbook_stream(content: bytes) -> bytes:
    """A compound file is a small file system, whose sectors are chained in an allocation table."""
    size = 1 << content[30]
    sectors = _cut(content[size:], size)
    directory, _, _, small_table, _, more = struct.unpack_from("<6i", content, 48)
    holders = _numbers(content[76:512])
    for _ in sectors:
        if more < 0:
            break
        *listed, more = _numbers(sectors[more])
        holders += listed
    table = _numbers(b"".join(sectors[holder] for holder in holders if holder >= 0))
    entries = _cut(_chain(sectors, table, directory), _ENTRY)
    names = [entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower() for entry in entries]
    if not {"workbook", "book"} & set(names):
        raise ValueError("it is encrypted, or a document of another kind")
    book = entries[names.index("workbook" if "workbook" in names else "book")]
    start, length = struct.unpack_from("<iI", book, 116)
    if length < _SMALL_STREAM:
        small = _chain(sectors, table, struct.unpack_from("<i", entries[0], 116)[0])
        sectors, table = _cut(small, _SMALL_SECTOR), _numbers(_chain(sectors, table, small_table))
    return _chain(sectors, table, start)[:length]


def sheets(stream: bytes) -> dict[str, int]:
    """Where each sheet's records start."""
    found = {}
    for kind, record in _records(stream, 0):
        if kind == _SHEET:
            if stream[4:6] != _BIFF8:
                name = record[7:].decode("cp1252", "replace")
            else:
                name = record[8:].decode("utf-16-le" if record[7] & 1 else "latin-1", "replace")
            found[name[: record[6]]] = int.from_bytes(record[:4], "little")
    return found


def outline(stream: bytes, start: int) -> Outline:
    listed = b"".join(record[2:] for kind, record in _records(stream, start) if kind == _MERGED)
    return Outline([Range(*ends) for ends in struct.iter_unpack("<4H", listed)])


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records that are of use, up to the end of a sheet. Its charts have ends of their own."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, at)
        at += 4 + size
        if kind in (_SHEET, _MERGED):
            yield kind, stream[at - size : at]
        elif kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
            if depth <= 0:
                return


def _cut(content: bytes, size: int) -> list[bytes]:
    return [content[at : at + size] for at in range(0, len(content), size)]


def _numbers(content: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(content) // 4}i", content))


def _chain(sectors: Sequence[bytes], table: Sequence[int], at: int) -> bytes:
    chained: list[bytes] = []
    while 0 <= at < len(sectors) and len(chained) < len(sectors):
        chained.append(sectors[at])
        at = table[at]
    return b"".join(chained)

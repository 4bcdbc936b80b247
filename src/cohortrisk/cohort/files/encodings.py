"""Text in any encoding and with any line ends, as UTF-8 that Polars can scan."""

import codecs
import re
from dataclasses import replace

from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.table import Note
from cohortrisk.errors import InputError

_BLOCK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cohortrisk.western"
ASSUMED_WESTERN = Note(
    "encoding_assumed",
    1,
    "The file is not UTF-8, so it was read as Windows-1252. Only letters outside ASCII depend on this. "
    "If they look wrong, state `encoding`.",
)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that a file to which UTF-8 and Windows-1252 lines were added reads right."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_WESTERN, _as_western)


def as_utf8(file: Opened) -> tuple[Opened, list[Note]]:
    """The file, or a copy of it, in UTF-8 with LF or CRLF line ends. It may start with a byte-order mark."""
    start = file.start(1 << 16)
    marked = next((encoding for mark, encoding in _MARKS.items() if start.startswith(mark)), None)
    known = marked or file.options.encoding or _unmarked_utf16(start)
    binary = b"\0" in start and re.search(rb"[\x01-\x08]|^\0", start)
    if binary and not (known or "").startswith(("utf-16", "utf-32")):
        raise InputError(
            f"{file.name} is not text, nor in a format that cohortrisk reads: CSV, fixed-width, Parquet, "
            "Excel, SAS, Stata, SPSS or R data. Save it as one of those."
        )
    valid = known in (None, "utf-8") and _is_utf8(file)
    if valid and start.count(b"\r") <= start.count(b"\r\n") + start.endswith(b"\r"):
        return file, []
    assumed = not valid and (known is None or marked == "utf-8")
    copy = file.scratch / "decoded"
    try:
        with (
            file.path.open(encoding=known or "utf-8", errors=_WESTERN if assumed else "strict") as source,
            copy.open("w", encoding="utf-8", newline="\n") as target,
        ):
            while text := source.read(_BLOCK):
                target.write(text)
    except UnicodeError:
        raise InputError(
            f"{file.name} is not {known} text. Correct `encoding`, or save it as UTF-8."
        ) from None
    return replace(file, path=copy), [ASSUMED_WESTERN] if assumed else []


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16, every other byte of ASCII text is zero."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(file: Opened) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with file.path.open("rb") as stream:
            while block := stream.read(_BLOCK):
                begun, _ = decoder.getstate()
                if begun or not block.isascii():
                    decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True

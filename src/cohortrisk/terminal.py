"""Laying out text for a terminal."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

WIDTH = 110


def harmless(text: str) -> str:
    """With a replacement mark for each control character, which a terminal would obey."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "\ufffd", text)


def wrapped(text: str, indent: int, hanging: int | None = None) -> str:
    """A paragraph. Its later lines are indented by `hanging`, or else as the first."""
    return textwrap.fill(
        harmless(re.sub(r"\s*[\n\t]\s*", " ", text)),
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent if hanging is None else hanging),
        break_on_hyphens=False,
        break_long_words=False,
    )


def section(heading: str, sentences: Iterable[str]) -> Iterator[str]:
    yield f"\n{heading}"
    yield from map(paragraph, sentences)


def paragraph(text: str, depth: int = 1) -> str:
    return wrapped(text, 2 * depth, 2 * depth + 2)


def table(header: list[str], rows: Sequence[list[str]]) -> Iterator[str]:
    """A name, numbers aligned to the right, and a remark."""
    if not rows:
        return
    lines = [header, *([f"  {name}", *cells] for name, *cells in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    yield ""
    for name, *numbers, remark in lines:
        aligned = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=False))
        yield harmless("  ".join([name.ljust(widths[0]), *aligned, remark]).rstrip())

"""Laying out text for a terminal."""

import re
import textwrap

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

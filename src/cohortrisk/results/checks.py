"""Rows of the `checks` table."""

from typing import Any

from cohortrisk.messages import Message

DOUBT, NOTE = "doubt", "note"
"""The levels of a check. A doubt says that the config may not mean what its author meant."""


def check_row(
    check: str, subject: str, count: int, message: Message | str, doubt: bool = False
) -> dict[str, Any]:
    """`subject` is the file, outcome or measure concerned, and `message` says what was found and done."""
    level = DOUBT if doubt else NOTE
    return {"check": check, "subject": subject, "count": count, "message": message, "level": level}

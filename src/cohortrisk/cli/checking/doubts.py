"""The doubts and the notes, with their example rows, and the closing line."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from cohortrisk import terminal, wording
from cohortrisk.doubts import Doubt
from cohortrisk.results.checks import DOUBT
from cohortrisk.terminal import harmless, wrapped
from cohortrisk.wording import counted

Examples = Mapping[tuple[str, str, str], Sequence[str]]
"""Quoted rows, by check, subject and message."""


def doubt_lines(doubts: Sequence[Doubt], accept: Sequence[str], examples: Examples) -> Iterator[str]:
    """Those that stand come first. Each ends with the name that `accept` takes."""
    idle = [entry for entry in accept if not any(doubt.accepted_by([entry]) for doubt in doubts)]
    if doubts:
        yield "\nDoubts: the config may not mean what you meant. Correct it, or list the name under `accept`"
    else:
        yield "\nNo doubts."
    for doubt in sorted(doubts, key=lambda doubt: doubt.accepted_by(accept)):
        mark = "Accepted" if doubt.accepted_by(accept) else "To accept it"
        yield terminal.paragraph(f"{doubt.check}, {doubt.subject}: {doubt.count:,}. {doubt.message}")
        yield from _quoted(examples.get((doubt.check, doubt.subject, doubt.message), ()))
        yield harmless(f"    {mark}: {doubt.name}")
    if idle:
        names = wording.listed(f"'{entry}'" for entry in idle)
        yield terminal.paragraph(f"Under `accept`, no doubt matches {names}. Correct the name, or remove it.")


def note_lines(checks: pl.DataFrame, examples: Examples) -> Iterator[str]:
    notes = checks.filter(pl.col("level") != DOUBT)
    if notes.height:
        yield "\nOddities, which do not stop a run and are counted in checks.csv"
    for check, subject, count, message in notes.select("check", "subject", "count", "message").rows():
        yield wrapped(f"{check}, {subject}: {count:,}. {message}", 2)
        yield from _quoted(examples.get((check, subject, message), ()))


def verdict(doubts: Sequence[Doubt], accept: Sequence[str]) -> Iterator[str]:
    standing = [doubt.name for doubt in doubts if not doubt.accepted_by(accept)]
    yield ""
    if standing:
        names = ", ".join(dict.fromkeys(standing))
        yield wrapped(
            f"A run would go ahead, but settle {counted(len(standing), 'doubt')} first: {names}.", 0
        )
    elif doubts:
        yield f"No problems found. The config accepts {counted(len(doubts), 'doubt')}."
    else:
        yield "No problems found."


def _quoted(rows: Sequence[str]) -> Iterator[str]:
    return (harmless(f"      {row}") for row in rows)

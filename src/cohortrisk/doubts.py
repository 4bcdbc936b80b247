"""Doubts: the checks which suggest that a config does not mean what its author meant."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from cohortrisk.errors import InputError
from cohortrisk.results.checks import DOUBT


@dataclass(frozen=True)
class Doubt:
    check: str
    subject: str
    count: int | None
    """None where it is suppressed."""
    message: str

    @property
    def name(self) -> str:
        """What `accept` lists to accept this doubt alone."""
        return f"{self.check}.{self.subject}"

    def accepted_by(self, accept: Collection[str]) -> bool:
        return self.check in accept or self.name in accept


def doubts_in(checks: pl.DataFrame) -> list[Doubt]:
    rows: list[Mapping[str, Any]] = [*checks.filter(level=DOUBT).to_dicts()]
    return [Doubt(row["check"], row["subject"], row["count"], row["message"]) for row in rows]


def refuse_doubts(checks: pl.DataFrame, accept: Collection[str]) -> None:
    """What `strict: true` does: an InputError that lists the doubts which are not accepted."""
    standing = [doubt for doubt in doubts_in(checks) if not doubt.accepted_by(accept)]
    if not standing:
        return
    lines = [f"  {doubt.name}: {doubt.count:,}. {doubt.message}" for doubt in standing]
    names = list(dict.fromkeys([*accept, *(doubt.name for doubt in standing)]))
    raise InputError(
        "strict is true, and the config may not mean what you meant:\n"
        + "\n".join(lines)
        + "\nCorrect the config or the files. Where they are right as they are, list the doubt at the top of "
        f"the config:\n  accept: {json.dumps(names, ensure_ascii=False)}"
    )

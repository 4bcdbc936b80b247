"""The `flow` table: how many people each step of a selection leaves out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from cohortrisk.results import table


@dataclass(frozen=True)
class Step:
    """A reason for leaving people out. Those that the report words for itself have `reason` and `subject`."""

    text: str
    reason: Literal["missing_measure", "unknown_outcome", "prevalent_outcome", "ages"] | None = None
    subject: str | None = None
    """The measure, the outcome or the ages."""


def flow_table(
    analysis: str, name: str, steps: Iterable[tuple[Step | str, int]], before: int | None = None
) -> pl.DataFrame:
    """From each step and the people who remain after it.

    The first step gives the starting number, unless the steps continue a flow that had left `before`.
    """
    rows = []
    for given, remaining in steps:
        step = Step(given) if isinstance(given, str) else given
        counts = {"excluded": 0 if before is None else before - remaining, "remaining": remaining}
        about = {"step": step.text, "_reason": step.reason, "_subject": step.subject}
        rows.append({"analysis": analysis, "name": name} | about | counts)
        before = remaining
    return table("flow", rows)

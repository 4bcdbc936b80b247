"""Cautions about an entry's risks."""

from collections.abc import Iterator, Sequence

import numpy as np

from cohortrisk.analyses.risk.config import FEW_AT_RISK, Risk
from cohortrisk.bands import number_label
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.messages import Share, say
from cohortrisk.results.cautions import Caution, aside
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.spells import Spells


def about_risks(keys: Risk, asked: Sequence[Fields]) -> Iterator[Caution]:
    """`asked` are the rows at `times`. For people whose group is missing, the row's own note is enough."""
    if any(row.get("unreliable") for row in asked if not row["missing"]):
        opening = f"Under {FEW_AT_RISK} people are at risk"
        if keys.by_age:
            yield Caution(
                "other",
                f"{opening} at some age on the way to the risks that are marked. One event there moves the "
                "rest of the curve. Start from a later age, end at an earlier one, or use larger groups.",
            )
        else:
            yield Caution("other", f"{opening} at the times that are marked as unreliable.")
    if any(row.get("risk") is None for row in asked if row["group"] == "all"):
        unit = "ages" if keys.by_age else "years from baseline"
        yield Caution("other", f"Follow-up does not cover all of the {unit} asked for, so some have no risk.")


def about_lifetime(keys: Risk, people: Spells, deaths_compete: bool) -> Iterator[Caution]:
    if not keys.by_age:
        return
    if not deaths_compete and keys.outcome != DEATH:
        yield Caution(
            "other",
            "Deaths cannot compete here, so these are net risks: those of people who die of nothing else. "
            "They overstate lifetime risk.",
        )
    if gone := int(np.count_nonzero(people.stop <= keys.from_ages[0])):
        ending = f" follow-up ends by age {number_label(keys.from_ages[0])}, so they are in no curve."
        yield aside(say("For ", Share(gone, len(people)), ending))

"""The test of whether the groups of one entry of `by` have the same curve."""

from collections.abc import Sequence

import numpy as np

from cohortrisk.analyses.risk.points import LONGEST_GAP
from cohortrisk.messages import sentences
from cohortrisk.stats.arrays import Flags, Integers
from cohortrisk.stats.curve_tests import compare_curves, is_linearised
from cohortrisk.stats.estimate import Fields, NotEstimableError, or_reason
from cohortrisk.stats.kaplan_meier import RiskCurve
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.spells import Spells

MOST_GROUPS = 20
"""Memory grows with the number of groups, and time with its cube."""
FEW_EVENTS = 10


def comparison(people: Spells, members: Sequence[Flags], origin: float, risk_type: str) -> Fields:
    """A row of `risk_tests`. `members` are the groups, row for row with `people`."""
    crude, followed = risk_type == "crude", people.stop > origin
    groups = [rows for mask in members if len(rows := np.flatnonzero(mask[followed]))]
    people = people.after(origin)
    events = [np.count_nonzero(people.status[rows] == EVENT) for rows in groups]
    errors = "robust" if is_linearised(people, crude=crude) else "model"
    row: Fields = {
        "risk_type": risk_type,
        "test": "gray" if crude else "log_rank",
        "errors": errors if people.design.simple else "survey",
        "_fewest": min(filter(None, events), default=0),
    }
    row |= or_reason(_test, people, groups, origin, crude)
    if "chi2" in row:
        few = f"A group has under {FEW_EVENTS} events, so P is approximate."
        row["note"] = sentences(few if min(events) < FEW_EVENTS else None, people.design.note)
    return row


def _test(people: Spells, groups: Sequence[Integers], origin: float, crude: bool) -> Fields:
    if len(groups) < 2:
        raise NotEstimableError("Fewer than two groups have anybody in them.")
    if len(groups) > MOST_GROUPS:
        raise NotEstimableError(f"Over {MOST_GROUPS} groups are not tested.")
    if crude and people.start is not None and any(_is_broken(people.take(rows), origin) for rows in groups):
        raise NotEstimableError(
            "A group's curve has a break, where nobody is at risk. Start from a later age."
        )
    return compare_curves(people, groups, crude=crude)


def _is_broken(group: Spells, origin: float) -> bool:
    """Gray's test rests on each group's risk since the origin, as the log-rank test does not."""
    if group.unobserved(origin, group.stop[-1:])[0] > LONGEST_GAP:
        return True
    return bool(RiskCurve.of(group, crude=True).cut_short_at < np.inf)

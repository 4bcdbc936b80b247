"""One group's curves, read at the times of the grid, with the reason wherever there is no risk."""

from collections.abc import Iterator

import numpy as np

from cohortrisk.analyses.baseline.outcomes import reaches
from cohortrisk.analyses.risk.config import FEW_AT_RISK
from cohortrisk.analyses.risk.timeline import Grid
from cohortrisk.messages import Message, Sensitive, say, sentences
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.kaplan_meier import RiskCurve
from cohortrisk.stats.sample import COMPETING, EVENT
from cohortrisk.stats.spells import Spells
from cohortrisk.stats.wald import CLOGLOG
from cohortrisk.ties import DIGITS

LONGEST_GAP = 1
"""The years with nobody at risk that a curve may cross. Those recruited at 40 are all a little over 40."""
_ESTIMATE = {"estimate": "risk", "se": "se", "ci_low": "ci_low", "ci_high": "ci_high"}


def curve_points(group: Spells, origin: float, grid: Grid, risk_types: list[str]) -> Iterator[Fields]:
    """Rows of `risk_curves`, each with `unreliable` besides."""
    people, roles = group.after(origin), grid.after(origin)
    times = np.array(list(roles)).round(DIGITS)
    if people.start is None and len(people):
        last = people.stop[-1]
        times[[time > last and reaches(last, time) for time in times]] = last
    at_risk, fewest = people.at_risk(times), people.fewest_at_risk(origin, times)
    at_risk[0] = people.at_risk(times[:1], just_after=True)[0]
    events, deaths = (group.ended_by(times, status) for status in (EVENT, COMPETING))
    unobserved = people.unobserved(origin, times)
    for risk_type in risk_types:
        curve = RiskCurve.of(people, crude=risk_type == "crude")
        for k, (time, role) in enumerate(roles.items()):
            row: Fields = {
                "risk_type": risk_type,
                "time": time,
                "at_risk": at_risk[k],
                "events": events[k] - events[0],
                "deaths": deaths[k] - deaths[0] if "crude" in risk_types else None,
                "_role": role,
                "_marks": grid.labelled,
                "_events_in_all": events[k],
                "_deaths_in_all": deaths[k],
            }
            if role == "start" and len(people):
                yield row | {"risk": 0.0}
            elif reason := _why_no_risk(group, curve, times[k], at_risk[k], unobserved[k]):
                yield row | {"note": reason}
            else:
                yield row | _estimate(curve, times[k], int(fewest[k]))


def _why_no_risk(
    group: Spells, curve: RiskCurve, time: float, at_risk: int, unobserved: float
) -> Message | str | None:
    if not len(group):
        return "Nobody is in this group."
    if time > group.stop[-1] or not len(curve.people):
        last = Sensitive(f"{group.stop[-1]:.6g}")
        return say("Nobody is followed this far (follow-up ends at ", last, ").")
    if not at_risk:
        return "Nobody is at risk at this age."
    if unobserved > LONGEST_GAP:
        return "Nobody is at risk for over a year on the way to this age. Start from a later one."
    if time >= curve.cut_short_at:
        return (
            "Everyone at risk had left before others entered, which ends the curve. Start from a later age."
        )
    return None


def _estimate(curve: RiskCurve, time: float, fewest: int) -> Fields:
    cells = curve.estimate(time).cells(CLOGLOG)
    row = {column: cells.get(key) for key, column in _ESTIMATE.items()} | {"note": cells["note"]}
    if fewest >= FEW_AT_RISK:
        return row
    where = "at this time" if curve.people.start is None else "at some age on the way"
    opening = f"Under {FEW_AT_RISK} people are at risk {where} ("
    warning = say(opening, Sensitive(str(fewest)), "), so this is unreliable.")
    return row | {"note": sentences(warning, row["note"]), "unreliable": True}

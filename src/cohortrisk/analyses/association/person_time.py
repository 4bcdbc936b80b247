"""People, events, person-years and the crude rate at each level of an exposure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from cohortrisk.analyses.association.exposure import Coding
from cohortrisk.analyses.association.matrix import Matrix
from cohortrisk.stats.arrays import Flags, Floats
from cohortrisk.stats.estimate import Fields
from cohortrisk.stats.poisson_limits import poisson_limits
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.survival_data import SurvivalData
from cohortrisk.stats.wald import LOG


@dataclass(frozen=True)
class PersonTime:
    people: int
    """Who ever had this level."""
    events: int
    years: float
    rate: float = 0
    log_se: float | None = None
    """The design's, if there is one."""


def person_time(matrix: Matrix, coding: Coding, lag: float) -> list[PersonTime]:
    """Of the whole group, and then of each level. Rows with no start begin at `lag`."""
    data = matrix.data
    years, event = data.stop - (lag if data.start is None else data.start), data.status == EVENT
    levels = (matrix.exposure == level for level in range(len(coding.labels)))
    whole = _among(matrix, years, event, np.ones(len(data), dtype=bool))
    return [whole, *(_among(matrix, years, event, rows) for rows in levels)]


def _among(matrix: Matrix, years: Floats, event: Flags, rows: Flags) -> PersonTime:
    data, design = matrix.data, matrix.design
    if not rows.any():
        return PersonTime(0, 0, 0)
    cases = event & rows
    counts = _people(data, rows), int(np.count_nonzero(cases)), float(years[rows].sum())
    if design.simple or not cases.any():
        return PersonTime(*counts, counts[1] / counts[2])
    weight = data.weight_at(slice(None)) * rows
    own_events, own_years = data.by_person(weight * event), data.by_person(weight * years)
    rate = float(own_events.sum() / own_years.sum())
    variance = design.variance((own_events - rate * own_years) / own_events.sum())
    return PersonTime(*counts, rate, math.sqrt(variance))


def _people(data: SurvivalData, rows: Flags) -> int:
    """Who has any of these rows."""
    return int(
        np.count_nonzero(rows if data.people is None else np.logical_or.reduceat(rows, data.people[:-1]))
    )


def fewest(data: SurvivalData, flags: Flags) -> int | None:
    """For suppression, the least count above 0 of people or events on either side of a yes/no term."""
    sides = [(_people(data, rows), np.count_nonzero(data.status[rows] == EVENT)) for rows in (flags, ~flags)]
    return min(
        (int(n) for people, events in sides for n in (people, events, people - events) if n), default=None
    )


def counts_of(imputations: Sequence[PersonTime]) -> Fields:
    """Where levels are imputed these are means, and people and events are rounded."""
    return {
        "people": round(fmean(one.people for one in imputations)),
        "events": round(fmean(one.events for one in imputations)),
        "person_years": fmean(one.years for one in imputations),
    }


def rate_of(imputations: Sequence[PersonTime], simple: bool, df: float) -> Fields:
    """With exact limits, or on the log scale for a survey or imputed levels."""
    first = imputations[0]
    if not all(one.people for one in imputations):
        return {"note": "Nobody is at this level."}
    rate, fixed = fmean(one.rate for one in imputations), all(one == first for one in imputations)
    if simple and fixed:
        low, high = poisson_limits(np.array([first.events]))
        return {"rate": rate, "ci_low": low[0] / first.years, "ci_high": high[0] / first.years}
    errors = [one.events**-0.5 if simple and one.events else one.log_se or 0 for one in imputations]
    if df < 1 or min(errors) < 1e-9:
        return {"rate": rate, "note": "No interval: too few events or clusters."}
    log_rate, se, df = rubin([math.log(one.rate) for one in imputations], errors, df)
    rate = math.exp(log_rate)
    low_limit, high_limit = LOG.interval(rate, se * rate, df)
    return {"rate": rate, "ci_low": low_limit, "ci_high": high_limit}

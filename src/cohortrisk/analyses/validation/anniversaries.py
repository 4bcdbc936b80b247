"""Follow-up that ends, and events that are dated, on an anniversary a day or so from the horizon.

A tenth anniversary falls at 3,652 or 3,653 days, and the horizon between them. Taken literally, those at the
first are censored, and an event at the second is too late.
"""

import math
from dataclasses import dataclass

import polars as pl

from cohortrisk.analyses.validation.horizons import NEAR
from cohortrisk.analyses.validation.sites import SITE
from cohortrisk.cohort.cohort import DAY
from cohortrisk.results import table
from cohortrisk.results.checks import check_row
from cohortrisk.ties import DIGITS, SLIVER

CAPPED_SHARE = 0.05
_MONTHS_VARY_BY = 3 * DAY
_FEWEST_IN_A_HEAP = 3


@dataclass(frozen=True)
class Moved:
    """How many times were moved to the horizon."""

    censored: int = 0
    events: int = 0

    def checks(self, name: str) -> pl.DataFrame:
        messages = {
            ("reached_horizon", self.censored): (
                "People whose follow-up ends without an event just short of the horizon. They are so many "
                "that it was capped there, so they count as followed to the horizon."
            ),
            ("event_at_horizon", self.events): (
                "Events just after the horizon. They are so many that they are dated on its anniversary, so "
                "they count as within it."
            ),
        }
        place = f"validations.{name}"
        return table(
            "checks", [check_row(check, place, n, text) for (check, n), text in messages.items() if n]
        )


def at_horizon(people: pl.DataFrame, horizon: float) -> tuple[pl.DataFrame, Moved]:
    """The people, with the times that stand for the horizon moved to it."""
    if "time" not in people or people.is_empty():
        return people, Moved()
    short, late = _capped(people, horizon), _heaped(people, horizon)
    moved = Moved(int(short.sum()), int(late.sum()))
    if moved == Moved():
        return people, moved
    return people.with_columns(
        time=pl.when(short | late).then(round(horizon, DIGITS)).otherwise("time")
    ), moved


def _capped(people: pl.DataFrame, horizon: float) -> pl.Series:
    """Who is censored just short of the horizon, if they are over 5% of everyone or of a site."""
    start = horizon - _margin(horizon)
    short = ~pl.col("event") & pl.col("time").is_between(start - SLIVER, horizon - SLIVER, closed="left")
    if "died" in people:
        short &= ~pl.col("died")
    many = short.mean() > CAPPED_SHARE
    if SITE in people:
        many |= short.mean().over(SITE) > CAPPED_SHARE
    return people.select(short & many).to_series()


def _heaped(people: pl.DataFrame, horizon: float) -> pl.Series:
    """Whose event is just after a horizon of whole months or years, if they are far more than its share."""
    margin, event, time = max(_margin(horizon), DAY), pl.col("event"), pl.col("time")
    late = event & time.is_between(horizon + SLIVER, horizon + margin + SLIVER)
    share = max(5 * margin / horizon, 0.01)
    many = (late.sum() >= _FEWEST_IN_A_HEAP) & (
        late.sum() > share * (event & (time <= horizon + SLIVER)).sum()
    )
    return people.select(late & many & _is_whole(horizon * 12)).to_series()


def _margin(horizon: float) -> float:
    """A span of calendar months can be three days from its share of a year."""
    if _is_whole(horizon * 12) and not _is_whole(horizon):
        return max(NEAR * horizon, _MONTHS_VARY_BY)
    return NEAR * horizon


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number))

"""Suppression in the tables of risks.

A curve keeps a time only if its events and deaths there differ, by nothing or by `min_count`, from those at
every time that it has kept. Its number at risk is shown only if the same holds for the censored. Net and
crude risk, `times` and the grid, and the curves from each starting age are all read from the same counts, so
they keep the same times. The groups of an entry of `by` add up to everyone, so they share their times, which
are among everyone's.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from cohortrisk.disclosure.curves import far_apart
from cohortrisk.disclosure.rows import among, blank, blank_columns, is_small
from cohortrisk.results import Tables

Row = Mapping[str, Any]
_ROLES = ("start", "asked", "grid")
_KEY = ("name", "by", "group", "from_age", "time")


class _Point(NamedTuple):
    time: float
    is_start: bool
    """Where a curve starts, the number at risk is that of a moment later."""


class _Counts(NamedTuple):
    at_risk: int
    events: int
    deaths: int


@dataclass(frozen=True)
class _Curve:
    people: tuple[str, ...]
    counts: Mapping[_Point, _Counts]

    @property
    def size(self) -> tuple[int, int]:
        return max(one.events for one in self.counts.values()), max(
            one.at_risk for one in self.counts.values()
        )

    def has_few_left(self, point: _Point, min_count: int) -> bool:
        """Those at risk, or those of any earlier start who have had no event, or have not died either."""
        now, left = self.counts[point], [self.counts[point].at_risk]
        for start, then in self.counts.items():
            if start.is_start and start.time < point.time:
                spared = then.at_risk - (now.events - then.events)
                left += [spared, spared - (now.deaths - then.deaths)]
        return any(0 < count < min_count for count in left)


@dataclass(frozen=True)
class _Guard:
    """Some running counts, and the values of them that a reader has been given for each set of people."""

    running: Callable[[_Counts], tuple[int, ...]]
    min_count: int
    given: dict[tuple[str, ...], list[tuple[int, ...]]] = field(default_factory=dict)

    def safe(self, curves: Sequence[_Curve], order: Sequence[_Point]) -> list[_Point]:
        """The points, taken in this order, that could be given on all these curves."""
        kept: list[_Point] = []
        for point in order:
            if all(self._is_apart(curve, point, kept) for curve in curves):
                kept.append(point)
        return kept

    def give(self, curves: Sequence[_Curve], points: Sequence[_Point]) -> None:
        for curve in curves:
            self.given.setdefault(curve.people, []).extend(self.running(curve.counts[one]) for one in points)

    def _is_apart(self, curve: _Curve, point: _Point, kept: Sequence[_Point]) -> bool:
        others = [*self.given.get(curve.people, ()), *(self.running(curve.counts[one]) for one in kept)]
        own = self.running(curve.counts[point])
        return all(far_apart(own, other, self.min_count) for other in others)


def _outcomes(counts: _Counts) -> tuple[int, ...]:
    return counts.events, counts.deaths


def _leavers(counts: _Counts) -> tuple[int, ...]:
    """Their steps are all who left, those who left without the event, and the censored."""
    return counts.at_risk, counts.at_risk + counts.events, sum(counts)


def hide_risks(tables: Tables, min_count: int) -> Tables:
    """A hidden time is emptied in `cumulative_risks`, and left out of `risk_curves`."""
    outcomes, leavers = _Guard(_outcomes, min_count), _Guard(_leavers, min_count)
    kept, counted = set[tuple[Any, ...]](), set[tuple[Any, ...]]()
    for entry in tables["risk_curves"].filter(risk_type="net").partition_by("name"):
        groupings = [one.to_dicts() for one in entry.partition_by("by")]
        wanted = sorted(groupings[0], key=lambda r: (_ROLES.index(r["_role"]), r["time"] not in r["_marks"]))
        order = with_at_risk = list(dict.fromkeys(map(_point, wanted)))
        for grouping in groupings:
            curves, points, rows = _best_choice(grouping, order, outcomes)
            numbered = leavers.safe(curves, [point for point in with_at_risk if point in points])
            outcomes.give(curves, points)
            leavers.give(curves, numbered)
            # That nobody is at risk shows in a row's note, so there the number cannot be hidden alone.
            plain = {p for p in points if p not in numbered and any(not c.counts[p].at_risk for c in curves)}
            kept |= {_key(row) for row in rows if _point(row) not in plain}
            counted |= {_key(row) for row in rows if _point(row) in numbered}
            if grouping is groupings[0]:
                order, with_at_risk = points, numbered
    risks, grid = (
        blank_columns(tables[name], ~among(tables[name], _KEY, counted), ["at_risk"])
        for name in ("cumulative_risks", "risk_curves")
    )
    return {
        "cumulative_risks": blank(risks, ~among(risks, _KEY, kept), keep=["from_age", "time"]),
        "risk_curves": _without(grid.filter(among(grid, _KEY, kept)), "_events_in_all", "_deaths_in_all"),
    }


def hide_tests(tables: Tables, min_count: int) -> Tables:
    """A test is hidden if one of its groups has few events."""
    few = is_small(pl.col("_fewest"), min_count)
    return {"risk_tests": _without(blank(tables["risk_tests"], few, keep=["from_age"]), "_fewest")}


def _without(frame: pl.DataFrame, *counts: str) -> pl.DataFrame:
    """These served only to choose what is hidden, and may be small themselves."""
    return blank_columns(frame, pl.lit(True), counts)


def _point(row: Row) -> _Point:
    return _Point(row["time"], row["_role"] == "start")


def _key(row: Row) -> tuple[Any, ...]:
    return tuple(row[column] for column in _KEY)


def _best_choice(
    rows: Sequence[Row], order: Sequence[_Point], guard: _Guard
) -> tuple[list[_Curve], list[_Point], list[Row]]:
    """For groups that add up to a known whole: the curves that a reader gets, their points, and the rows.

    One small group would leave the others no time. So the smallest are hidden whole, as many as lets the
    rest show most, and their sum is guarded as a curve that a reader can work out.
    """
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row["group"]].append(row)
    curves = {label: _curve(own) for label, own in groups.items()}
    labels = sorted((one for one in curves if any(curves[one].size)), key=lambda one: curves[one].size)
    best = list[_Curve](), list(order if not labels else ()), list[Row]()
    for hidden in range(len(labels)):
        candidates = [row for label in labels[hidden:] for row in groups[label]]
        if _worth(candidates) <= _worth(best[2]):
            break
        guarded = [curves[label] for label in labels[hidden:]]
        guarded += [_sum([curves[label] for label in labels[:hidden]])] if hidden else []
        peopled = [p for p in order if not any(one.has_few_left(p, guard.min_count) for one in guarded)]
        points = guard.safe(guarded, peopled)
        found = [r for r in candidates if _point(r) in points and _Point(r["from_age"] or 0, True) in points]
        if _worth(found) > _worth(best[2]):
            best = guarded, points, found
    return best[0], best[1], [*best[2], *(row for row in rows if row["group"] not in labels)]


def _worth(rows: Sequence[Row]) -> tuple[int, int]:
    """The risks that were asked for, and then the groups that show anything."""
    return sum(row["_role"] == "asked" for row in rows), len({row["group"] for row in rows})


def _curve(rows: Sequence[Row]) -> _Curve:
    counts = {_point(r): _Counts(r["at_risk"], r["_events_in_all"], r["_deaths_in_all"]) for r in rows}
    return _Curve((rows[0]["_people"],), counts)


def _sum(curves: Sequence[_Curve]) -> _Curve:
    counts = {
        point: _Counts(*map(sum, zip(*(curve.counts[point] for curve in curves), strict=True)))
        for point in curves[0].counts
    }
    return _Curve(tuple(sorted(one for curve in curves for one in curve.people)), counts)

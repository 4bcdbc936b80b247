"""Suppression in the tables of risks.

A curve keeps a time only if its counts there differ, by nothing or by `min_count`, from those at every time
that it has kept. Net and crude risk, `times` and the grid, and the curves from each starting age are all
read from the same counts, so they keep the same times. The groups of an entry of `by` add up to everyone, so
they share their times, which are among everyone's.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from cohortrisk.disclosure.curves import far_apart
from cohortrisk.disclosure.rows import among, blank, is_small
from cohortrisk.results import Tables

Row = Mapping[str, Any]
Point = tuple[float, bool]
"""A time, and whether a curve starts there: the number at risk is then that of a moment later."""
Counts = tuple[int, int, int]
"""Those at risk, and the events and deaths so far."""
Shown = dict[tuple[str, ...], list[tuple[int, ...]]]
"""For each set of people, the `_running_counts` that a reader has been given."""
_ROLES = ("start", "asked", "grid")
_KEY = ("name", "by", "group", "from_age", "time")


@dataclass(frozen=True)
class _Curve:
    people: tuple[str, ...]
    counts: Mapping[Point, Counts]

    @property
    def size(self) -> tuple[int, int]:
        """Its events, and its largest risk set."""
        at_risk, events, _ = zip(*self.counts.values(), strict=True)
        return max(events), max(at_risk)


def hide_risks(tables: Tables, min_count: int) -> Tables:
    """A hidden time is emptied in `cumulative_risks`, and left out of `risk_curves`."""
    risks, curves = tables["cumulative_risks"], tables["risk_curves"]
    shown, kept = Shown(), set[tuple[Any, ...]]()
    for entry in curves.filter(risk_type="net").partition_by("name"):
        everyone, *groupings = (one.to_dicts() for one in entry.partition_by("by"))
        wanted = sorted(everyone, key=lambda row: (_ROLES.index(row["_role"]), not row["_labelled"]))
        rows = _kept_rows(everyone, list(dict.fromkeys(map(_point, wanted))), shown, min_count)
        public = set(map(_point, rows))
        order = [point for point in dict.fromkeys(map(_point, wanted)) if point in public]
        for grouping in groupings:
            rows += _kept_rows(grouping, order, shown, min_count)
        kept |= {tuple(row[column] for column in _KEY) for row in rows}
    return {
        "cumulative_risks": blank(risks, ~among(risks, _KEY, kept), keep=["from_age", "time"]),
        "risk_curves": curves.filter(among(curves, _KEY, kept)),
    }


def hide_tests(tables: Tables, min_count: int) -> Tables:
    """A test is hidden if one of its groups has few events."""
    few = is_small(pl.col("_fewest"), min_count)
    return {"risk_tests": blank(tables["risk_tests"], few, keep=["from_age"])}


def _point(row: Row) -> Point:
    return row["time"], row["_role"] == "start"


def _kept_rows(rows: Sequence[Row], order: Sequence[Point], shown: Shown, min_count: int) -> list[Row]:
    """Of groups that add up to a known whole. `order` has the points that may be kept, the best first.

    One small group would leave the others no time. So the smallest are hidden whole, as many as lets the
    rest show most, and their sum is guarded as a curve that a reader can work out.
    """
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row["group"]].append(row)
    curves = {label: _curve(own) for label, own in groups.items()}
    labels = sorted((one for one in curves if any(curves[one].size)), key=lambda one: curves[one].size)
    best: list[Row] = []
    best_given: Shown = {}
    for hidden in range(len(labels)):
        candidates = [row for label in labels[hidden:] for row in groups[label]]
        if _worth(candidates) <= _worth(best):
            break
        guarded = [curves[label] for label in labels[hidden:]]
        guarded += [_sum([curves[label] for label in labels[:hidden]])] if hidden else []
        points, given = _kept_points(guarded, order, shown, min_count)
        found = [row for row in candidates if {_point(row), (row["from_age"] or 0.0, True)} <= points]
        if _worth(found) > _worth(best):
            best, best_given = found, given
    shown |= best_given
    return [*best, *(row for row in rows if row["group"] not in labels)]


def _worth(rows: Sequence[Row]) -> tuple[int, int]:
    """The risks that were asked for, and then the groups that show anything."""
    return sum(row["_role"] == "asked" for row in rows), len({row["group"] for row in rows})


def _curve(rows: Sequence[Row]) -> _Curve:
    counts = {_point(row): (row["at_risk"], row["_events_in_all"], row["_deaths_in_all"]) for row in rows}
    return _Curve((rows[0]["_people"],), counts)


def _sum(curves: Sequence[_Curve]) -> _Curve:
    def total(point: Point) -> Counts:
        at_risk, events, deaths = map(sum, zip(*(curve.counts[point] for curve in curves), strict=True))
        return at_risk, events, deaths

    people = sorted(one for curve in curves for one in curve.people)
    return _Curve(tuple(people), {point: total(point) for point in curves[0].counts})


def _kept_points(
    curves: Sequence[_Curve], order: Sequence[Point], shown: Shown, min_count: int
) -> tuple[set[Point], Shown]:
    """The points that are safe on all these curves, and what a reader then has of each."""
    kept, given = set[Point](), {curve.people: list(shown.get(curve.people, ())) for curve in curves}

    def is_safe(curve: _Curve, point: Point) -> bool:
        (at_risk, events, deaths), people = curve.counts[point], curve.counts[order[0]][0]
        if any(0 < count < min_count for count in (at_risk, people - events, people - events - deaths)):
            return False
        running = _running_counts(curve.counts[point])
        return all(far_apart(running, other, min_count) for other in given[curve.people])

    for point in order:
        if all(is_safe(curve, point) for curve in curves):
            kept.add(point)
            for curve in curves:
                given[curve.people].append(_running_counts(curve.counts[point]))
    return kept, given


def _running_counts(counts: Counts) -> tuple[int, ...]:
    """Their steps are the events, the deaths, all who left, all who left otherwise, and the censored."""
    at_risk, events, deaths = counts
    return events, deaths, at_risk, at_risk + events, at_risk + events + deaths

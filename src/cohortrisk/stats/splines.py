"""Restricted cubic splines, with the knots and the basis of R's `rms::rcs`.

Harrell FE. Regression Modeling Strategies. 2nd ed. Springer; 2015. Sections 2.4.5 and 2.4.6.
"""

from collections.abc import Sequence

import numpy as np

from cohortrisk.stats.arrays import Floats, quantiles
from cohortrisk.stats.estimate import NotEstimableError

FEWEST_KNOTS, USUAL_KNOTS, MOST_KNOTS = 3, 4, 7
_FORTIETHS = 40
"""Harrell's outer percentiles, 2.5, 5 and 10, are whole fortieths."""
_TIED = 0.05
"""A value that this share of people have is heavily tied."""
_SMALL_SAMPLE = 100
"""Below it, the outer knots are the fifth values from each end."""
_BLOCK = 1 << 16


def spline_knots(values: Floats, count: int = USUAL_KNOTS) -> tuple[float, ...]:
    """Knots at Harrell's percentiles of the values that are not NaN. Ties can change their number.

    Raises NotEstimableError if the values do not give three.
    """
    ascending = np.sort(values)
    ascending = ascending[: np.searchsorted(ascending, np.nan)]
    distinct = _lowest_distinct(ascending, count + 3)
    knots = distinct[1:-1] if len(distinct) <= count + 2 else _placed(ascending, count)
    # To 12 digits, so that two knots never differ by rounding alone.
    found = tuple(sorted({float(f"{knot:.12g}") + 0.0 for knot in knots}))
    if len(ascending) < 6 or len(found) < FEWEST_KNOTS:
        raise NotEstimableError("Its values are too few, or too heavily tied, to place three knots.")
    return found


def spline_basis(values: Floats, knots: Sequence[float]) -> list[Floats]:
    """One column fewer than there are knots: the values themselves, not copied, and the non-linear ones."""
    columns = [np.empty(len(values)) for _ in knots[2:]]
    for start in range(0, len(values), _BLOCK):
        block = values[start : start + _BLOCK]
        above = {knot: np.maximum(block - knot, 0) for knot in knots}
        cubes = {knot: excess * excess * excess for knot, excess in above.items()}
        for column, weights in zip(columns, cube_weights(knots), strict=True):
            column[start : start + _BLOCK] = sum(weight * cubes[knot] for knot, weight in weights.items())
    return [values, *columns]


def cube_weights(knots: Sequence[float]) -> list[dict[float, float]]:
    """For each non-linear column, by knot, the weight of max(x - knot, 0) cubed."""
    *inner, before, last = knots
    scale, gap = (last - knots[0]) ** -2, last - before
    return [
        {knot: scale, before: -scale * (last - knot) / gap, last: scale * (before - knot) / gap}
        for knot in inner
    ]


def _lowest_distinct(ascending: Floats, most: int) -> list[float]:
    found: list[float] = []
    position = 0
    while position < len(ascending) and len(found) < most:
        found.append(ascending[position])
        position = int(np.searchsorted(ascending, found[-1], side="right"))
    return found


def _placed(ascending: Floats, count: int) -> list[float]:
    outer = {FEWEST_KNOTS: 4, MOST_KNOTS: 1}.get(count, 2)
    first, rest, last = _beside_tied_ends(ascending)
    wanted = count - len(first) - len(last)

    def spaced(number: int, lowest: int = outer) -> list[float]:
        parts = lowest * (number - 1) + np.arange(number) * (_FORTIETHS - outer - lowest)
        return list(quantiles(rest, None, parts, _FORTIETHS * (number - 1)))

    median, upper = spaced(2, _FORTIETHS // 2)
    if wanted == 1:
        return [*first, median, *last]
    knots = [median, upper] if wanted == 2 else spaced(wanted)
    if len(set(knots)) < min(wanted, FEWEST_KNOTS):
        knots = spaced(2 * wanted)
        if first and len(set(knots)) < FEWEST_KNOTS:
            knots = sorted([*first, (first[0] + last[0]) / 2, *last] if last else [*first, median, upper])
        if len(set(knots)) < FEWEST_KNOTS:
            return []
    if 5 <= len(rest) < _SMALL_SAMPLE:
        if not first:
            knots[0] = rest[4]
        if not last:
            knots[wanted - 1 : wanted] = [rest[-5]]
    return [*first, *knots, *last]


def _beside_tied_ends(ascending: Floats) -> tuple[list[float], Floats, list[float]]:
    """If an end is heavily tied and no inner value is, its neighbour is a knot. Between them are the rest."""
    # A heavily tied value fills so long a run that it is among these.
    sample = np.append(ascending[:: max(len(ascending) // _FORTIETHS, 1)], ascending[-1])
    starts, ends = np.searchsorted(ascending, sample), np.searchsorted(ascending, sample, side="right")
    tied = (ends - starts) / len(ascending) >= _TIED
    if tied[(starts > 0) & (ends < len(ascending))].any():
        return [], ascending, []
    first = [ascending[ends[0]]] if tied[0] else []
    last = [ascending[starts[-1] - 1]] if tied[-1] else []
    low = np.searchsorted(ascending, first[0], side="right") if first else 0
    high = np.searchsorted(ascending, last[0]) if last else len(ascending)
    return first, ascending[low:high], last

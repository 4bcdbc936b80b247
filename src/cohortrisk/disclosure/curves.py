"""Curves lose points until no step between two of them stands for a small count.

Counts are read back from a curve as a reader would read them, so with censoring or weights they are
approximate.
"""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl


def far_apart(first: Sequence[float], second: Sequence[float], min_count: int) -> bool:
    """Whether each running count moves, between two points, by nothing or by `min_count`."""
    steps = (round(abs(a - b), 6) for a, b in zip(first, second, strict=True))
    return all(step == 0 or step >= min_count for step in steps)


def kept_points(points: Sequence[Sequence[float]], min_count: int, to_the_end: bool = True) -> list[int]:
    """Which points of running counts to keep, so that each count moves by nothing or by `min_count`."""

    def far(first: int, second: int) -> bool:
        return far_apart(points[first], points[second], min_count)

    last = len(points) - 1
    kept = [0] if points else []
    for point in range(1, len(points)):
        if far(kept[-1], point) and (not to_the_end or far(point, last)):
            kept.append(point)
    return kept if not to_the_end or not kept or kept[-1] == last else [*kept, last]


def each_curve(
    curves: pl.DataFrame, by: Sequence[str], coarsen: Callable[[Any, pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """The table with each curve replaced by what `coarsen` makes of its key and its rows."""
    found = curves.partition_by(by, as_dict=True)
    return pl.concat([curves.clear(), *(coarsen(key, curve) for key, curve in found.items())])

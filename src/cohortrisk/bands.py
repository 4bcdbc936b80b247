"""Labels for age classes and for categories cut at breaks, both closed on the left, and round numbers."""

import math
from collections.abc import Sequence
from itertools import pairwise
from math import floor, isfinite, log10


def number_label(value: float) -> str:
    return f"{value + 0.0:.12g}"


def category_labels(breaks: Sequence[float]) -> list[str]:
    """[200, 260] gives <200, 200-<260 and 260+."""
    return _labels(breaks, whole_years=False)


def age_labels(bounds: Sequence[float]) -> list[str]:
    """[45, 55] gives <45, 45-54 and 55+. No bounds give the one class 'all'."""
    return _labels(bounds, whole_years=all(float(bound).is_integer() for bound in bounds))


def _labels(breaks: Sequence[float], whole_years: bool) -> list[str]:
    if not breaks:
        return ["all"]
    inner = [
        f"{number_label(low)}-{number_label(high - 1) if whole_years else '<' + number_label(high)}"
        for low, high in pairwise(breaks)
    ]
    return [f"<{number_label(breaks[0])}", *inner, f"{number_label(breaks[-1])}+"]


def round_steps(low: float, high: float, most: int) -> list[float]:
    """The multiples, from `low` to `high`, of the least round step that spans them in `most` steps.

    A round step is 1, 2 or 5 times a power of ten.
    """
    if high <= low:
        return []
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= most)
    return [float(number_label(k * step)) for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def digits_for(size: float | None, significant: int, least: int = 0) -> int:
    """The decimals that show a number of this size to so many significant digits."""
    if not size or not isfinite(size):
        return max(least, significant - 1)
    return min(max(significant - 1 - floor(log10(abs(size))), least), 10)

"""Evidence for a doubt that only the whole cohort can show, as sums that each partition adds to."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
import polars as pl

from cohortrisk.cohort.cohort import DAYS_PER_YEAR

Sums = Counter[Hashable]
"""Whole numbers, so that they are the same in any order."""
Terms = Mapping[Hashable, int]
_LONGEST_DAYS = 50_000
"""No life is longer, and the sum of the squares of a billion such times fits 64 bits."""


class Sign(NamedTuple):
    """A check that is a doubt if it `stands` on the cohort's sums, and otherwise is not shown."""

    check: str
    message: str
    stands: Callable[[Sums], bool]
    unless: tuple[str, ...] = ()
    """Doubts about the same subject that would explain it."""
    replaces: bool = False
    """Whether it takes the place of the check's other rows about the subject, since it says more."""


def totals(rows: pl.DataFrame, **terms: pl.Expr) -> dict[Hashable, int]:
    """The sum of each condition or whole number."""
    return dict(
        rows.select(term.sum().alias(name) for name, term in terms.items()).row(0, named=True).items()
    )


def days(years: pl.Expr) -> pl.Expr:
    return (years * DAYS_PER_YEAR).round().cast(pl.Int64, strict=False)


def by_day(name: str, times: pl.Series) -> dict[Hashable, int]:
    """How many of the times fall on each day. `daily` reads them back."""
    numbers = times.to_frame("day").select(days(pl.col("day"))).to_series().drop_nulls()
    found, counts = np.unique(numbers.to_numpy(), return_counts=True)
    return {(name, day): count for day, count in zip(found.tolist(), counts.tolist(), strict=True)}


def daily(sums: Sums, name: str) -> dict[int, int]:
    return {key[1]: count for key, count in sums.items() if isinstance(key, tuple) and key[0] == name}


def moments(name: str, rows: pl.DataFrame, x: pl.Expr, y: pl.Expr) -> dict[Hashable, int]:
    """What `Line` needs of two lengths of time."""
    pairs = rows.select(x=days(x), y=days(y)).drop_nulls().select(pl.all().clip(0, _LONGEST_DAYS))
    x, y = pl.col("x"), pl.col("y")
    sums = totals(pairs, n=x.is_not_null(), x=x, y=y, xx=x * x, xy=x * y, yy=y * y)
    return {f"{name} {key}": value for key, value in sums.items()}


class Line:
    """The least-squares line of y on x. Its slope has no finite `error` if x does not vary."""

    def __init__(self, sums: Sums, name: str) -> None:
        n, x, y, xx, xy, yy = (sums[f"{name} {key}"] for key in ("n", "x", "y", "xx", "xy", "yy"))
        xx, xy, yy = n * xx - x * x, n * xy - x * y, n * yy - y * y
        self.people = n
        self.slope = xy / xx if xx else 0.0
        self.error = sqrt((xx * yy - xy * xy) / (n - 2)) / xx if xx and n > 2 else inf
        self.correlation = xy / sqrt(xx * yy) if xx and yy else 0.0
        self.spread = sqrt(xx) / x if x else 0.0
        """The coefficient of variation of x."""

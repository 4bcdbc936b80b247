"""Summaries of a measure's history, from a person's values up to and including each exam."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.config import Summary
from cohortrisk.stats.arrays import Flags


def summarise(history: pl.DataFrame, summary: Summary, threshold: float | None = None) -> pl.Series:
    """The summary at each row of `history` (person, time, value; sorted by person and time).

    Missing values are skipped, and a later row never affects an earlier one. The result is null where it
    is undefined: before the first value, or before the second for sd, variance and slope.
    """
    value, time, n = pl.col("value"), pl.col("time"), pl.col("n")
    frame = _running_sums(history, n=value.is_not_null().cast(pl.UInt32))
    # Carrying forward crosses from one person to the next only where n is 0, and those rows are emptied.
    match summary:
        case "latest":
            result = value.forward_fill()
        case "first":
            result = _first(value)
        case "max" | "min":
            result = pl.lit(_running_extreme(history, np.fmax if summary == "max" else np.fmin))
        case "mean":
            frame, result = _running_sums(frame, total=value.fill_null(0)), pl.col("total") / n
        case "variance" | "sd":
            frame = _co_moments(frame, value)
            variance = (pl.col("xy") / (n - 1)).clip(0)
            result = pl.when(n > 1).then(variance if summary == "variance" else variance.sqrt())
        case "slope":
            frame, result = _co_moments(frame, time), pl.when(n > 1).then(pl.col("xy") / pl.col("xx"))
        case "years_above":
            above = (value > threshold).forward_fill()
            begins = (value > threshold) & ((n == 1) | ~above.shift())
            result = pl.when(above).then(time - pl.when(begins).then(time).forward_fill()).otherwise(0.0)
    return frame.select(value=pl.when(n > 0).then(result)).to_series()


def _passes(frame: pl.DataFrame) -> Iterator[tuple[int, Flags]]:
    """How far back each pass reaches, and for the rows from there on, whether that is to the same person.

    Every pass doubles the reach, so eight exams take three passes over the whole column. That is several
    times quicker than grouping by person.
    """
    person, reach = frame["person"].to_numpy(), 1
    while (same := person[reach:] == person[:-reach]).any():
        yield reach, same
        reach *= 2


def _running_sums(frame: pl.DataFrame, **terms: pl.Expr) -> pl.DataFrame:
    """With each term summed over the person's rows so far."""
    sums = {term.name: term.to_numpy(writable=True) for term in frame.select(**terms)}
    for reach, same in _passes(frame):
        for total in sums.values():
            # Multiplying is quicker than choosing. It is done on the bits, as 0 times infinity is not 0.
            bits = total[:-reach].view(f"u{total.itemsize}")
            total[reach:] += (bits * same).view(total.dtype)
    return frame.with_columns(**sums)


def _running_extreme(history: pl.DataFrame, extreme: np.ufunc) -> pl.Series:
    found = history["value"].cast(pl.Float64).to_numpy(writable=True)
    for reach, same in _passes(history):
        found[reach:] = extreme(found[reach:], np.where(same, found[:-reach], np.nan))
    return pl.Series(found)


def _first(values: pl.Expr) -> pl.Expr:
    return pl.when(pl.col("value").is_not_null() & (pl.col("n") == 1)).then(values).forward_fill()


def _co_moments(frame: pl.DataFrame, against: pl.Expr) -> pl.DataFrame:
    """Running sums of products about the running means, xx and xy, where x is `against` and y the value.

    Both are measured from the person's first, so that the sums keep their digits.
    """
    value, x, y, n = pl.col("value"), pl.col("x"), pl.col("y"), pl.col("n")
    frame = frame.with_columns(
        x=pl.when(value.is_not_null()).then(against - _first(against)).otherwise(0.0),
        y=(value - _first(value)).fill_null(0),
    )
    frame = _running_sums(frame, x=x, y=y, xx=x * x, xy=x * y)
    return frame.with_columns(xx=pl.col("xx") - x * x / n, xy=pl.col("xy") - x * y / n)

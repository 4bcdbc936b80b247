"""Summaries of a measure's history, from a person's values up to and including each exam."""

import operator
from collections.abc import Callable

import numpy as np
import polars as pl

from cohortrisk.analyses.rates.config import Summary
from cohortrisk.cohort.cohort import starts_run


def summarise(history: pl.DataFrame, summary: Summary, threshold: float | None = None) -> pl.Series:
    """The summary at each row of `history` (person, time, value; sorted by person and time).

    Missing values are skipped, and a later row never affects an earlier one. The result is null where it
    is undefined: before the first value, or before the second for sd, variance and slope.
    """
    value, time, n, row = pl.col("value"), pl.col("time"), pl.col("n"), pl.col("row")
    frame = history.with_row_index("row").with_columns(
        earlier=row - pl.when(starts_run("person")).then(row).forward_fill()
    )
    seen = history["value"].is_not_null().to_numpy()
    so_far = seen.cumsum(dtype=np.uint32)
    frame = frame.with_columns(n=so_far - (so_far - seen).take((frame["row"] - frame["earlier"]).to_numpy()))
    # Carrying forward crosses from one person to the next only where n is 0, and those rows are emptied.
    match summary:
        case "latest":
            result = value.forward_fill()
        case "first":
            result = _first(value)
        case "max" | "min":
            extreme = pl.max_horizontal if summary == "max" else pl.min_horizontal
            frame, result = _running(frame, extreme, value=value), value
        case "mean":
            frame, result = _running(frame, operator.add, total=value.fill_null(0)), pl.col("total") / n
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


def _running(
    frame: pl.DataFrame, combine: Callable[[pl.Expr, pl.Expr], pl.Expr], **terms: pl.Expr
) -> pl.DataFrame:
    """Each term combined over the person's rows so far.

    Every pass doubles how far back a row reaches, so eight exams take three passes over the whole column.
    That is several times quicker than grouping by person.
    """
    frame, reach = frame.with_columns(**terms), 1
    while (frame["earlier"] >= reach).any():
        frame = frame.with_columns(
            pl.when(pl.col("earlier") >= reach).then(combine(term, term.shift(reach))).otherwise(term)
            for term in map(pl.col, terms)
        )
        reach *= 2
    return frame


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
    frame = _running(frame, operator.add, x=x, y=y, xx=x * x, xy=x * y)
    return frame.with_columns(xx=pl.col("xx") - x * x / n, xy=pl.col("xy") - x * y / n)

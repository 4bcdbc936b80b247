"""Giving each row the value of its run, where `starts` marks the first row of each."""

import numpy as np
import polars as pl


def over_runs(values: pl.Series, starts: pl.Series) -> pl.Series:
    """One of `values` for each run, repeated on its rows."""
    if len(values) == len(starts):
        return values
    lengths = np.diff(starts.arg_true().to_numpy(), append=len(starts))
    if values.dtype.is_integer() and not values.has_nulls():
        return pl.Series(values.name, values.to_numpy().repeat(lengths))
    return values.rechunk().gather(pl.Series(np.arange(len(values), dtype=np.uint32).repeat(lengths)))

"""Sums, runs and quantiles that give the same bytes on any number of threads."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
_BLOCK = 2**15
Number = TypeVar("Number", np.float64, np.int64)


def dot(left: Floats, right: Floats) -> float:
    """The sum of products. BLAS is avoided because its rounding depends on its thread count."""
    return float(np.einsum("i,i->", left, right))


def blocks(size: int, times: int = 1) -> list[slice]:
    """Slices short enough for a formula's intermediate arrays to stay in the processor's cache.

    `times` makes them that much longer, for work that needs only its memory bounded.
    """
    return [slice(start, start + _BLOCK * times) for start in range(0, size, _BLOCK * times)]


def sums_before(values: NDArray[Number]) -> NDArray[Number]:
    """Exclusive prefix sums along the last axis: entry k, from 0 to n, is the sum of the first k values."""
    sums = np.empty((*values.shape[:-1], values.shape[-1] + 1), values.dtype)
    sums[..., 0] = 0
    np.add.accumulate(values, axis=-1, out=sums[..., 1:])
    return sums


def sums_from(values: NDArray[Number]) -> NDArray[Number]:
    """Suffix sums along the last axis: entry k is the sum of the values from position k on."""
    return sums_before(values[..., ::-1])[..., ::-1]


def totals(label: Integers | NDArray[np.uint8], values: Floats, size: int) -> Floats:
    """Grouped sums: the total of the values under each label from 0 to size - 1."""
    return np.bincount(label, values, size).astype(np.float64, copy=False)


def run_edges(values: Floats | Integers) -> Integers:
    """Run-length boundaries: where each run of equal neighbours starts, and lastly the number of values."""
    edge = np.empty(len(values) + 1, dtype=bool)
    edge[0] = edge[-1] = True
    np.not_equal(values[1:], values[:-1], out=edge[1:-1])
    return edge.nonzero()[0]


def bounded(cuts: Integers, size: int) -> Integers:
    """The edges of the runs into which these increasing positions cut `size` values. Some may be empty."""
    edges = np.empty(len(cuts) + 2, dtype=np.int64)
    edges[0], edges[1:-1], edges[-1] = 0, cuts, size
    return edges


def run_totals(values: Floats, edges: Integers) -> Floats:
    """The sum of each run along the last axis. The last edge is the number of values."""
    starts = edges[:-1]
    filled = starts < edges[1:]
    if filled.all():
        return np.add.reduceat(values, starts, axis=-1)
    sums = np.zeros((*values.shape[:-1], len(starts)))
    sums[..., filled] = np.add.reduceat(values, starts[filled], axis=-1)
    return sums


def spread(per_run: NDArray[Number], edges: Integers) -> NDArray[Number]:
    """The inverse of run-length encoding: each run's value for each of its members, on the last axis."""
    return per_run.repeat(edges[1:] - edges[:-1], axis=-1)


def run_numbers(edges: Integers) -> Integers:
    """The run that each value belongs to."""
    return spread(np.arange(len(edges) - 1), edges)


def positions(ascending: Floats, weight: Floats) -> Floats:
    """Where sorted values stand for weighted quantiles: the middle of each weight, counted from the first.

    Equal values share their weight equally, so that their order does not matter.
    """
    ties = run_edges(ascending)
    if len(ties) <= len(weight):
        weight = spread(run_totals(weight, ties) / np.diff(ties), ties)
    return np.asarray(weight.cumsum() - (weight + weight[0]) / 2)


def quantiles(ascending: Floats, position: Floats | None, parts: Integers, whole: int) -> Floats:
    """The quantiles at parts / whole of sorted values: R's type 7 (Hyndman and Fan, 1996).

    Weighted values are interpolated between their `positions`. Equal weights give type 7 again.
    """
    last = len(ascending) - 1
    if position is not None and last:
        return np.asarray(np.interp(parts / whole * position[-1], position, ascending))
    below, remainder = np.divmod(last * parts, whole)
    low, high = ascending[below], ascending[np.minimum(below + 1, last)]
    return np.asarray(low + remainder / whole * (high - low))

"""Fast stable sorts. NumPy sorts plain words many times as fast as it finds an order, so a row's number
rides in the low bits of its key.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cohortrisk.stats.arrays import Floats, Integers, blocks

Words = NDArray[np.uint64]
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


def stable_order(values: Floats) -> tuple[Integers, Floats]:
    """The order that sorts numbers of 0 or more and leaves equal ones as they stand, and the result."""
    # Such numbers sort as their bits do, once the sign of -0 is shifted out.
    return _finished(_order_by_high_bits(values.view(np.uint64) << np.uint64(1)), values)


def canonical_order(first: Floats, others: Sequence[NDArray[Any]]) -> Integers:
    """The order of the first column. Ties go by a hash of the others, which row order cannot change."""
    order, ascending = stable_order(first)
    same = ascending[1:] == ascending[:-1]
    if others and same.any():
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
        rows = order[tied]
        rows = rows[hashed_order([column[rows] for column in others])]
        order[tied] = rows[stable_order(first[rows])[0]]
    return order


def hashed_order(columns: Sequence[NDArray[Any]]) -> Integers:
    """An order that depends only on the rows' values, in one sort however many are tied."""
    digest = _hash(columns)
    return _finished(_order_by_high_bits(digest.copy()), digest)[0]


def _order_by_high_bits(words: Words) -> Integers:
    """An argsort by the words' high bits, with each row's number in the low ones. Overwrites the words."""
    low = np.uint64(2 ** len(words).bit_length() - 1)
    words &= ~low
    words |= np.arange(len(words), dtype=np.uint64)
    words.sort()
    words &= low
    return words.view(np.int64)


def _finished(order: Integers, values: NDArray[Any]) -> tuple[Integers, NDArray[Any]]:
    """Puts right the few values that differ only in their low bits; a merge sort does that in one pass."""
    ascending = values[order]
    if (ascending[1:] >= ascending[:-1]).all():
        return order, ascending
    moved = np.argsort(ascending, kind="stable")
    return order[moved], ascending[moved]


def _hash(columns: Sequence[NDArray[Any]]) -> Words:
    digest = np.zeros(len(columns[0]), dtype=np.uint64)
    for block in blocks(len(digest)):
        part = digest[block]
        for column in columns:
            part ^= column[block].view(np.uint64) if column.itemsize == 8 else column[block]
            for _ in range(2):
                part ^= part >> np.uint64(32)
                part *= _ODD
    return digest

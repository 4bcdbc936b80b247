"""The centred and whitened design matrix, held in blocks that fit the processor's cache.

Terms such as ln(age), its square and their products with sex are nearly collinear. The fit is made on
z = whitening @ (x - centre), whose columns are uncorrelated with unit variance, and transformed back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.collinearity import inverse_cholesky

BLOCK_ROWS = 4096
CONSTANT = 1e-12
"""A term is constant if its values differ by less than this, relative to their size."""


@dataclass(frozen=True)
class Block:
    z: Floats
    """A row for each term and a column for each person."""
    log_time: Floats
    weighted_event: Floats
    weight: Floats | None


@dataclass(frozen=True)
class DesignMatrix:
    terms: list[str]
    centre: Floats
    spread: Floats
    whitening: Floats
    blocks: list[Block]
    aliased: dict[str, list[str]]
    """Terms left out, with the earlier ones that they are collinear with."""


def is_constant(values: Floats) -> bool:
    low, high = values[:100].min(), values[:100].max()
    if high - low <= CONSTANT * abs(high):
        low, high = values.min(), values.max()
    return bool(high - low <= CONSTANT * abs(high))


def whitened_matrix(
    terms: Mapping[str, Floats], time: Floats, event: Floats, weight: Floats | None
) -> DesignMatrix:
    """The design matrix, centred and whitened by a Cholesky factor. Collinear terms are left out."""
    centre = np.array([values.mean() for values in terms.values()])
    products = np.zeros((len(terms), len(terms)))
    storage = np.empty(len(terms) * len(time))
    blocks = []
    for start in range(0, len(time), BLOCK_ROWS):
        stop = min(start + BLOCK_ROWS, len(time))
        z = storage[len(terms) * start : len(terms) * stop].reshape(len(terms), stop - start)
        for row, values, mean in zip(z, terms.values(), centre, strict=True):
            np.subtract(values[start:stop], mean, out=row)
        products += z @ z.T
        w = None if weight is None else weight[start:stop]
        d = event[start:stop] if w is None else event[start:stop] * w
        blocks.append(Block(z, np.log(time[start:stop]), d, w))
    spread = np.sqrt(products.diagonal() / len(time))
    correlation = products / len(time) / np.outer(spread, spread)
    rows, aliased = inverse_cholesky(correlation, list(terms))
    kept = [j for j, term in enumerate(terms) if term not in aliased]
    whitening = rows[kept] / spread
    for number, block in enumerate(blocks):
        block.z[: len(kept)] = whitening @ block.z
        blocks[number] = replace(block, z=block.z[: len(kept)])
    names = [term for term in terms if term not in aliased]
    return DesignMatrix(names, centre[kept], spread[kept], whitening[:, kept], blocks, aliased)


def case_control_sample(blocks: list[Block], size: int) -> list[Block]:
    """About `size` events and as many others, taken at even steps and weighted to stand for everybody."""
    events = sum(np.count_nonzero(block.weighted_event) for block in blocks)
    others = sum(len(block.log_time) for block in blocks) - events
    event_step, other_step = max(1, int(events) // size), max(1, int(others) // size)
    pieces = []
    for block in blocks:
        happened = block.weighted_event > 0
        rows = np.concatenate(
            [np.flatnonzero(happened)[::event_step], np.flatnonzero(~happened)[::other_step]]
        )
        step = np.where(happened[rows], float(event_step), float(other_step))
        weight = step if block.weight is None else step * block.weight[rows]
        pieces.append(np.vstack([block.z[:, rows], block.log_time[rows], weight * happened[rows], weight]))
    sample = np.hstack(pieces)
    parts = (sample[:, start : start + BLOCK_ROWS].copy() for start in range(0, sample.shape[1], BLOCK_ROWS))
    return [Block(part[:-3], part[-3], part[-2], part[-1]) for part in parts]

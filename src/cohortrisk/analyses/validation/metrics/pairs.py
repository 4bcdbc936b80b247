"""Weighted counts of the pairs in which one person leaves earlier and has the higher risk.

Weights have a row for each of one or two weightings and a column for each person; a single row serves both.
"""

import numpy as np

from cohortrisk.stats.arrays import (
    Floats,
    Integers,
    blocks,
    run_edges,
    run_numbers,
    run_totals,
    spread,
    sums_before,
    sums_from,
    totals,
)

_LEVELS_A_BLOCK = 4096


def count_pairs(
    edges: Integers, risk: Floats, order: Integers, first: Floats, second: Floats
) -> tuple[Floats, Floats]:
    """For each person, the weight of the concordant pairs that they are in, and of all their pairs.

    `edges` cut the people into levels. A pair has weight first[i] × second[j] if i is of an earlier level
    than j. It is concordant if risk[i] > risk[j], and half so if they are equal. `order` sorts by risk and
    then by level, and may leave out people of no weight. O(n log levels).

    For example, three people of weight 1 leave at three times, with the risks 0.3, 0.1 and 0.2. Each is in
    two pairs. The first has a higher risk than both who outlast them, and the second a lower risk than the
    third, so their concordant pairs number 2, 1 and 1.
    """
    levels, level = len(edges) - 1, run_numbers(edges)[order]
    ranked = first.take(order, axis=1), second.take(order, axis=1)
    earlier_below, later_below = _ahead_by_blocks(level, levels, *ranked)
    _halve_ties(level, risk[order], *ranked, earlier_below, later_below)
    concordant = np.zeros_like(first)
    for row, values in zip(concordant, ranked[0] * later_below - ranked[1] * earlier_below, strict=True):
        row[order] = values
    del ranked, earlier_below, later_below
    as_second = second * spread(_earlier(run_totals(first, edges)), edges)
    concordant += as_second
    return concordant, first * spread(_later(run_totals(second, edges)), edges) + as_second


def _earlier(by_level: Floats) -> Floats:
    return sums_before(by_level)[:, :-1]


def _later(by_level: Floats) -> Floats:
    return sums_from(by_level)[:, 1:]


def _ahead_by_blocks(level: Integers, levels: int, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """`_ahead` within each block of people, plus the weight of the blocks before it.

    A block costs as much for a level as for a person, so blocks grow with the number of levels.
    """
    earlier, later = np.empty_like(first), np.empty_like(second)
    firsts, seconds = np.zeros((len(first), levels)), np.zeros((len(second), levels))
    for block in blocks(len(level), 1 + levels // _LEVELS_A_BLOCK):
        own = level[block]
        earlier[:, block], later[:, block] = _ahead(own, levels, first[:, block], second[:, block])
        if block.start:
            earlier[:, block] += _earlier(firsts).take(own, axis=1)
            later[:, block] += _later(seconds).take(own, axis=1)
        if block.stop < len(level):
            firsts += [totals(own, row, levels) for row in first[:, block]]
            seconds += [totals(own, row, levels) for row in second[:, block]]
    return earlier, later


def _ahead(level: Integers, levels: int, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Of those ahead of each person, the `first` weight at earlier levels and the `second` at later ones.

    Two levels differ first at one bit. Taking the bits from the highest, and each time moving people with
    a 0 ahead of people with a 1, keeps those who agree so far together and in their original order (a
    wavelet matrix). So one running sum per bit meets every pair once. It also takes in the people of other
    high bits, by an amount that depends on the level alone, which a weightless marker at the front measures.

    The sums are in whole numbers, where they are exact and NumPy's running sum is several times as fast.
    """
    place = np.arange(levels + len(level))
    tag = np.concatenate((place[:levels], level)) << 32 | place
    weights, unit = _in_whole_numbers(np.concatenate((first, second)), levels)
    sums, rows = np.zeros_like(weights), len(first)
    for bit in reversed(range((levels - 1).bit_length())):
        is_late = (tag & (1 << 32 + bit)) != 0
        early, late = (~is_late).nonzero()[0], is_late.nonzero()[0]
        moved, split = np.concatenate((early, late)), len(early)
        tag, weights, sums = tag.take(moved), weights.take(moved, axis=1), sums.take(moved, axis=1)
        early -= place[:split]
        late -= place[: len(late)]
        sums[:rows, split:] += sums_before(weights[:rows, :split]).take(late, axis=1)
        sums[rows:, :split] += sums_before(weights[rows:, split:]).take(early, axis=1)
    back = np.empty_like(place)
    back[tag & 2**32 - 1] = place
    ahead = (sums.take(back[levels:], axis=1) - sums.take(back[level], axis=1)) * unit
    return ahead[:rows], ahead[rows:]


def _in_whole_numbers(weights: Floats, markers: int) -> tuple[Integers, Floats]:
    """The weights after those of the markers, and each row's unit: a power of 2, under 1e-17 of its total.

    That leaves room to add a total for each bit of a level.
    """
    _, exponent = np.frexp(weights.sum(axis=1, keepdims=True))
    whole = np.zeros((len(weights), markers + weights.shape[1]), dtype=np.int64)
    whole[:, markers:] = np.rint(np.ldexp(weights, 58 - exponent))
    return whole, np.ldexp(1.0, exponent - 58)


def _halve_ties(
    level: Integers, risk: Floats, first: Floats, second: Floats, earlier: Floats, later: Floats
) -> None:
    """Counts pairs with tied risks as half concordant.

    Among equal risks every earlier level stood ahead and no later one did.
    """
    ties = run_edges(risk)
    if len(ties) > len(risk):
        return
    tie = run_numbers(ties)
    cells = run_edges(tie << 32 | level)
    of_cell = run_edges(tie[cells[:-1]])
    firsts, seconds = (sums_before(run_totals(weight, cells)) for weight in (first, second))
    earlier -= spread(firsts[:, :-1] - spread(firsts[:, of_cell[:-1]], of_cell), cells) / 2
    later += spread(spread(seconds[:, of_cell[1:]], of_cell) - seconds[:, 1:], cells) / 2

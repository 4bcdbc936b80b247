"""Weighted counts of the pairs in which one person leaves earlier and has the higher risk.

Weights have a row for each of one or two weightings and a column for each person; a single row serves both.
"""

import numpy as np

from cohortrisk.stats.arrays import (
    Floats,
    Integers,
    run_edges,
    run_numbers,
    run_totals,
    spread,
    sums_before,
    sums_from,
)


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
    earlier = spread(sums_before(run_totals(first, edges))[:, :-1], edges)
    later = spread(sums_from(run_totals(second, edges))[:, 1:], edges)
    level = run_numbers(edges)[order]
    ranked = first.take(order, axis=1), second.take(order, axis=1)
    earlier_below, later_below = _ahead(level, len(edges) - 1, *ranked)
    _halve_ties(level, risk[order], *ranked, earlier_below, later_below)
    concordant = np.zeros_like(first)
    for row, values in zip(concordant, ranked[0] * later_below - ranked[1] * earlier_below, strict=True):
        row[order] = values
    as_second = second * earlier
    concordant += as_second
    return concordant, first * later + as_second


def _ahead(level: Integers, levels: int, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Of those ahead of each person, the `first` weight at earlier levels and the `second` at later ones.

    Two levels differ first at one bit. Taking the bits from the highest, and each time moving people with
    a 0 ahead of people with a 1, keeps those who agree so far together and in their original order (a
    wavelet matrix). So one running sum per bit meets every pair once. It also takes in the people of other
    high bits, by an amount that depends on the level alone, which a weightless marker at the front measures.
    """
    place = np.arange(levels + len(level))
    tag = np.concatenate((place[:levels], level)) << 32 | place
    firsts, seconds = (np.pad(weight, ((0, 0), (levels, 0))) for weight in (first, second))
    earlier, later = np.zeros_like(firsts), np.zeros_like(seconds)
    for bit in reversed(range((levels - 1).bit_length())):
        is_late = (tag & (1 << 32 + bit)) != 0
        early, late = (~is_late).nonzero()[0], is_late.nonzero()[0]
        moved, split = np.concatenate((early, late)), len(early)
        tag = tag.take(moved)
        firsts, seconds = firsts.take(moved, axis=1), seconds.take(moved, axis=1)
        earlier, later = earlier.take(moved, axis=1), later.take(moved, axis=1)
        early -= place[:split]
        late -= place[: len(late)]
        earlier[:, split:] += sums_before(firsts[:, :split]).take(late, axis=1)
        later[:, :split] += sums_before(seconds[:, split:]).take(early, axis=1)
    back = np.empty_like(place)
    back[tag & 2**32 - 1] = place

    def of_people(sums: Floats) -> Floats:
        return sums.take(back[levels:], axis=1) - sums.take(back[:levels], axis=1).take(level, axis=1)

    return of_people(earlier), of_people(later)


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

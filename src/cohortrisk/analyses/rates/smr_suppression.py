"""Suppression in `smr`, whose covered and uncovered events add up to those of the other tables of rates.

A reader knows which age classes and years have no reference rates, so the uncovered events can be those of
hidden cells. `smr` alone gives way: it hides nothing in the other tables.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import polars as pl

from cohortrisk.disclosure.complement import CountCells, Key
from cohortrisk.disclosure.rows import among, blank
from cohortrisk.results import Tables

if TYPE_CHECKING:
    from cohortrisk.stats.arrays import Floats

_ROW = ["outcome", "classification", "category", "sex"]
_ALL = "all"
_REST = None
"""In place of an age class: the uncovered events in the classes that have reference rates."""
_NOTHING = 1e-7
Sums = Callable[[Iterable[Key]], Iterable[tuple[Key, list[Key]]]]
"""From the keys of cells, to each that is a sum over categories, with its parts."""
Terms = dict[Key, int]
"""A count, as the cells that are added (1) and taken away (-1)."""


def hide_smr(tables: Tables, hidden: set[Key], over_categories: Sums, min_count: int) -> pl.DataFrame:
    """`hidden` are the hidden cells of `rates`, and their hidden totals over age."""
    smr, found = tables["smr"], set[Key]()
    for outcome, outside in tables["_reference_rates"].select("outcome", "_classes_outside").rows():
        rows = smr.filter(outcome=outcome).select(*_ROW, "observed", "uncovered_events").rows()
        counts = {tuple(key): (observed, uncovered) for *key, observed, uncovered in rows}
        cells = tables["rates"].filter(outcome=outcome).select(*_ROW, "age_class", "events").rows()
        reader = _Reader({tuple(key): n for *key, n in cells}, counts, outside, hidden, over_categories)
        own = _within_the_table(counts, hidden, over_categories, min_count)
        found |= own | reader.betraying([key for key in counts if key not in own], min_count)
    return blank(smr, among(smr, _ROW, found))


def _priority(key: Key) -> int:
    return (2 if key[1] == _ALL else 0) + (1 if key[3] == _ALL else 0)


def _within_the_table(
    counts: dict[Key, tuple[int, int]], hidden: set[Key], over_categories: Sums, min_count: int
) -> set[Key]:
    cells = CountCells(min_count)
    by_sex: dict[Key, list[Key]] = defaultdict(list)
    for key, both in counts.items():
        cells.add(key, both, priority=_priority(key))
        if key in hidden:
            cells.hide(key)
        if key[3] != _ALL:
            by_sex[*key[:3], _ALL].append(key)
    for total, parts in [*by_sex.items(), *over_categories(counts)]:
        cells.add_sum(total, parts)
    return cells.hidden()


class _Reader:
    """Someone who solves the sums of one outcome's events for the cells that are not shown."""

    def __init__(
        self,
        events: dict[Key, int],
        counts: dict[Key, tuple[int, int]],
        outside: list[str],
        hidden: set[Key],
        over_categories: Sums,
    ) -> None:
        self._values, self._hidden = dict(events), hidden
        self._rows: dict[Key, tuple[Terms, Terms]] = {key: ({}, {}) for key in counts}
        """The observed and the uncovered events of each row of `smr`."""
        for key in events:
            for sex in (key[3], _ALL):
                self._rows[*key[:3], sex][key[4] in outside][key] = 1
        self._known: list[Terms] = []
        for key in (key for key in counts if key[3] != _ALL):
            rest, (observed, uncovered) = (*key, _REST), self._rows[key]
            self._values[rest] = counts[key][1] - self._value(uncovered)
            for row in (key, (*key[:3], _ALL)):
                self._rows[row][0][rest], self._rows[row][1][rest] = -1, 1
            # That the rates cover all of a category's time, or none, may be plain from their years.
            self._known += [terms for terms in ({rest: 1}, observed) if not self._value(terms)]
        for total, parts in over_categories(self._values):
            self._known.append({total: -1} | dict.fromkeys(parts, 1))
        self._known += [self._total(key) for key in counts if key not in hidden]
        self._unknown = {key: k for k, key in enumerate(filter(self._is_unknown, self._values))}

    def _is_unknown(self, key: Key) -> bool:
        return key[4] is _REST or key in self._hidden

    def _value(self, terms: Terms) -> int:
        return sum(sign * self._values[key] for key, sign in terms.items())

    def _total(self, row: Key) -> Terms:
        return {key: 1 for terms in self._rows[row] for key in terms if key[4] is not _REST}

    def _matrix(self, counts: list[Terms]) -> "Floats":
        import numpy as np

        matrix = np.zeros((len(counts), len(self._unknown)))
        for row, terms in enumerate(counts):
            for key in terms.keys() & self._unknown.keys():
                matrix[row, self._unknown[key]] = terms[key]
        return matrix

    def betraying(self, rows: list[Key], min_count: int) -> set[Key]:
        """The rows that would give a small count away, when the others are shown in order of priority."""
        import numpy as np

        def directions(matrix: "Floats") -> "Floats":
            _, sizes, axes = np.linalg.svd(matrix, full_matrices=False)
            return axes[sizes > _NOTHING]

        def beyond(matrix: "Floats", known: "Floats") -> "Floats":
            return matrix - matrix @ known.T @ known

        secrets = [{key: 1} for key in self._unknown] + [self._total(row) for row in self._rows]
        for terms in (terms for both in self._rows.values() for terms in both):
            secrets += [terms, {key: sign for key, sign in terms.items() if key in self._unknown}]
        secrets = [terms for terms in secrets if 0 < self._value(terms) < min_count]
        if not secrets:
            return set()
        known, found = directions(self._matrix(self._known)), set()
        unsolved = beyond(self._matrix(secrets), known)
        unsolved = unsolved[np.abs(unsolved).max(axis=1) > _NOTHING]
        for row in sorted(rows, key=_priority, reverse=True):
            learnt = directions(beyond(self._matrix(list(self._rows[row])), known))
            if (np.abs(left := beyond(unsolved, learnt)).max(axis=1) > _NOTHING).all():
                known, unsolved = np.vstack([known, learnt]), left
            else:
                found.add(row)
        return found

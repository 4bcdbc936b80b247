"""Complementary suppression: which further cells to hide, so that no hidden one follows from the totals."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

Key = tuple[Any, ...]
Counts = tuple[int, ...]


def with_and_without(people: int, events: int) -> Counts:
    """A cell's people, its events, and the people without one: any of the three may be the small count."""
    return people, events, people - events


class CountCells:
    """Cells of counts and the sums that a reader knows them to obey. A cell is hidden whole."""

    def __init__(self, min_count: int) -> None:
        self._min_count = min_count
        self._counts: dict[Key, Counts] = {}
        self._sums: list[list[Key]] = []
        self._sums_of: dict[Hashable, list[list[Key]]] = defaultdict(list)
        self._unprinted: set[Key] = set()
        self._priority: dict[Key, int] = defaultdict(int)
        self._hidden: set[Key] = set()
        self._given: set[Key] = set()

    def add(self, key: Key, counts: Counts, *, printed: bool = True, priority: int = 0) -> Key:
        """Adds a cell, which is hidden if any of its counts is small (primary suppression).

        An unprinted cell is a remainder that a reader could work out. Cells of higher `priority` are the
        last to be hidden for the sake of others (secondary suppression).
        """
        self._counts.setdefault(key, counts)
        if any(0 < count < self._min_count for count in counts):
            self._hidden.add(key)
        if not printed:
            self._unprinted.add(key)
        self._priority[key] = max(self._priority[key], priority)
        return key

    def hide(self, key: Key) -> None:
        """A cell that is hidden for a reason of the caller's, and is protected like a small one."""
        self._hidden.add(key)

    def add_given(self, total: Key, counts: Counts, parts: Iterable[Key]) -> None:
        """A total that another table shows, and that therefore cannot be hidden here."""
        self._counts[total] = counts
        self._given.add(total)
        self.add_sum(total, parts)

    def add_sum(self, total: Key, parts: Iterable[Key]) -> None:
        members = [total, *parts]
        self._sums.append(members)
        for key in members:
            self._sums_of[key].append(members)

    def add_total(self, total: Key, parts: Sequence[Key], priority: int = 1) -> None:
        """A new cell that is the sum of these."""
        self.add(
            total, tuple(map(sum, zip(*(self._counts[key] for key in parts), strict=True))), priority=priority
        )
        self.add_sum(total, parts)

    def add_partition(self, total: Key, parts: Sequence[Key]) -> None:
        """Parts that do not overlap, and that may leave a remainder."""
        columns = zip(self._counts[total], *(self._counts[key] for key in parts), strict=True)
        rest = tuple(whole - sum(shares) for whole, *shares in columns)
        if min(rest) >= 0:
            remainder = [self.add(("rest", total, *parts), rest, printed=False)] if any(rest) else []
            self.add_sum(total, [*parts, *remainder])

    def hidden(self) -> set[Key]:
        """The small cells and, chosen greedily, enough others that none can be worked out."""
        while self._hidden:
            before = len(self._hidden)
            for members in self._sums:
                if self._betrays(members):
                    self._hide_one(members)
            if len(self._hidden) == before:
                # Each sum is safe alone. Several together may still fix a cell.
                self._hide_one([key for members in self._sums_that_fix() for key in members])
            if len(self._hidden) == before:
                break
        return self._hidden

    def _unknown(self, key: Key) -> bool:
        return key in self._hidden or key in self._unprinted

    def _betrays(self, members: list[Key]) -> bool:
        """Whether a sum gives a hidden cell, or shows that its hidden parts are together small or all 1."""
        unknown = [key for key in members if self._unknown(key)]
        if self._hidden.isdisjoint(unknown):
            return False
        if len(unknown) == 1:
            return True
        together = map(sum, zip(*(self._counts[key] for key in unknown), strict=True))
        least = max(self._min_count, len(unknown) + 1)
        return members[0] not in unknown and any(0 < count < least for count in together)

    def _hide_one(self, candidates: list[Key]) -> None:
        def cost(key: Key) -> tuple[int, int, int, Counts]:
            opened = sum(not any(map(self._unknown, members)) for members in self._sums_of[key])
            return self._counts[key].count(0), self._priority[key], opened, self._counts[key]

        if shown := [
            key for key in dict.fromkeys(candidates) if not self._unknown(key) and key not in self._given
        ]:
            self._hidden.add(min(shown, key=cost))

    def _sums_that_fix(self) -> list[list[Key]]:
        """The sums that hold a hidden cell which has the same value in every solution of all the sums."""
        import numpy as np

        unknown = {key: k for k, key in enumerate(filter(self._unknown, self._counts))}
        sums = [members for members in self._sums if any(key in unknown for key in members)]
        if not sums:
            return []
        equations = np.zeros((len(sums), len(unknown)))
        for row, members in enumerate(sums):
            for position, key in enumerate(members):
                if key in unknown:
                    equations[row, unknown[key]] = 1 if position else -1
        _, sizes, axes = np.linalg.svd(equations, full_matrices=False)
        in_row_space = (axes[sizes > 1e-8] ** 2).sum(axis=0) > 1 - 1e-8
        fixed = {key for key, k in unknown.items() if in_row_space[k]}
        if fixed.isdisjoint(self._hidden):
            return []
        return [members for members in sums if not fixed.isdisjoint(members)]

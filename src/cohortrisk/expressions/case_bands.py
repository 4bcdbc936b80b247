"""A CASE that puts one number into bands: the branches that it never reaches, and the gaps between them."""

from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from cohortrisk.expressions.tree import Node, Tree
from cohortrisk.expressions.types import ORDERINGS, Suspicion

_MOST_BRANCHES = 30
Limit = tuple[str, float]


class Bands:
    """It has none unless every WHEN holds the expression's one name against bare numbers."""

    def __init__(self, tree: Tree) -> None:
        root = tree.root
        tests = root.args[:-1:2] if root.op == "case" and len(tree.names) == 1 else ()
        bands = [_limits(test) for test in tests]
        self._bands = bands if all(bands) and len(bands) <= _MOST_BRANCHES else []
        self._edges = sorted({number for band in self._bands for _, number in band})
        self._has_else = bool(self._bands) and root.args[-1].op != "null"

    def _branch(self, value: float) -> int | None:
        met = (all(ORDERINGS[op](value, number) for op, number in band) for band in self._bands)
        return next((position for position, holds in enumerate(met) if holds), None)

    def unreachable(self) -> Iterator[Suspicion]:
        if not self._edges:
            return
        edges = [self._edges[0] - 1, *self._edges, self._edges[-1] + 1]
        reached = set(map(self._branch, [*edges, *((low + high) / 2 for low, high in pairwise(edges))]))
        if not reached >= set(range(len(self._bands))):
            message = (
                "Rows of a CASE with a branch that no value can reach, since the first that holds is taken."
            )
            yield Suspicion("never_true", message)

    def in_gaps(self, values: pl.Series) -> int:
        """As 29.5 is between 25 to 29 and 30 up. A wider gap is meant to have the value after ELSE."""
        count = 0
        for low, high in pairwise(self._edges):
            if high - low <= 1 and self._branch((low + high) / 2) is None:
                beside = self._branch(low) is not None and self._branch(high) is not None
                count += int(values.is_between(low, high, "none").sum()) if beside else 0
        for edge in () if self._has_else else self._edges:
            sides = (self._branch(edge + step) for step in (-1e-9, 1e-9))
            if self._branch(edge) is None and None not in sides:
                count += int((values == edge).sum())
        return count


def _limits(test: Node) -> list[Limit]:
    """Empty if the test is of another form."""
    if test.op == "and":
        parts = [_limits(arg) if arg.op != "and" else [] for arg in test.args]
        return [limit for part in parts for limit in part] if all(parts) else []
    if test.op in ORDERINGS and [arg.op for arg in test.args] == ["name", "number"]:
        return [(test.op, float(test.args[1].value))]
    return []

"""A measure whose values fall into two groups far apart, as they do when some are in another unit."""

import numpy as np
import polars as pl

_STEPS = 50
"""Bins in each power of ten."""
_POWERS = 12
_GAP = 14
"""Bins: a factor of about 2, which parts HbA1c in % from the same in mmol/mol."""
_FEWEST, _LEAST_SHARE = 10, 0.01


class Clusters:
    """Counts the positive values in bins of their logarithm."""

    def __init__(self) -> None:
        self._counts = np.zeros(2 * _POWERS * _STEPS + 1, dtype=np.int64)

    def add(self, values: pl.Series) -> None:
        positive = values.filter(values > 0).to_numpy()
        bins = np.floor((np.log10(positive).clip(-_POWERS, _POWERS) + _POWERS) * _STEPS).astype(np.intp)
        self._counts += np.bincount(bins, minlength=len(self._counts))

    def smaller_group(self) -> int:
        """How many values lie on the other side of such a gap, or 0.

        Each side must be a spread of values: doses and scores have gaps too, but between single values.
        """
        used = np.flatnonzero(self._counts)
        for position in np.flatnonzero(np.diff(used) > _GAP):
            sides = used[: position + 1], used[position + 1 :]
            fewer = min(int(self._counts[side].sum()) for side in sides)
            spread = all(np.count_nonzero(np.diff(side) == 1) >= 2 for side in sides)
            if spread and fewer >= max(_FEWEST, _LEAST_SHARE * self._counts.sum()):
                return fewer
        return 0

"""Which of a validation's groups add up to which."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

_FACETS = ("sex", "age_class", "by")


def partitions(groups: pl.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Each group that others divide, with those others. Women aged 50 are part of two groups."""
    rows = groups.to_dicts()
    wholes = {tuple(row[facet] for facet in _FACETS): row["group"] for row in rows if row["by"] is None}
    found: dict[tuple[str, str, str | None], list[str]] = defaultdict(list)
    for row in rows:
        for facet in reversed(_FACETS):
            whole = wholes.get(tuple(None if other == facet else row[other] for other in _FACETS))
            if row[facet] is not None and whole is not None:
                found[whole, facet, row["by"]].append(row["group"])
    return ((whole, parts) for (whole, _, _), parts in found.items())

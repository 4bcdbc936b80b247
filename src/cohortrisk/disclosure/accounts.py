"""Suppression in the participant flow and the data checks, taken as one: a check may count a flow's step."""

from collections import defaultdict
from itertools import combinations

import polars as pl

from cohortrisk.disclosure.complement import CountCells, Key
from cohortrisk.disclosure.rows import blank_columns, is_small
from cohortrisk.results import Tables

_FLOW_COUNTS = ("excluded", "remaining", "entered")


def hide_accounts(tables: Tables, min_count: int) -> Tables:
    """A check is hidden if it repeats a hidden number of the flow, or counts all the cohort but a few."""
    flow, count = _hide_flow(tables["flow"], min_count), pl.col("count")
    hidden = [n for column in _FLOW_COUNTS for n in tables["flow"][column].filter(flow[column].is_null())]
    sizes = tables["flow"].filter(analysis="cohort")["remaining"].drop_nulls()
    betrays = pl.any_horizontal(
        count.is_in([n for n in hidden if n]).fill_null(False),
        is_small(count, min_count),
        *(is_small(size - count, min_count) for size in sizes.tail(1)),
    )
    checks = blank_columns(tables["checks"], betrays, ["count"])
    return {"flow": flow, "checks": checks, "cautions": tables["cautions"]}


def _hide_flow(flow: pl.DataFrame, min_count: int) -> pl.DataFrame:
    """Flows that have made the same exclusions so far share their cells, so one cannot betray another."""
    cells = CountCells(min_count)
    keys: dict[int, tuple[Key, Key, Key]] = {}
    for steps in flow.with_row_index().partition_by("analysis", "name"):
        remaining: list[Key] = []
        excluded: list[Key] = []
        entrants: dict[Key, list[Key]] = defaultdict(list)
        for index, step, lost, left, entered in steps.select("index", "step", *_FLOW_COUNTS).iter_rows():
            if lost or not remaining:
                excluded.append(cells.add((*remaining[-1:], step, lost), (lost or 0,)))
                remaining.append(cells.add(("remaining", left), (left,)))
            part: Key = ()
            if entered:
                # Those at the earliest exam may be all who remain in an analysis that keeps to that exam.
                whole = remaining[-1]
                part = (whole, step, entered) if whole in entrants else ("remaining", entered)
                entrants[whole].append(cells.add(part, (entered,)))
            keys[index] = excluded[-1] if lost else (), remaining[-1], part
        for whole, parts in entrants.items():
            if parts != [whole]:
                cells.add_sum(whole, parts)
                # Other tables print an analysis's size, so its parts must be safe even if the flow hides it.
                cells.add_total(("printed", *parts), parts, priority=3)
        cells.add(remaining[0], remaining[0][1:], priority=1)
        # Table 1 prints the size of the cohort, so to hide that would protect nothing.
        cells.add(remaining[-1], remaining[-1][1:], priority=2 if steps["analysis"][0] == "cohort" else 1)
        for first, last in combinations(range(len(remaining)), 2):
            cells.add_sum(remaining[first], [remaining[last], *excluded[first + 1 : last + 1]])
    hidden = cells.hidden()
    for position, column in enumerate(_FLOW_COUNTS):
        where = pl.Series([keys[index][position] in hidden for index in range(flow.height)], dtype=pl.Boolean)
        flow = blank_columns(flow, pl.lit(where), [column])
    return flow

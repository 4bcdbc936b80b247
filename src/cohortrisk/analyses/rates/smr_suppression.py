"""Suppression in `smr`, whose covered and uncovered events add up to those of the other tables of rates."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import polars as pl

from cohortrisk.disclosure.complement import CountCells, Key
from cohortrisk.disclosure.rows import among, blank
from cohortrisk.results import Tables

_ROW = ["outcome", "classification", "category", "sex"]
_ALL = "all"
Sums = Callable[[Iterable[Key]], Iterable[tuple[Key, list[Key]]]]
"""From the keys of cells, to each that is a sum over categories, with its parts."""


def hide_smr(tables: Tables, hidden: set[Key], over_categories: Sums, min_count: int) -> pl.DataFrame:
    """`hidden` are the hidden cells of `rates`, and their hidden totals over age."""
    smr, cells = tables["smr"], CountCells(min_count)
    counts = {tuple(key): (a, b) for *key, a, b in smr.select(*_ROW, "observed", "uncovered_events").rows()}
    outside = _outside_the_ages(tables, hidden)
    by_sex: dict[Key, list[Key]] = defaultdict(list)
    for key, (observed, uncovered) in counts.items():
        cells.add(key, (observed, uncovered), priority=2 * (key[1] == _ALL) + (key[3] == _ALL))
        if key[3] != _ALL:
            by_sex[*key[:3], _ALL].append(key)
        # A reader can take from the uncovered events those of the age classes that the rates lack.
        shown, withheld = outside[key]
        rest = uncovered - shown
        if key in hidden or 0 < rest < min_count or 0 < rest == withheld:
            cells.hide(key)
    for total, parts in [*by_sex.items(), *over_categories(counts)]:
        cells.add_sum(total, parts)
        # So too with categories that the rates do not cover at all, such as later years.
        lacking = [key for key in parts if not counts[key][0]]
        rest = counts[total][1] - sum(counts[key][1] for key in lacking if key not in hidden)
        if 0 < rest == sum(counts[key][1] for key in lacking if key in hidden):
            cells.hide(total)
    return blank(smr, among(smr, _ROW, cells.hidden()))


def _outside_the_ages(tables: Tables, hidden: set[Key]) -> dict[Key, list[int]]:
    """By row of `smr`: the events that `rates` shows, and those it hides, in age classes with no rates."""
    classes = dict(tables["_reference_rates"].select("outcome", "_classes_outside").rows())
    found: dict[Key, list[int]] = defaultdict(lambda: [0, 0])
    for *row, age, events in tables["rates"].select(*_ROW, "age_class", "events").unique().rows():
        if age in classes.get(row[0], ()):
            for sex in (row[3], _ALL):
                found[*row[:3], sex][(*row, age) in hidden] += events
    return found

"""Suppression in the tables of rates, taken as one: their events add up across tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import permutations

import polars as pl

from cohortrisk.analyses.rates.smr_suppression import Sums, hide_smr
from cohortrisk.disclosure.complement import CountCells, Key, with_and_without
from cohortrisk.disclosure.rows import among, blank, blank_columns
from cohortrisk.results import Tables

_CELL = ["outcome", "classification", "category", "sex", "age_class"]
_REFERENCE = ["outcome", "classification", "reference", "sex", "age_class"]
_ALL = "all"


def hide_rates(tables: Tables, min_count: int) -> Tables:
    """A cell is hidden under every convention, with its person-years, rate, limits and contrasts."""
    hidden: set[Key] = set()
    references = set(tables["rate_ratios"].select(_REFERENCE[:3]).rows())
    spans = tables["_time_spans"]
    sums = partial(_over_categories, _holders(spans))
    for rates in tables["rates"].partition_by("outcome"):
        hidden |= _hidden_cells(rates, references, sums, min_count)
    rates, standardised = tables["rates"], tables["standardised_rates"]
    contrasts, ratios = tables["rate_contrasts"], tables["rate_ratios"]
    in_contrasts = among(contrasts, _CELL, hidden) | among(contrasts, _REFERENCE, hidden)
    both_sexes = {key[:3] for key in hidden if key[3:] == (_ALL,)}
    in_ratios = among(ratios, _CELL[:3], both_sexes) | among(ratios, _REFERENCE[:3], both_sexes)
    trends = among(ratios, _CELL[:2], {key[:2] for key in both_sexes if key[2] != "unknown"})
    trend_columns = [name for name in ratios.columns if name.startswith("trend_")]
    # Those in one span of time less those in the next are the few who left between them.
    over_time = among(rates, ["classification"], set(spans.select("classification").rows()))
    return tables | {
        "smr": hide_smr(tables, hidden, sums, min_count),
        "rates": blank_columns(blank(rates, among(rates, _CELL, hidden)), over_time, ["people", "periods"]),
        "rate_contrasts": blank(contrasts, in_contrasts),
        "standardised_rates": blank(standardised, among(standardised, _CELL[:4], hidden)),
        "rate_ratios": blank_columns(blank(ratios, in_ratios), trends, trend_columns),
    }


def _hidden_cells(rates: pl.DataFrame, references: set[Key], sums: Sums, min_count: int) -> set[Key]:
    """Keys of five parts are cells of `rates`. Those of four are totals over age, for a sex or for both."""

    def priority(key: Key) -> int:
        """Hiding a reference category hides every ratio, and hiding everyone hides the main result."""
        return 4 if key[1] == _ALL else 2 if key[:3] in references else 0

    cells = CountCells(min_count)
    by_age: dict[Key, dict[Key, None]] = defaultdict(dict)
    for *names, people, events in rates.select(*_CELL, "people", "events").iter_rows():
        key = cells.add(tuple(names), with_and_without(people, events), priority=priority(tuple(names)))
        by_age[key[:4]][key] = None
    by_sex: dict[Key, list[Key]] = defaultdict(list)
    for total, parts in by_age.items():
        cells.add_total(total, list(parts), priority(total) + 1)
        by_sex[*total[:3], _ALL].append(total)
    for total, sexes in by_sex.items():
        cells.add_total(total, sexes, priority(total) + 1)
    for total, members in sums([*(key for parts in by_age.values() for key in parts), *by_age, *by_sex]):
        cells.add_sum(total, members)
    return cells.hidden()


def _over_categories(holders: dict[Key, list[Key]], keys: Iterable[Key]) -> Iterator[tuple[Key, list[Key]]]:
    """Each classification adds up to everyone, and a finer one over time to the categories of a coarser."""
    parts: dict[tuple[Key, str], list[Key]] = defaultdict(list)
    for key in keys:
        outcome, classification, category, *stratum = key
        if classification != _ALL:
            for holder in [(_ALL, _ALL), *holders.get((classification, category), ())]:
                parts[(outcome, *holder, *stratum), classification].append(key)
    return ((total, members) for (total, _), members in parts.items())


def _holders(spans: pl.DataFrame) -> dict[Key, list[Key]]:
    """For each category over time, the categories of other classifications that it helps to make up."""
    found: dict[Key, list[Key]] = defaultdict(list)
    for coarse, fine in permutations(spans.partition_by("classification"), 2):
        for name, category, *limits in coarse.rows():
            inside, apart = pl.lit(True), pl.lit(False)
            for scale, low, high in (("calendar_year", *limits[:2]), ("follow_up", *limits[2:])):
                own_low, own_high = pl.col(f"{scale}_low"), pl.col(f"{scale}_high")
                inside &= (own_low >= low) & (own_high <= high)
                apart |= (own_high <= low) | (own_low >= high)
            if fine.select((inside | apart).all()).item():
                for part in fine.filter(inside).select("classification", "category").rows():
                    found[part].append((name, category))
    return found

"""Suppression of names: a value that few people have, such as an occupation, may itself say who they are."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from cohortrisk.disclosure.complement import Key
from cohortrisk.disclosure.rows import among, is_small
from cohortrisk.results.declaration import Tables

_FLAGS = ["0", "1"]


def without_rare_names(hidden: Tables, tables: Tables, min_count: int) -> Tables:
    """`hidden`, with such levels and groups numbered. `tables` still have their counts.

    Ranges, yes and no come from the config and not from anybody's record, so they keep their names.
    """
    rare = tables["association_rates"].filter(is_small(pl.col("people"), min_count))
    is_range = pl.col("low").is_not_null() | pl.col("high").is_not_null()
    rare_levels = rare.filter(~is_range, ~pl.col("level").is_in(_FLAGS), group="all")
    levels = _numbered(rare_levels["association", "level"].rows())
    found = hidden | {
        name: _renamed(hidden[name], ["association", "level"], "level", levels)
        for name in ("associations", "association_rates")
    }
    found = _with_terms_renamed(found, tables["association_terms"], levels, min_count)
    return _with_groups_renamed(
        found, set(rare.filter(pl.col("level").is_null())["association", "group"].rows())
    )


def _numbered(keys: Iterable[Key]) -> dict[Key, str]:
    """Those that differ only in their last part are counted together."""
    seen, names = Counter[Key](), {}
    for key in dict.fromkeys(keys):
        seen[key[:-1]] += 1
        names[key] = f"(hidden {seen[key[:-1]]})"
    return names


def _renamed(frame: pl.DataFrame, key: Sequence[str], column: str, names: Mapping[Key, str]) -> pl.DataFrame:
    new = pl.Series([names.get(row) for row in frame.select(key).iter_rows()], dtype=pl.String)
    return frame.with_columns(pl.coalesce(new, column).alias(column))


def _with_terms_renamed(
    hidden: Tables, terms: pl.DataFrame, levels: Mapping[Key, str], min_count: int
) -> Tables:
    """A level that is adjusted for keeps its name only if everyone's coefficient of it can be shown."""
    key = ["association", "_term", "_level"]
    safe = set(terms.filter(pl.col("_fewest") >= min_count, group="all").select(key).rows())
    adjusters = terms.filter(
        ~pl.col("_of_exposure"), ~pl.col("_level").is_in(_FLAGS), ~among(terms, key, safe)
    )
    numbered = _numbered(adjusters.select(key).rows())
    numbered |= {(name, None, level): new for (name, level), new in levels.items()}
    exposures = dict(hidden["associations"]["association", "exposure"].rows())
    names = {one: f"{one[1] or exposures[one[0]]}: {new}" for one, new in numbered.items()}
    renamed = _renamed(hidden["association_terms"], key, "term", names)
    return hidden | {"association_terms": _renamed(renamed, key, "_level", numbered)}


def _with_groups_renamed(hidden: Tables, rare: set[Key]) -> Tables:
    key, groups = ["association", "group"], hidden["_association_groups"]
    of_a_value = pl.col("group") == pl.format("{} = {}", "by", "value")
    rows = groups.filter(among(groups, key, rare), of_a_value, ~pl.col("value").is_in(_FLAGS))
    numbered = _numbered(rows["association", "by", "group"].rows())
    values: dict[Key, str] = {(name, group): new for (name, _, group), new in numbered.items()}
    labels: dict[Key, str] = {(name, group): f"{by} = {new}" for (name, by, group), new in numbered.items()}
    found = hidden | {"_association_groups": _renamed(groups, key, "value", values)}
    return {
        name: _renamed(frame, key, "group", labels) if "group" in frame.columns else frame
        for name, frame in found.items()
    }

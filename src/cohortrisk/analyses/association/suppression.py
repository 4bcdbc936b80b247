"""Suppression in the tables of associations, taken as one: every model repeats the same counts.

A cell is a level of the exposure in a group or, with no level, the whole group. A level's standard error is
close to the root of 1 / its events + 1 / the reference's, so its ratio goes with either cell.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from cohortrisk.analyses.association.rare_names import without_rare_names
from cohortrisk.disclosure.complement import CountCells, Counts, Key, with_and_without
from cohortrisk.disclosure.rows import among, blank, blank_columns, is_small
from cohortrisk.disclosure.rules import any_small
from cohortrisk.results.declaration import Tables

_GROUP = ["association", "group"]
_CELL = [*_GROUP, "level"]
_ALL = "all"
_SCALES = ("per", "low", "high", "_knots")
"""They come from everyone's values, so they stay unless everyone is few."""
_OF_RATIOS = ("ratio", "ci_low", "ci_high", "log_ratio", "se", "p_value")


@dataclass(frozen=True)
class _Hidden:
    cells: set[Key]
    people: set[Key]
    """Cells that lose only their number of people."""
    small: set[Key]
    """Groups that have few people or events of their own."""
    references: set[Key]
    """Each association with its reference level."""

    @property
    def incomplete(self) -> set[Key]:
        """The groups that lack some ratio.

        An amount's ratio does not tell the events behind it, so it stays if they are hidden only for the sake
        of another group.
        """
        return self.small | {key[:2] for key in self.cells if key[2] is not None}

    def ratios(self, frame: pl.DataFrame, level: str) -> pl.Expr:
        """Whether each row's ratio is hidden. `level` is the column that has its level, if it has one."""
        whole = self.small | {key[:2] for key in self.cells if (key[0], key[2]) in self.references}
        own = among(frame, [*_GROUP, level], self.cells) | among(frame, _GROUP, whole)
        return pl.when(pl.col(level).is_null()).then(among(frame, _GROUP, self.incomplete)).otherwise(own)

    def counts(self, frame: pl.DataFrame, keep: Collection[str] = ()) -> pl.DataFrame:
        frame = blank(frame, among(frame, _CELL, self.cells), [*_SCALES, *keep])
        return blank_columns(frame, among(frame, _CELL, self.people), ["people"])


def hide_associations(tables: Tables, min_count: int) -> Tables:
    hidden = _choose(tables, min_count)
    ratios, terms, fractions = (
        tables[n] for n in ("associations", "association_terms", "attributable_fractions")
    )
    ratios = blank(ratios, hidden.ratios(ratios, "level"), ["people", "events", "person_years", *_SCALES])
    of_exposure = pl.col("_of_exposure") & hidden.ratios(terms, "_level")
    terms = blank(terms, of_exposure | is_small(pl.col("_fewest"), min_count))
    terms = terms.filter(~among(terms, _GROUP, hidden.small)).with_columns(_fewest=pl.lit(None, pl.Int64))
    found = tables | {
        "associations": hidden.counts(ratios, _OF_RATIOS),
        "association_rates": hidden.counts(tables["association_rates"]),
        "association_terms": terms,
        "association_tests": _tests(tables, terms, hidden),
        "association_curves": _curves(tables, hidden.small, min_count),
        "attributable_fractions": blank(fractions, among(fractions, _GROUP, hidden.incomplete)),
    }
    for name, frame in found.items():
        scales = [column for column in _SCALES if column in frame.columns]
        found[name] = blank_columns(frame, _of_everyone(frame, hidden.small), scales)
    return without_rare_names(found, tables, min_count)


def _of_everyone(frame: pl.DataFrame, groups: Collection[Key]) -> pl.Expr:
    """Whether each row's association has its group `all` among these."""
    return among(frame, ["association"], {(name,) for name, group in groups if group == _ALL})


def _choose(tables: Tables, min_count: int) -> _Hidden:
    counts, ratios = tables["association_rates"], tables["associations"]
    groups = tables["_association_groups"].select(*_GROUP, "grouping").rows()
    groupings = {tuple(key): grouping for *key, grouping in groups}
    references = set(ratios.filter("_reference").select("association", "level").rows())
    references |= {(name, "0") for name in tables["_exposures"].filter(form="yes_no")["association"]}
    # An association that failed has its counts in `associations` alone.
    few = any_small(["people", "events"], min_count) & pl.col("level").is_null()
    small = {key for frame in (counts, ratios) for key in frame.filter(few).select(_GROUP).rows()}
    cells: set[Key] = {(*key, None) for key in small}
    people: set[Key] = set()
    periods = dict(tables["_exposures"].select("association", "periods").rows())
    for (name,), rows in counts.partition_by("association", as_dict=True).items():
        if (name, _ALL) in small:
            small |= set(rows.select(_GROUP).rows())
        else:
            cells |= _hidden_cells(rows, groupings, references, min_count)
            if periods[name] > rows["people"].max():
                people |= _hidden_people(rows, groupings, cells, min_count)
        # Even its empty levels would say something of a small group's people.
        cells |= {key for key in rows.select(_CELL).rows() if key[:2] in small}
    return _Hidden(cells, people, small, references)


def _over_groups(
    keys: Collection[Key], groupings: Mapping[Key, str | None]
) -> Iterator[tuple[Key, list[Key]]]:
    """Each cell of everyone, with the cells of one entry of `by` that add up to it."""
    parts: dict[tuple[Key, str | None], list[Key]] = defaultdict(list)
    for name, group, level in keys:
        if group != _ALL:
            parts[(name, _ALL, level), groupings[name, group]].append((name, group, level))
    return ((total, own) for (total, _), own in parts.items())


def _by_group(keys: Collection[Key]) -> dict[Key, list[Key]]:
    """Each whole group's levels, if it has any."""
    levels: dict[Key, list[Key]] = defaultdict(list)
    for key in (key for key in keys if key[2] is not None):
        levels[*key[:2], None].append(key)
    return levels


def _hidden_cells(
    rows: pl.DataFrame, groupings: Mapping[Key, str | None], references: Collection[Key], min_count: int
) -> set[Key]:
    """Of one association. The main table is the last to lose a cell, and a reference the last level."""
    counts: dict[Key, Counts] = {
        tuple(key): with_and_without(people, events)
        for *key, people, events in rows.select(*_CELL, "people", "events").rows()
    }
    everyone = rows["association"][0], _ALL, None
    cells = CountCells(min_count)
    for (name, group, level), own in counts.items():
        rank = 2 if level is None else int((name, level) in references)
        cells.add((name, group, level), own, priority=rank + (3 if group == _ALL else 0))
    for total, parts in [*_by_group(counts).items(), *_over_groups(counts, groupings)]:
        if total == everyone:  # The flow has their number.
            cells.add_given(total, counts[total], parts)
        else:
            cells.add_sum(total, parts)
    return cells.hidden()


def _hidden_people(
    rows: pl.DataFrame, groupings: Mapping[Key, str | None], hidden: Collection[Key], min_count: int
) -> set[Key]:
    """With updated values the levels overlap, and tell how many changed level and how many never had one."""
    people = {tuple(key): count for *key, count in rows.select(*_CELL, "people").rows() if count}
    cells, by_group = CountCells(min_count), _by_group(people)
    repeats = {whole: sum(people[key] for key in own) - people[whole] for whole, own in by_group.items()}
    if not any(repeats.values()):
        return set()
    for whole, own in by_group.items():
        given = 0 if any(key in hidden for key in (whole, *own)) else repeats[whole]
        for key in own:
            cells.add(key, (people[whole] - people[key], given), priority=int(key[1] == _ALL))
            if key in hidden:
                cells.hide(key)
    for total, parts in _over_groups([key for own in by_group.values() for key in own], groupings):
        cells.add_sum(total, parts)
    return cells.hidden()


def _tests(tables: Tables, terms: pl.DataFrame, hidden: _Hidden) -> pl.DataFrame:
    """A test goes with any ratio that it uses. Even its degrees of freedom tell which levels have events."""
    tests, groups = tables["association_tests"], tables["_association_groups"]
    compared = groups.filter(among(groups, _GROUP, hidden.incomplete), ~pl.col("_missing"))
    hidden_terms = terms.filter("_hidden", group=_ALL)
    model = ["association", "adjustment"]
    of_term = among(tests, [*model, "subject"], set(hidden_terms.select(*model, "_term").rows()))
    of_model = (pl.col("subject") == "global") & among(tests, model, set(hidden_terms.select(model).rows()))
    where = (
        pl.when(pl.col("test") == "interaction")
        .then(among(tests, ["association", "subject"], set(compared["association", "grouping"].rows())))
        .when("_of_exposure")
        .then(_of_everyone(tests, hidden.incomplete))
        .otherwise(of_term | of_model)
    )
    return blank(tests, where).filter(~_of_everyone(tests, hidden.small))


def _curves(tables: Tables, small: set[Key], min_count: int) -> pl.DataFrame:
    """A curve ends at the 1st and 99th centiles or, where 1% is a small count, at the outer knots."""
    curves, sizes = tables["association_curves"], tables["association_rates"]
    slight = set(sizes.filter(pl.col("people") < 100 * min_count).select(_GROUP).rows())
    knots = tables["_exposures"].select("association", "_knots")
    within = pl.col("value").is_between(pl.col("_knots").list.min(), pl.col("_knots").list.max())
    kept = ~among(curves, _GROUP, small) & (within | ~among(curves, _GROUP, slight))
    return curves.join(knots, on="association", how="left", maintain_order="left").filter(kept).drop("_knots")

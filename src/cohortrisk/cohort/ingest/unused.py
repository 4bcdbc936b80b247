"""What the files hold and the config does not name, where leaving it out may be a mistake."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import partial
from itertools import permutations
from typing import NamedTuple

from cohortrisk.cohort import values
from cohortrisk.cohort.cohort import DEATH
from cohortrisk.cohort.files import Table
from cohortrisk.cohort.files.statistical import Selection
from cohortrisk.cohort.files.table import folded
from cohortrisk.cohort.ingest import parsers
from cohortrisk.cohort.ingest.screens import naming
from cohortrisk.cohort.ingest.sources import Cell, Source
from cohortrisk.cohort.values import Parsed
from cohortrisk.config.columns import VISIT, Column, TimeColumn
from cohortrisk.config.data import DataConfig
from cohortrisk.errors import InputError

MOST_NAMES = 3
"""Of the names like a used one, so many are looked at."""


class UnusedEnd(NamedTuple):
    """A column that is named as the time of a `death`, or else of leaving the study."""

    column: str
    death: bool
    cell: Cell


def worth_reading(config: DataConfig, named: Collection[str]) -> Selection:
    """The columns that are `named` by the config, and those that a screen looks at."""
    stems = set(map(_stem, named if config.exams.wide else ()))

    def also(column: str, label: str) -> bool:
        texts, unit = [column, label], config.time.unit
        ending = naming.time_of_leaving(texts, unit) or naming.time_of_death(texts, unit)
        return ending or naming.a_person(texts) or _stem(column) in stems

    return Selection(named, also)


def _stem(name: str) -> str:
    return re.sub(r"\d+", "#", folded(name))


def _aside(read: Parsed) -> Parsed:
    """What is assumed about a column that no result uses is not worth a check."""
    return replace(read, notes=())


def ends(config: DataConfig, source: Source, used: Collection[str]) -> Iterator[UnusedEnd]:
    """A column that cannot be read as times is passed over."""
    table, unit = source.table, config.time.unit
    for column in (column for column in table.columns if column not in used):
        texts = [column, table.descriptions.get(column, "")]
        death = DEATH not in config.outcomes and naming.time_of_death(texts, unit)
        if not death and (config.people.exit or not naming.time_of_leaving(texts, unit)):
            continue
        try:
            cells = values.column(table, column, column)
            read = parsers.time(cells, TimeColumn(column=column), config.time)
        except InputError:
            continue
        yield UnusedEnd(
            column, death, source.cell(("unused", column), partial(_aside, read), column, [column])
        )


def numbers(source: Source, column: str) -> Cell | None:
    """A column's numbers, unless it cannot be read as such."""
    try:
        read = values.number(values.column(source.table, column, column))
    except InputError:
        return None
    return source.cell(("unused numbers", column), partial(_aside, read), column, [column])


def names_like(wanted: Sequence[str], unused: Sequence[str]) -> list[str]:
    """The first of the `unused` names that are nearly a wanted one. Codes that look alike are unrelated."""

    def alike(one: str, other: str) -> bool:
        short, long = sorted((folded(one), folded(other)), key=len)
        if not re.search(r"[^\W\d]{3}", short):
            return False
        return short in long or SequenceMatcher(None, short, long).ratio() >= 0.8

    return [name for name in unused if any(alike(name, one) for one in wanted)][:MOST_NAMES]


def unlisted_visits(config: DataConfig, tables: Sequence[Table], used: Collection[str]) -> list[str]:
    """The numbered visits after the first listed one that have a time and a measure in unused columns."""
    exams = config.exams
    listed = exams.wide.visits if exams.wide else []
    forms = [form for visit in listed if (form := re.fullmatch(r"(\D*)(\d+)(\D*)", visit))]
    if not forms:
        return []
    free = {folded(column): (table, column) for table in tables for column in table.columns}
    free = {name: found for name, found in free.items() if found[1] not in used}

    def recorded(given: Column, visit: str) -> bool:
        if given.columns is not None:
            return False
        patterns = (
            re.findall(rf"[\w.]*{re.escape(VISIT)}[\w.]*", given.expr) if given.expr else [given.column]
        )
        names = [folded(one.replace(VISIT, visit)) for one in patterns if one and VISIT in one]
        return bool(names) and all(name in free and _has_values(*free[name]) for name in names)

    first = min(int(form[2]) for form in forms)
    numbers = {digits for name in free for digits in re.findall(r"\d+", name) if int(digits) > first}
    visits = (f"{forms[0][1]}{digits}{forms[0][3]}" for digits in sorted(numbers, key=lambda n: (int(n), n)))
    return [
        visit
        for visit in visits
        if visit not in listed
        and (exams.time is None or recorded(exams.time, visit))
        and any(recorded(given, visit) for given in exams.measures.values())
    ]


def one_visits_measures(config: DataConfig, tables: Sequence[Table], used: Collection[str]) -> list[str]:
    """Under `wide`, the measures that name one visit's column while another visit's is unused."""
    visits = config.exams.wide.visits if config.exams.wide else []
    free = {folded(column) for table in tables for column in table.columns if column not in used}
    return [
        name
        for name, given in config.exams.measures.items()
        if given.column
        and not given.varies_by_visit()
        and any(folded(given.column.replace(one, other)) in free for one, other in permutations(visits, 2))
    ]


def _has_values(table: Table, column: str) -> bool:
    try:
        blank = values.column(table, column, column).blank
    except InputError:
        return False
    return table.frame.filter(~blank).select(column).head(1).collect().height > 0

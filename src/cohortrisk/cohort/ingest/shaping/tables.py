"""Each file opened once, and each section's table made once for all the sections that shape it alike."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from cohortrisk import expressions
from cohortrisk.cohort import values
from cohortrisk.cohort.files import Note, Table, table_from_frame
from cohortrisk.cohort.files.sharded import open_file_or_shards, stacked
from cohortrisk.cohort.files.table import folded
from cohortrisk.cohort.ingest.column_facts import column_facts
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.shaping.arrays import numbered_columns, with_arrays
from cohortrisk.cohort.ingest.shaping.code_lists import code_sets
from cohortrisk.cohort.ingest.shaping.copies import Wanted, batches, copy_of
from cohortrisk.cohort.ingest.shaping.joins import with_joined_columns
from cohortrisk.cohort.ingest.shaping.names import columns_of, possible_columns
from cohortrisk.cohort.ingest.shaping.picking import picked
from cohortrisk.cohort.ingest.shaping.sieve import Sieve
from cohortrisk.cohort.ingest.sources import NOT_CHOSEN
from cohortrisk.cohort.ingest.unused import worth_reading
from cohortrisk.config.columns import VISIT, as_list
from cohortrisk.config.data import DataConfig, Exams, People, reads_records
from cohortrisk.config.files import FileOptions
from cohortrisk.config.gaps import GapRows
from cohortrisk.config.sections import SLOT, DatedRows, FileSection, Join
from cohortrisk.config.shards import files_at
from cohortrisk.errors import InputError, suggest

LARGE_BYTES = 5_000_000
"""A smaller file is read again as quickly as a copy of it."""

Named = tuple[str, FileOptions]


class OpenTables:
    """`frames` stand in for the files of those names.

    Of a file that must be held in memory, `only` the columns of those names are read.
    """

    def __init__(
        self,
        config: DataConfig,
        frames: Mapping[str, Any],
        scratch: Path,
        log: ProblemLog,
        only: Collection[str] | None,
    ) -> None:
        self._config, self._frames, self._scratch, self._log = config, frames, scratch, log
        self._only = None if only is None else worth_reading(config, only)
        self._sections = [(section, config.files_of(section)) for section in config.sections()]
        self._paths = config.paths()
        self._made: dict[Hashable, Table | InputError] = {}
        for name in frames:
            if not any(is_named(path, name) for path in self._paths):
                hint = suggest(name, (Path(path).name for path in self._paths))
                log.error(f"The config names no file '{name}' for that frame to stand for. {hint}")
        self.code_sets = code_sets(config, cache(self._opened), log)

    def of(self, section: FileSection, file: Named, place: str) -> Table:
        """One of a section's files, with the joins and arrays that the section asks for."""
        people = self._config.people
        if section.file:
            table = self._once(file, lambda: self._working_copy(file))
        else:
            table = self.of(people, file, "people")
        return self._once(self._key(section, file), lambda: self._shaped(table, section, file, place))

    def belongs(self, table: Table, section: FileSection) -> bool:
        """Whether a table is one of the section's."""
        return any(
            self._made.get(self._key(section, file)) is table for file in self._config.files_of(section)
        )

    def opened(self) -> list[Table]:
        return [table for table in self._made.values() if isinstance(table, Table)]

    def adds_columns(self, section: FileSection, join: Join) -> bool:
        """Whether a join adds columns to the section's own table. If not, it has rows of people or exams."""
        if isinstance(section, Exams) and join.by is not None:
            table = self.of(join, self._config.files_of(join)[0], "exams.join")
            return not self._id_columns(section, join, table)
        return isinstance(section, DatedRows) or join.by is not None

    @cached_property
    def _possible_columns(self) -> set[str]:
        return possible_columns(self._config)

    def _key(self, section: FileSection, file: Named) -> Hashable:
        """The same for sections whose tables are the same."""
        people = self._config.people
        base = file if section.file else self._key(people, file)
        joins = section.join if isinstance(section, DatedRows | People | Exams) else []
        keyed = [join for join in joins if isinstance(section, DatedRows) or join.by is not None]
        arrays = section.arrays if isinstance(section, DatedRows) else {}
        return (base, repr((section.id, keyed, arrays))) if keyed or arrays else base

    def _once(self, key: Hashable, make: Callable[[], Table]) -> Table:
        if key not in self._made:
            try:
                self._made[key] = make()
            except InputError as error:
                self._made[key] = error
        if isinstance(made := self._made[key], InputError):
            raise made
        return made

    def _opened(self, path: str, options: FileOptions, only: Collection[str] | None = None) -> Table:
        name = Path(path).name
        if given := [frame for key, frame in self._frames.items() if is_named(path, key)]:
            table = replace(table_from_frame(given[0], name), options=options)
        else:
            table = open_file_or_shards(path, options, self._scratch, only)
        if any(other != path and Path(other).name == name for other in self._paths):
            table = replace(table, name=f"{Path(path).parent.name}/{table.name}")
        self._count(table.name, table.notes)
        return table

    def _count(self, subject: str, notes: Iterable[Note]) -> None:
        for note in notes:
            self._log.count(note.check, subject, note.count, note.message, note.doubt)

    def _working_copy(self, file: Named) -> Table:
        """A large table of records is parsed once, for the columns and rows that may be needed."""
        config = self._config
        users = self._users(file)
        arrays = [one for user in users if isinstance(user, DatedRows) for one in user.arrays.values()]
        patterns = [one.column for one in arrays if one.column and SLOT in one.column]
        table = self._opened(*file, None if patterns else self._only)
        table = replace(table, code_sets=self.code_sets)
        if not (any(map(reads_records, users)) and _is_large(file[0])):
            return table
        screened = worth_reading(config, self._possible_columns)
        wanted = _among([*screened, *(c for one in patterns for c in numbered_columns(table, one).values())])
        labels = table.descriptions
        columns = [one for one in table.columns if wanted(one) or screened.also(one, labels.get(one, ""))]
        return self._sifted(table, columns, users)

    def _users(self, file: Named) -> list[FileSection]:
        """The sections that read a file."""
        return [section for section, files in self._sections if file in files]

    def _sifted(
        self, table: Table, columns: Sequence[str], users: Sequence[FileSection], shaped: bool = False
    ) -> Table:
        """A copy of these columns, without the rows that all its `users` leave out."""
        sieve = self._sieve(table, users, shaped)
        if shaped and sieve is None:
            return table
        rows = batches(table, columns)
        table = copy_of(table, map(sieve.sifted, rows) if sieve else rows, self._scratch)
        self._log.count("row_not_chosen", table.name, sieve.dropped if sieve else 0, NOT_CHOSEN)
        if sieve is None or not sieve.dropped:
            return table
        return replace(table, sifted=True, file_rows=table.file_rows or sieve.seen)

    def _sieve(self, table: Table, users: Sequence[FileSection], shaped: bool) -> Sieve | None:
        """None if a section needs every row, or picks them by a column that the table has yet to get."""
        facts = column_facts(self._config, lambda section: any(section is user for user in users), table)
        conditions = []
        for user in users:
            where, dates = user.where, self._config.time.format
            if isinstance(user, GapRows):
                where, dates = user.needed, user.date_format or dates
            if not (isinstance(user, DatedRows) and where) or VISIT in where:
                return None
            try:
                if not shaped and any(map(_among(user.arrays), expressions.columns(where, ""))):
                    return None
                read = values.condition(table, where, "", dates, facts)
            except InputError:
                return None
            if read.evaluation is None or not read.evaluation.inputs:
                return None
            conditions.append(read.evaluation)
        return Sieve(conditions)

    def _shaped(self, table: Table, section: FileSection, file: Named, place: str) -> Table:
        """Joins come before arrays, unless they match on a column that an array makes."""
        config, key = self._config, self._key(section, file)
        arrays = section.arrays if isinstance(section, DatedRows) else {}
        joins = [join for join in getattr(section, "join", ()) if self.adds_columns(section, join)]
        later = [join for join in joins if arrays.keys() & join.matched_columns().keys()]
        users = [one for one in self._users(file) if self._key(one, file) == key]
        everything = not isinstance(section, DatedRows)
        names = self._possible_columns if everything else columns_of(users, config)
        patterns = [one.column for user in config.dated_sections().values() for one in user.arrays.values()]
        for join in (join for join in joins if join not in later):
            table = self._joined(table, section, join, names, [one for one in patterns if one], place)
        if arrays:
            carried = list(filter(_among(names), table.columns))
            table = with_arrays(table, arrays, carried, f"{place}.arrays", self._scratch)
        for join in later:
            table = self._joined(table, section, join, names, [], place)
        if isinstance(section, DatedRows) and (joins or arrays) and _is_large(file[0]):
            return self._sifted(table, table.columns, users, shaped=True)
        return table

    def _joined(
        self,
        table: Table,
        section: FileSection,
        join: Join,
        names: Collection[str],
        patterns: Sequence[str],
        place: str,
    ) -> Table:
        place = f"{place}.join"
        parts = [self.of(join, file, place) for file in self._config.files_of(join)]
        other = parts[0] if len(parts) == 1 else stacked(parts, ", ".join(part.name for part in parts))
        other = picked(other, join.where, place, self._config.time.format)
        ids = self._id_columns(section, join, other)
        if join.by is not None and not all(map(table.find, ids)):  # The join is what gives it the id.
            ids = {}
        on = {table.column(own, f"{place}.id"): theirs for own, theirs in ids.items()}
        for own, theirs in join.matched_columns().items():
            on[table.column(own, f"{place}.by")] = other.column(theirs, f"{place}.by")
        if not on:
            raise InputError(
                f"{place}: {other.name} has no column of the people's ids. Name that as the join's `id`, or "
                "the columns that both files share as `by`."
            )
        numbered = (c for one in patterns if SLOT in one for c in numbered_columns(other, one).values())
        people = list(filter(_among(as_list(section.id or self._config.people.id or [])), table.columns))
        all_should_match = join.by is not None  # Many people have no row in a file of deaths.
        joined = with_joined_columns(
            table, other, on, people, _among([*names, *numbered]), place, self._scratch, all_should_match
        )
        self._count(other.name, joined.notes)
        return joined

    def _id_columns(self, section: FileSection, join: Join, other: Table) -> dict[str, str]:
        """The section's id columns with the joined file's, or none if it has no people's ids."""
        own = as_list(section.id or self._config.people.id or [])
        theirs = as_list(join.id or own)
        if set(map(folded, theirs)) & set(map(folded, join.matched_columns().values())):
            return {}
        if not (join.id or all(map(other.find, theirs))):
            return {}
        if len(own) != len(theirs):
            raise InputError(f"The id of {other.name} has {len(theirs)} columns, not {len(own)}. Correct it.")
        return {mine: other.column(name, "join.id") for mine, name in zip(own, theirs, strict=True)}


def is_named(path: str, name: str | Path) -> bool:
    """Whether a path ends with this name, which may include folders."""
    parts = Path(name).parts
    return Path(path).parts[-len(parts) :] == parts


def _among(names: Collection[str]) -> Wanted:
    known = set(map(folded, names))
    return lambda column: folded(column) in known


def _is_large(path: str) -> bool:
    return sum(file.stat().st_size for file in files_at(path) if file.is_file()) > LARGE_BYTES

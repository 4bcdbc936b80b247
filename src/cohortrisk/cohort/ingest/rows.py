"""One partition's typed rows, matched to its people and screened for cells that cannot be read."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import polars as pl

from cohortrisk.cohort.cohort import starts_run
from cohortrisk.cohort.files import ROW
from cohortrisk.cohort.ingest.problems import ProblemLog
from cohortrisk.cohort.ingest.runs import over_runs
from cohortrisk.cohort.ingest.sources import ID, NOT_CHOSEN, SPELLING, STARTS, WHERE, Part, Role, Source

_PERSON = pl.col("person")
_WANTED = pl.col("_wanted")
"""False on the rows of people whom `people.where` leaves out."""


class Rows:
    """`roster` numbers the ids in the files of `people`: by length and then as text, so 9 precedes 10."""

    def __init__(self, people: Role, typed: Mapping[Source, pl.DataFrame], log: ProblemLog) -> None:
        self.log = log
        self._people = people
        self.roster = _roster(people.parts, typed)
        self._typed = {source: self._matched(source, frame) for source, frame in typed.items()}

    def _matched(self, source: Source, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows with `person`. A run of rows with one id is looked up once."""
        starts = frame[STARTS]
        found = self._found(frame[ID].filter(starts))
        listed = [part.kept for part in self._people.parts if part.source is source]
        if not listed and found["_wanted"].all():
            found, frame = found.drop("_wanted"), frame.with_columns(_wanted=True)
        frame = frame.hstack([over_runs(column, starts) for column in found])
        return frame.with_columns(_WANTED.fill_null(listed[0] if listed else True))

    def _found(self, ids: pl.Series) -> pl.DataFrame:
        """`person` and `_wanted` for each id, or nulls."""
        known, found = self.roster[ID], self.roster.drop(ID)
        if ids.equals(known):
            return found
        if self._numbers is None:
            return ids.to_frame().join(self.roster, on=ID, how="left", maintain_order="left").drop(ID)
        nearest = self._numbers.search_sorted(ids.cast(pl.UInt64, strict=False)).clip(0, len(known) - 1)
        return found.select(pl.all().gather(pl.when(known.gather(nearest) == ids).then(nearest)))

    @cached_property
    def _numbers(self) -> pl.Series | None:
        """The ids as rising whole numbers, if they are. Searching those is much quicker than joining text."""
        numbers = self.roster[ID].cast(pl.UInt64, strict=False)
        rising = len(numbers) and not numbers.has_nulls() and (numbers[1:] > numbers[:-1]).all()
        return numbers if rising else None

    def _located(
        self, part: Part, condition: pl.Expr, *columns: pl.Expr | str, among: pl.Expr = _WANTED
    ) -> pl.DataFrame:
        rows = self._typed[part.source]
        chosen = rows.select(among & condition).to_series()
        rows = rows.with_columns(_part=pl.lit(part.number, pl.UInt32)).select("_part", ROW, *columns)
        return rows if chosen.all(ignore_nulls=False) else rows.filter(chosen)

    def of(self, role: Role) -> pl.DataFrame:
        """The rows that a section keeps, of people who are wanted: `person`, their place, and its values."""
        frames = []
        for part in role.parts:
            usable = part.kept & _PERSON.is_not_null()
            if "time" in part.cells:
                usable &= ~part.cells["time"].bad
            values = (part.value(key).cast(dtype).alias(key) for key, dtype in role.schema.items())
            frames.append(self._located(part, usable, "person", *values))
        return pl.concat(frames)

    def unknown_ids(self, source: Source) -> pl.DataFrame:
        """The id of each row that matches no person."""
        return self._typed[source].select(ID, "person").filter(_PERSON.is_null()).select(ID).drop_nulls()

    def owners(self, source: Source) -> pl.Series:
        """The `person` of each of a file's rows, or null."""
        return self._typed[source]["person"]

    def listed(self, source: Source) -> pl.Series:
        """Whether each person of the roster has a row in a file."""
        owners = self.owners(source).filter(self._typed[source][STARTS]).drop_nulls()
        return pl.repeat(False, self.roster.height, eager=True).scatter(owners, True)

    def screen(self, roles: Sequence[Role]) -> None:
        """Note unreadable cells, missing and unknown ids, and the rows that `where` leaves out."""
        for role in roles:
            self._unreadable_cells(role)
            self._watch(role)
        for source in self._typed:
            self._ids(source, [part for role in roles for part in role.parts if part.source is source])
            dated = [role for role in roles if role.place.startswith(("outcomes", "records"))]
            others = [role for role in roles if role not in dated and role is not self._people]
            for role in others:
                self._not_chosen(source, [role], role.place)
            if not any(part.source is source for role in (self._people, *others) for part in role.parts):
                self._not_chosen(source, dated, source.table.name)

    def _watch(self, role: Role) -> None:
        for part in role.parts:
            for watched in part.watched:
                columns = (column.alias(str(position)) for position, column in enumerate(watched.columns))
                chooses = watched.key == WHERE
                rows = _PERSON.is_not_null() & (pl.lit(True) if chooses else part.kept)
                among = pl.lit(True) if chooses and role is self._people else _WANTED
                watched.see(self._located(part, rows, "person", *columns, among=among))

    def _unreadable_cells(self, role: Role) -> None:
        seen = set()
        for part in role.parts:
            for key, cell in part.cells.items():
                # Under exams.wide, each visit's part may have the same cell.
                read = (part.source, key, tuple(cell.shown))
                if cell.shown and read not in seen and self._typed[part.source].select(cell.bad.any()).item():
                    if key == WHERE and role is self._people:  # It decides who is wanted.
                        rows = self._located(part, cell.bad, among=pl.lit(True))
                    else:
                        rows = self._located(part, cell.bad if key == WHERE else cell.bad & part.kept)
                    section = role.place if key in ("time", "status", WHERE) else None
                    self.log.refuse(
                        rows, [key], f"{cell.place}: {cell.problem}", cell.remedy, section=section
                    )
                seen.add(read)

    def _ids(self, source: Source, parts: Sequence[Part]) -> None:
        name, first, log, cell = source.table.name, parts[0], self.log, source.id
        no_id = pl.col(ID).is_null() & ~cell.bad
        if self._typed[source][ID].has_nulls():
            log.refuse(self._located(first, cell.bad), [ID], f"{cell.place}: {cell.problem}", cell.remedy)
            used = pl.any_horizontal(part.kept & part.has_values for part in parts)
            log.refuse(
                self._located(first, no_id & used),
                [ID],
                f"{name}: the id is missing",
                "Fill it in, or leave such rows out with `where`, as in where: id IS NOT NULL.",
            )
            message = "Rows with no id and nothing that is used were skipped."
            log.note("row_without_id", name, self._located(first, no_id & ~used), [ID], message)
        self._spellings(first)
        if self._people.parts and not any(part.source is source for part in self._people.parts):
            unknown = self._located(first, pl.col(ID).is_not_null() & _PERSON.is_null())
            message = "Rows whose id is not in the file of people were left out."
            log.note("unknown_person", name, unknown, [ID], message)
            log.weigh("unknown_person", name, unknown.height, self._typed[source][ID].count(), 0.25)
            log.refuse(
                unknown,
                [ID],
                f"{name}: no id matches an id in {self._people.files()}",
                "Check that `id` names the same identifier in both files, written in the same way.",
                among=self._typed[source][ID].count(),
                tolerated=1,
            )

    def _not_chosen(self, source: Source, roles: Sequence[Role], subject: str) -> None:
        parts = [part for role in roles for part in role.parts if part.source is source]
        if parts and not any(part.kept_whole for part in parts):
            unused = self._located(
                parts[0], _PERSON.is_not_null() & ~pl.any_horizontal(p.kept for p in parts)
            )
            self.log.note("row_not_chosen", subject, unused, [ID, WHERE], NOT_CHOSEN)

    def _spellings(self, part: Part) -> None:
        if self._typed[part.source][SPELLING].count():
            rows = self._located(part, _PERSON.is_not_null(), "person", SPELLING)
            spelt = rows.unique(["person", SPELLING], keep="first").filter(_PERSON.is_duplicated())
            self.log.refuse(
                spelt,
                [ID],
                f"{part.source.table.name}: different ids are the same number",
                "If they are one person, write them alike. If not, tell them apart with a letter.",
                together=["person"],
            )


def _roster(parts: Sequence[Part], typed: Mapping[Source, pl.DataFrame]) -> pl.DataFrame:
    listed = [pl.DataFrame(schema={ID: pl.String, "_wanted": pl.Boolean})]
    for part in parts:
        rows = typed[part.source].with_columns(_wanted=part.kept).select(ID, "_wanted")
        listed.append(rows.filter(starts_run(ID, "_wanted") & pl.col(ID).is_not_null()))
    ids = pl.concat(listed)
    name, length = pl.col(ID), pl.col(ID).str.len_bytes()
    rises = (length > length.shift()) | ((length == length.shift()) & (name > name.shift()))
    if not ids.select(rises.all()).item():
        ids = ids.group_by(ID).agg(_WANTED.any()).sort(length, name)
    return ids.with_row_index("person")

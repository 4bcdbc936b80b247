"""From the files that a config describes to a typed, checked cohort."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cohortrisk.cohort.cohort import Cohort
from cohortrisk.cohort.ingest.assemble import Assembler
from cohortrisk.cohort.ingest.column_map import ColumnMap
from cohortrisk.cohort.ingest.lookup import Files
from cohortrisk.cohort.ingest.partitions import Held, Typed, deal, gathered
from cohortrisk.cohort.ingest.problems import ProblemLog, one_error
from cohortrisk.cohort.ingest.shaping.names import possible_columns
from cohortrisk.cohort.ingest.shaping.tables import OpenTables
from cohortrisk.cohort.ingest.sources import ALL_ROWS, Share
from cohortrisk.config.data import DataConfig
from cohortrisk.results import Tables, table


class Reading:
    """One pass over a config's files. `scratch` is a folder that must last as long as the reading."""

    def __init__(self, config: DataConfig, scratch: Path, frames: Mapping[str, Any] | None = None) -> None:
        scratch.mkdir(parents=True, exist_ok=True)
        self._scratch = scratch
        # If a column is not found, the files are opened again whole, so that the closest can be suggested.
        for only in (possible_columns(config), None):
            self._log = ProblemLog()
            files = Files(config, OpenTables(config, frames or {}, scratch, self._log, only), self._log)
            self.column_map = ColumnMap(config, files, self._log)
            if not (self._log.errors and files.read_in_part):
                break
        self._assembler = Assembler(self.column_map, self._log)
        self.problems: list[str] = []

    def parse(
        self, count: int, folder: Path, share: Share = ALL_ROWS, held: Held | None = None
    ) -> list[Path]:
        """Write a share of each file's typed rows into a folder, for `count` partitions. Gives the files."""
        people = [part.source for part in self.column_map.people[0].parts]
        return list(deal(self.column_map.sources(), people, count, folder, share, held))

    def _typed(self, count: int, parsed: Sequence[Path]) -> Iterator[Typed]:
        sources = self.column_map.sources()
        if parsed:
            yield from gathered(sources, count, parsed)
        elif count > 1:
            held: Held = {}
            yield from gathered(sources, count, self.parse(count, self._scratch / "rows", held=held), held)
        else:
            yield {source: source.read() for source in sources}

    def partitions(
        self, count: int, watch: Callable[[Cohort, Typed], None] | None = None, parsed: Sequence[Path] = ()
    ) -> Iterator[tuple[Cohort, Tables]]:
        """See `read_partitions`. `watch` is shown each partition beside the rows that it was made from."""
        assembler, typed = self._assembler, self._typed(count, parsed)
        for remaining in reversed(range(count)):
            rows = next(typed)
            cohort = assembler.cohort(rows)
            if not remaining:
                self.problems = assembler.finish()
                if self.problems:
                    raise one_error(self.problems)
            if cohort is not None and watch is not None:
                watch(cohort, rows)
            del rows
            if cohort is not None:
                nothing = {name: table(name) for name in ("checks", "flow")}
                yield cohort, nothing if remaining else self._log.tables()
            del cohort

    def outline(self) -> Cohort:
        """The cohort's columns and outcomes with no rows, which there are even if it cannot be read."""
        return self._assembler.outline()

    def examples(self) -> dict[tuple[str, str, str], list[str]]:
        """The first rows that each check counts, as they are written, by check, subject and message."""
        return self._log.examples(self.column_map.quote)


def read_partitions(
    config: DataConfig, count: int, scratch: Path, parsed: Sequence[Path] = ()
) -> Iterator[tuple[Cohort, Tables]]:
    """The cohort in `count` successive ranges of ids, with one or two in memory at a time.

    Some checks need everyone, so the `checks` and `flow` of the whole cohort come with the last partition.
    So does the InputError that lists every problem: use nothing until the iterator is spent.
    `parsed` has the files of `Reading.parse` for every share in turn, if other processes have made them.
    """
    yield from Reading(config, scratch).partitions(count, parsed=parsed)


def read_cohort(config: DataConfig, frames: Mapping[str, Any] | None = None) -> tuple[Cohort, Tables]:
    """The cohort, with its `checks` and `flow`. One InputError lists every problem in the files.

    `frames` are pandas or Polars frames that stand in for the files of those names.
    """
    with TemporaryDirectory(prefix="cohortrisk-") as scratch:
        (only,) = Reading(config, Path(scratch), frames).partitions(1)
    return only

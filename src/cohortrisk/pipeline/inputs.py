"""The files that a run reads, and how large a cohort they make."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

from cohortrisk.config.analysis import Entry
from cohortrisk.config.data import reads_records
from cohortrisk.config.fields import file_and_variant, is_model_file
from cohortrisk.config.root import Config
from cohortrisk.config.shards import files_at
from cohortrisk.yaml_files import read_yaml

PARTITION_MB = 400
"""Of plain text: about a million people with five exams each."""
PACKED_SUFFIXES = {
    ".parquet",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
    ".zst",
    ".xlsx",
    ".rds",
    ".rda",
    ".rdata",
    ".zsav",
}
PACKING = 4
IN_PLACE_SUFFIXES = {".csv", ".tsv", ".txt", ".parquet"}


def data_files(config: Config) -> list[Path]:
    return config.source.files() if config.source else [Path(file) for file in config.files()]


def named_files(entries: Iterable[Entry]) -> list[Path]:
    """The files that these entries' keys name, with the tables and base models that model files name.

    They are found among the keys' values, so an analysis cannot forget one.
    """
    found: list[Path] = []
    pending = [path for entry in entries for path in _paths(entry.keys.model_dump(mode="json"))]
    while pending:
        path = Path(file_and_variant(str(pending.pop(0)))[0]).resolve()
        if path not in found:
            found.append(path)
            content = read_yaml(path) if is_model_file(path.name) else {}
            tables, base = content.get("tables"), content.get("base")
            named = list(tables.values()) if isinstance(tables, dict) else []
            named += [base] if isinstance(base, str) and is_model_file(base) else []
            pending += [path.parent / name for name in named if isinstance(name, str)]
    return found


def _paths(value: object) -> Iterator[Path]:
    """A config's paths are absolute once it is loaded."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths(item)
    elif isinstance(value, str) and Path(value).is_absolute():
        with suppress(OSError):  # It is a label, too long for a path.
            if is_model_file(value) or Path(value).is_file():
                yield Path(value)


def text_megabytes(config: Config) -> float:
    """Roughly the size of the cohort as plain text, which sets partitions, memory and time."""
    if config.source:
        return config.source.chosen.megabytes()
    return _megabytes(data_files(config))


def exam_megabytes(config: Config) -> float:
    """The same for the files of people and exams alone. Tables of records leave one value an exam."""
    paths = {path for section in (config.people, config.exams) for path, _ in config.files_of(section)}
    return _megabytes(file for path in paths for file in files_at(path))


def _megabytes(files: Iterable[Path]) -> float:
    found = (path for path in files if path.is_file())
    return (
        sum(p.stat().st_size * (PACKING if p.suffix.lower() in PACKED_SUFFIXES else 1) for p in found) / 1e6
    )


def partition_count(config: Config) -> int:
    return config.partitions or max(1, ceil(text_megabytes(config) / PARTITION_MB))


def is_read_in_place(config: Config) -> bool:
    """Whether a stretch of each file can be parsed without unpacking, converting or sifting it all."""
    if config.source or any(map(reads_records, config.sections())):
        return False
    return all(path.suffix.lower() in IN_PLACE_SUFFIXES for path in data_files(config))

"""The files that a run reads, and how large a cohort they make."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path

from cohortrisk.config.fields import is_model_file
from cohortrisk.config.root import Config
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


def data_files(config: Config) -> list[Path]:
    return config.source.files() if config.source else [Path(file) for file in config.files()]


def model_files(names: Iterable[str]) -> list[Path]:
    """The model files among these ids and paths, with the tables and base models that they name."""
    found: list[Path] = []
    pending = [Path(name) for name in names if is_model_file(name)]
    while pending:
        path = pending.pop(0).resolve()
        if path not in found:
            found.append(path)
            content = read_yaml(path) if is_model_file(path.name) else {}
            tables, base = content.get("tables"), content.get("base")
            named = list(tables.values()) if isinstance(tables, dict) else []
            named += [base] if isinstance(base, str) and is_model_file(base) else []
            pending += [path.parent / name for name in named if isinstance(name, str)]
    return found


def text_megabytes(config: Config) -> float:
    """Roughly the size of the cohort as plain text, which sets partitions, memory and time."""
    if config.source:
        return config.source.chosen.megabytes()
    files = [path for path in data_files(config) if path.is_file()]
    return (
        sum(p.stat().st_size * (PACKING if p.suffix.lower() in PACKED_SUFFIXES else 1) for p in files) / 1e6
    )


def partition_count(config: Config) -> int:
    return config.partitions or max(1, ceil(text_megabytes(config) / PARTITION_MB))

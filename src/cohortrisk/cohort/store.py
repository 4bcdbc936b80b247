"""A cohort as a folder of Arrow files, between the steps of a run.

It is stored in blocks of people, each a cohort of its own. A step that takes one block at a time reuses its
memory, which is several times quicker than filling fresh memory with them all.
"""

import json
import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, replace
from pathlib import Path

import polars as pl

from cohortrisk.cohort.cohort import Cohort, OutcomeKind, people_block
from cohortrisk.measures import measure_in

MOST_PEOPLE = 140_000
"""In a block. Larger ones take more fresh memory, and smaller ones more queries."""
_FRAMES = ("people", "exams", "events")
_FACTS = ("cutoff", "birth_dates", "own_entry", "units", "dated")
_ABOUT = "cohort.json"
_WHOLE = pl.Int16
"""How floats are stored if they are all small whole numbers. No column of a cohort has this type."""
_WIDE_ROW = 64
"""Bytes. Compression would be most of the cost, so it is kept for wider rows, which are often sparse."""


def write_cohort(cohort: Cohort, folder: Path) -> list[Path]:
    """Write a cohort into a folder, which is made if need be. Gives the files."""
    folder.mkdir(parents=True, exist_ok=True)
    files = []
    for number, block in enumerate(_blocks(cohort)):
        for name in _FRAMES:
            files.append(_path(folder, name, number))
            _write(getattr(block, name), files[-1])
    outcomes = {name: asdict(kind) for name, kind in cohort.outcomes.items()}
    about = {"blocks": number + 1, "outcomes": outcomes} | {name: getattr(cohort, name) for name in _FACTS}
    (folder / _ABOUT).write_text(json.dumps(about))
    return [folder / _ABOUT, *files]


def load_blocks(folder: Path, measures: Collection[str] | None = None) -> Iterator[Cohort]:
    """Each block of the cohort in a folder. With `measures`, the other measures are not read."""
    about = json.loads((folder / _ABOUT).read_text())
    outcomes = {name: OutcomeKind(**kind) for name, kind in about["outcomes"].items()}
    facts = {name: about[name] for name in _FACTS}

    def block(number: int) -> Cohort:
        people, exams, events = (_read(_path(folder, name, number), measures) for name in _FRAMES)
        return Cohort(people, exams, events, outcomes, **facts)

    return map(block, range(about["blocks"]))


def load_cohort(folder: Path, measures: Collection[str] | None = None) -> Cohort:
    """All the blocks as one cohort."""
    parts: dict[str, list[pl.DataFrame]] = {name: [] for name in _FRAMES}
    before = 0
    for block in load_blocks(folder, measures):
        for name, frames in parts.items():
            frames.append(getattr(block, name).with_columns(pl.col("person") + before))
        before += block.people.height
    people, exams, events = map(pl.concat, parts.values())
    return replace(block, people=people, exams=exams, events=events.sort("outcome", maintain_order=True))


def _blocks(cohort: Cohort) -> Iterator[Cohort]:
    """Of about equal size. A cohort of nobody has one."""
    people = max(cohort.people.height, 1)
    size = math.ceil(people / math.ceil(people / MOST_PEOPLE))
    return (people_block(cohort, first, size) for first in range(0, people, size))


def _path(folder: Path, name: str, block: int) -> Path:
    return folder / f"{name}-{block:04}.arrow"


def _write(frame: pl.DataFrame, path: Path) -> None:
    frame = pl.DataFrame(map(_narrowed, frame)).rechunk()
    is_wide = frame.estimated_size() > _WIDE_ROW * frame.height
    # In one batch, each column is read back as one chunk.
    frame.write_ipc(
        path, compression="lz4" if is_wide else "uncompressed", record_batch_size=frame.height + 1
    )


def _narrowed(column: pl.Series) -> pl.Series:
    """As `_WHOLE`, if that gives every value back to the bit."""
    if column.dtype != pl.Float64:
        return column
    whole = column.cast(_WHOLE, wrap_numerical=True)
    bits, restored = (one.reinterpret(dtype=pl.Int64) for one in (column, whole.cast(pl.Float64)))
    return whole if restored.equals(bits) else column


def _read(path: Path, measures: Collection[str] | None) -> pl.DataFrame:
    stored = pl.scan_ipc(path, glob=False, hive_partitioning=False)
    if measures is not None:
        stored = stored.select(c for c in stored.collect_schema() if measure_in(c) in (None, *measures))
    return stored.collect().cast({_WHOLE: pl.Float64})

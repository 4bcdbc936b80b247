"""A cohort as a folder of Parquet files, between the steps of a run."""

import json
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path

import polars as pl

from cohortrisk.cohort.cohort import Cohort, OutcomeKind
from cohortrisk.measures import measure_in

_FRAMES = ("people", "exams", "events")
_FACTS = ("cutoff", "birth_dates", "own_entry", "units", "dated")
_ABOUT = "cohort.json"


def write_cohort(cohort: Cohort, folder: Path) -> list[Path]:
    """Write a cohort into a folder, which is made if need be. Gives the files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in _FRAMES:
        getattr(cohort, name).write_parquet(folder / f"{name}.parquet", compression="lz4", statistics=False)
    outcomes = {name: asdict(kind) for name, kind in cohort.outcomes.items()}
    about = {"outcomes": outcomes} | {name: getattr(cohort, name) for name in _FACTS}
    (folder / _ABOUT).write_text(json.dumps(about))
    return [folder / _ABOUT, *(folder / f"{name}.parquet" for name in _FRAMES)]


def load_cohort(folder: Path, measures: Collection[str] | None = None) -> Cohort:
    """The cohort in a folder. With `measures`, the other measures are not read."""

    def read(name: str) -> pl.DataFrame:
        frame = pl.scan_parquet(folder / f"{name}.parquet", glob=False, hive_partitioning=False)
        if measures is not None:
            frame = frame.select(c for c in frame.collect_schema() if measure_in(c) in (None, *measures))
        return frame.collect()

    about = json.loads((folder / _ABOUT).read_text())
    outcomes = {name: OutcomeKind(**kind) for name, kind in about["outcomes"].items()}
    people, exams, events = map(read, _FRAMES)
    return Cohort(people, exams, events, outcomes, **{name: about[name] for name in _FACTS})

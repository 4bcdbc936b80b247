"""How jobs hand cohorts, tables and models to each other."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import polars as pl

from cohortrisk.analyses.running import Models, Output
from cohortrisk.cohort.cohort import Cohort
from cohortrisk.cohort.store import load_blocks, load_cohort, write_cohort
from cohortrisk.pipeline.job_folder import JobFolder
from cohortrisk.pipeline.task import PUBLISHED, Task
from cohortrisk.results import Tables, stack

_TABLES, _PASSED, _PARTITIONS = "tables", "passed", "partitions"


def write_tables(task: Task, tables: Mapping[str, pl.DataFrame], folder: str = _TABLES) -> None:
    for name, frame in tables.items():
        with task.writing(f"{folder}/{name}.parquet") as path:
            frame.write_parquet(path)


def read_tables(jobs: Iterable[JobFolder], folder: str = _TABLES) -> Tables:
    return stack(
        {path.stem: pl.read_parquet(path, glob=False, hive_partitioning=False)}
        for job in jobs
        for path in job.within(folder).values()
    )


def write_partition(task: Task, number: int, cohort: Cohort) -> None:
    task.out.add(write_cohort(cohort, task.out.path / _PARTITIONS / f"{number:04}"))


def partitions(task: Task, measures: Collection[str] | None, only: int | None = None) -> Iterator[Cohort]:
    """The cohort with these measures, a block of a partition at a time, or `only` one partition, whole."""
    folders = list(dict.fromkeys(path.parent for path in task.input("cohort").within(_PARTITIONS).values()))
    if only is None:
        for folder in folders:
            yield from load_blocks(folder, measures)
    else:
        yield load_cohort(folders[only], measures)


def write_output(task: Task, output: Output, records: str | None) -> None:
    """`records` is the analysis's folder for tables with a row for each person."""
    if output.records and records is None:
        raise ValueError(f"The rule {task.rule} gives records. Name their folder in the list of analyses.")
    write_tables(task, output.tables)
    write_tables(task, output.passed, _PASSED)
    for stem, model in output.models.items():
        with task.publishing(f"models/{stem}.yaml") as path:
            path.write_text(model.to_yaml(), encoding="utf-8")
    for name, frame in output.records.items():
        with task.publishing(f"{records}/{name}.parquet") as path:
            frame.write_parquet(path, compression="lz4", statistics=False)


@dataclass(frozen=True)
class StoredOutput:
    """What `write_output` wrote. Each part is read when it is first asked for."""

    job: JobFolder

    @cached_property
    def tables(self) -> Tables:
        return read_tables([self.job])

    @cached_property
    def passed(self) -> Tables:
        return read_tables([self.job], _PASSED)

    @cached_property
    def models(self) -> Models:
        from cohortrisk.models.registry import load_model

        return {
            path.stem: cast(Any, load_model(path)) for path in self.job.within(f"{PUBLISHED}/models").values()
        }

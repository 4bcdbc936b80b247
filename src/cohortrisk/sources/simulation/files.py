"""The synthetic cohort, written as files."""

from contextlib import ExitStack
from pathlib import Path
from typing import Literal

import polars as pl

from cohortrisk.atomic import replacing
from cohortrisk.sources.simulation.records import simulated_blocks

Format = Literal["csv", "parquet"]


def file_names(form: Format) -> dict[str, str]:
    return {name: f"synthetic_{name}.{form}" for name in ("people", "exams", "events")}


def write_simulated(folder: Path, people: int, seed: int, form: Format = "csv") -> None:
    with ExitStack() as stack:
        paths = {
            name: stack.enter_context(replacing(folder / file)) for name, file in file_names(form).items()
        }
        if form == "parquet":
            blocks = list(simulated_blocks(people, seed))
            for name, path in paths.items():
                pl.concat(block[name] for block in blocks).write_parquet(path)
            return
        files = {name: stack.enter_context(path.open("wb")) for name, path in paths.items()}
        for index, block in enumerate(simulated_blocks(people, seed)):
            for name, frame in block.items():
                frame.write_csv(files[name], include_header=index == 0)

"""`source.simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from cohortrisk.sources.source import SourceKeys

if TYPE_CHECKING:
    from cohortrisk.results import Tables

_BYTES_A_PERSON = 350


class Simulate(SourceKeys):
    title = "Simulating a synthetic cohort"
    synthetic = True

    people: Annotated[int, Field(ge=1)]
    seed: Annotated[int, Field(ge=0)] = 1

    def files(self) -> list[Path]:
        return []

    def megabytes(self) -> float:
        return self.people * _BYTES_A_PERSON / 1e6

    def prepare(self, folder: Path) -> tuple[list[Path], "Tables"]:
        from cohortrisk.sources.simulation.files import file_names, write_simulated

        write_simulated(folder, self.people, self.seed)
        return [folder / name for name in file_names("csv").values()], {}

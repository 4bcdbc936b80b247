"""`source.nhanes`."""

from pathlib import Path
from typing import TYPE_CHECKING

from cohortrisk.config.fields import ConfigPath
from cohortrisk.sources.source import SourceKeys

if TYPE_CHECKING:
    from cohortrisk.results import Tables


class Nhanes(SourceKeys):
    title = "Harmonising NHANES"

    folder: ConfigPath

    def files(self) -> list[Path]:
        from cohortrisk.sources.nhanes.files import input_files

        return input_files(Path(self.folder))

    def megabytes(self) -> float:
        """Every cycle together is under this."""
        return 20

    def prepare(self, folder: Path) -> tuple[list[Path], "Tables"]:
        from cohortrisk.sources.nhanes.harmonise import harmonise

        people, accounts = harmonise(Path(self.folder))
        people.write_parquet(folder / "nhanes.parquet")
        return [folder / "nhanes.parquet"], accounts

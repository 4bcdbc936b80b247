"""The hidden folder inside the output folder that holds a run's intermediate results.

Each job writes one folder, `RULE/ADDRESS`. The address is a hash of everything that the job depends on, so a
folder that is whole (see job_folder.py) is also up to date.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from cohortrisk.errors import InputError
from cohortrisk.pipeline.locks import HeldElsewhereError, Lock

NAME = ".cohortrisk"


@dataclass(frozen=True)
class Workspace:
    out: Path

    @property
    def folder(self) -> Path:
        return self.out / NAME

    @property
    def plan(self) -> Path:
        return self.folder / "plan.json"

    @property
    def log(self) -> Path:
        """Snakemake's own."""
        return self.folder / "snakemake.log"

    @property
    def outdated(self) -> Path:
        """Newer than the results whenever they must be made again, for the rules that have one as output."""
        return self.folder / "outdated.txt"

    @property
    def scratch(self) -> Path:
        return self.folder / "scratch"

    @property
    def faults(self) -> Path:
        """A job that fails says why here."""
        return self.folder / "faults"

    def spec(self, job: str) -> Path:
        return self.folder / "specs" / f"{job}.json"

    def job_log(self, job: str) -> Path:
        return self.folder / "logs" / f"{job}.log"

    def lock(self, name: str = "run") -> Lock:
        """Wait until no other process holds this lock."""
        try:
            lock = Lock(self.folder / f"{name}.lock")
        except (NotADirectoryError, FileExistsError, PermissionError) as error:
            raise InputError(f"Cannot write to {self.out}: {error.strerror}. Choose another --out.") from None
        return lock.take(f"Another run is using {self.out}. Waiting for it to end.")

    @contextmanager
    def private_scratch(self) -> Iterator[Path]:
        """A folder for one job, which is locked for as long as the job lives."""
        folder = self.scratch / uuid4().hex
        with Lock(folder.with_suffix(".lock")).take("Waiting for a scratch folder."):
            try:
                folder.mkdir()
                yield folder
            finally:
                _remove_scratch(folder)

    def clear_dead_scratch(self) -> None:
        """Remove what killed jobs left. One that outlives its run, as on a cluster, keeps its own."""
        for folder in list(self.scratch.glob("*/")):
            with Lock(folder.with_suffix(".lock")) as lock, suppress(HeldElsewhereError):
                if lock.try_to_take():
                    _remove_scratch(folder)


def _remove_scratch(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.with_suffix(".lock").unlink(missing_ok=True)

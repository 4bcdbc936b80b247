"""What a step is given, and how it writes."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortrisk.errors import InputError
from cohortrisk.pipeline.job_folder import JobFolder
from cohortrisk.pipeline.workspace import Workspace

PUBLISHED = "published"
"""The part of a job's folder that goes to the user's output folder."""
PARSED = "rows"
"""The part that holds typed rows of the user's files."""
SUMMARY = "summary.txt"
"""The lines for the terminal, which the last job keeps."""


@dataclass(frozen=True)
class Task:
    rule: str
    address: str
    settings: dict[str, Any]
    files: dict[str, str | None]
    """The user's files that it may read, with the checksums that they had when the run was planned."""
    inputs: dict[str, list[JobFolder]]
    """The folders of earlier jobs, verified, by the name of the rule's input."""
    out: JobFolder
    """It becomes the job's output if the step returns. Only the files that are added to it count."""
    scratch: Path
    workspace: Workspace

    def input(self, role: str) -> JobFolder:
        (only,) = self.inputs[role]
        return only

    def refuse_other_files(self, read: Iterable[str]) -> None:
        """A folder or a wildcard must stand for the same files as when they were checksummed."""
        if changed := set(read) ^ set(self.files):
            raise InputError(f"{min(changed)} was added or removed during the run. Run again.")

    def all_inputs(self) -> list[JobFolder]:
        return [folder for folders in self.inputs.values() for folder in folders]

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Where to write a file of the job's output."""
        path = self.out.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path
        self.out.add([path])

    def publishing(self, name: str) -> AbstractContextManager[Path]:
        """Where to write a file that will appear under this name in the user's output folder."""
        return self.writing(f"{PUBLISHED}/{name}")

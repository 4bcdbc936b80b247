"""A job's output folder, with the list of its files and their checksums.

Readers go by the list and never by what they find, so a file that is missing is damage and not an absence.
"""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from cohortrisk.pipeline.fingerprints import checksum_each, state
from cohortrisk.pipeline.sealed import read_sealed, write_sealed

MANIFEST = "files.json"


class DamageError(Exception):
    """Something in the workspace is not as it was written. The run makes it again."""


@dataclass(frozen=True)
class JobFolder:
    path: Path
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Each file's `sha256`, and its `state` when it was written, by its name within the folder."""

    @classmethod
    def open(cls, path: Path) -> Self:
        """The folder of a finished job, not yet verified."""
        manifest = read_sealed(path / MANIFEST)
        if manifest is None or manifest["address"] != path.name:
            raise DamageError(f"{path} has no list of its files.")
        return cls(path, manifest["files"])

    def verify(self, thoroughly: bool = False) -> None:
        """Raise DamageError unless every file is as written.

        A file with its size and times unchanged is read only if `thoroughly`: a power cut can spare those.
        """
        doubted = {
            self.path / name: listed["sha256"]
            for name, listed in self.files.items()
            if thoroughly or state(self.path / name) != listed["state"]
        }
        for path, found in checksum_each(doubted).items():
            if found != doubted[path]:
                raise DamageError(f"{path} is missing, or is not as it was written.")

    def within(self, folder: str) -> dict[str, Path]:
        """The files under a folder, by their names within it, in the order in which they were written."""
        prefix = f"{folder}/"
        return {name.removeprefix(prefix): self.path / name for name in self.files if name.startswith(prefix)}

    def add(self, paths: Iterable[Path]) -> None:
        """List files that have just been written."""
        states = {path: state(path) for path in paths}
        for path, sha256 in checksum_each(states).items():
            if sha256 is None:
                raise DamageError(f"{path} was removed as it was written.")
            self.files[path.relative_to(self.path).as_posix()] = {"state": states[path], "sha256": sha256}

    def move_to(self, target: Path) -> None:
        """Make this the job's output, in one step."""
        self.verify()
        write_sealed(self.path / MANIFEST, {"address": target.name, "files": self.files})
        target.parent.mkdir(exist_ok=True)
        # A job that outlived an earlier run may have got there first, with the same content.
        if not is_whole(target):
            discard(target)
            try:
                self.path.rename(target)
            except OSError:
                if not is_whole(target):
                    raise


def is_whole(path: Path) -> bool:
    try:
        JobFolder.open(path).verify(thoroughly=True)
    except DamageError:
        return False
    return True


def discard(path: Path) -> None:
    """The list goes first, so that a folder which is partly removed is never taken for whole."""
    if path.is_dir():
        (path / MANIFEST).unlink(missing_ok=True)
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)

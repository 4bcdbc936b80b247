"""Checksums of files and of our own code: what tells a changed input from an unchanged one."""

import hashlib
import json
import re
import time
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.metadata import requires, version
from pathlib import Path

from cohortrisk.pipeline.sealed import digest, read_sealed, write_sealed
from cohortrisk.pipeline.shipped import PACKAGE
from cohortrisk.pipeline.workspace import Workspace

SETTLED_NS = 2_000_000_000
"""A file changed more recently than this could change again without its times changing."""

State = list[int] | None
_SIZE, _CHANGED_AT = 0, 2
"""The places of st_size and st_ctime_ns in a state."""
_BYTES_FOR_THREADS = 20_000_000


def state(path: Path) -> State:
    """What the file system says of a file, which any write changes. None if it is absent."""
    try:
        stat = path.stat()
    except OSError:
        return None
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]


def checksum(path: Path) -> str | None:
    """A file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def checksum_each(paths: Collection[Path]) -> dict[Path, str | None]:
    """Large files are read on several cores."""
    if sum(found[_SIZE] for found in map(state, paths) if found) < _BYTES_FOR_THREADS:
        return {path: checksum(path) for path in paths}
    with ThreadPoolExecutor() as threads:
        return dict(zip(paths, threads.map(checksum, paths), strict=True))


def checksums(paths: Iterable[Path], workspace: Workspace) -> dict[str, str | None]:
    """Each file's `checksum`. A file is read again only if it may have changed."""
    record = workspace.folder / "checksums.json"
    known = read_sealed(record) or {}
    before = dict(known)
    started, states = time.time_ns(), {path: state(path) for path in paths}
    found = {
        path: known[str(path)]["sha256"]
        for path, now in states.items()
        if str(path) in known and known[str(path)]["state"] == now
    }
    unknown = [path for path in states if path not in found]
    for path, sha256 in checksum_each(unknown).items():
        found[path], was = sha256, states[path]
        if sha256 and was and started - was[_CHANGED_AT] > SETTLED_NS and state(path) == was:
            known[str(path)] = {"state": was, "sha256": sha256}
    if known != before:
        write_sealed(record, known)
    return {str(path): found[path] for path in states}


@cache
def versions() -> dict[str, str]:
    """Ours, and that of every library that we declare."""
    declared = (line for line in requires("cohortrisk") or () if "extra ==" not in line)
    return {
        name: version(name) for name in ("cohortrisk", *(re.split(r"[^\w.-]", line)[0] for line in declared))
    }


@cache
def _sources() -> dict[str, str | None]:
    files = (
        path for path in sorted(PACKAGE.rglob("*")) if path.is_file() and "__pycache__" not in path.parts
    )
    return {path.relative_to(PACKAGE).as_posix(): checksum(path) for path in files}


def code_hash() -> str:
    """A hash of the whole package and of the libraries' versions."""
    return digest(json.dumps([versions(), _sources()]))

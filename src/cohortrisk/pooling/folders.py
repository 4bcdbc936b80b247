"""The results folders that are pooled: where their tables are, and what each study is called."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from os.path import normpath
from pathlib import Path
from typing import TypeAlias

from cohortrisk.config.fields import user_path
from cohortrisk.errors import InputError
from cohortrisk.pipeline.fingerprints import checksum
from cohortrisk.pipeline.publish import PROVENANCE, UNFINISHED
from cohortrisk.pooling.provenance import POOL, Provenance, read_provenance
from cohortrisk.pooling.reading import LAYOUTS, read_result
from cohortrisk.results import Tables

Folder: TypeAlias = str | PathLike[str]
_ESTIMATES = ("validation", "rate_ratios", "rate_contrasts")


@dataclass(frozen=True)
class Results:
    """One study's."""

    study: str
    folder: Path
    provenance: Provenance | None
    tables: Tables
    """Each of LAYOUTS, with no rows if its file is absent."""
    files: dict[str, Path]
    """Those that were read, by their names in a run's output folder."""
    remarks: list[str]
    """What was skipped or assumed in reading them."""

    @property
    def methods_version(self) -> int | None:
        """Without provenance, the column `risk_type` tells: it came with version 2."""
        if self.provenance:
            return self.provenance.methods_version
        types = self.tables["validation"]["risk_type"]
        return None if types.is_empty() else 2 if types.count() else 1

    def altered(self) -> dict[str, str]:
        """'missing' or 'changed', for each table that is not as the run wrote it."""
        written, found = self.provenance.outputs if self.provenance else {}, {}
        for name in (f"tables/{table}.csv" for table in LAYOUTS if written):
            if (checksum(self.files[name]) if name in self.files else None) != written.get(name):
                found[name] = "changed" if name in self.files else "missing"
        return found


def read_folders(given: Sequence[Folder] | Mapping[str, Folder]) -> list[Results]:
    """A mapping gives each study's name."""
    listed = [given] if isinstance(given, str | PathLike) else given
    folders = [_root(user_path(one)) for one in (listed.values() if isinstance(listed, Mapping) else listed)]
    if len(folders) < 2:
        raise InputError(
            "Pooling needs the results folders of two cohorts or more. For sites within one cohort, use "
            "`pool_by` in its config."
        )
    for position, folder in enumerate(folders):
        if any(folder.samefile(earlier) for earlier in folders[:position]):
            raise InputError(f"{folder} is given twice, and its people would count twice. Give it once.")
    names = list(given) if isinstance(given, Mapping) else _names(folders)
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError("A study's name is empty, or is not text. Give each a name.")
    return [_read(_encodable(name), folder) for name, folder in zip(names, folders, strict=True)]


def _encodable(name: str) -> str:
    """A folder's name may hold bytes that are not UTF-8."""
    return name.encode(errors="replace").decode()


def _root(folder: Path) -> Path:
    """The results folder, even if its tables/ was named."""
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise InputError(
            f"{folder} {problem}. Give the folder that a run wrote, unpacked if it is an archive."
        )
    folder = Path(normpath(folder.absolute()))
    return folder.parent if folder.name == "tables" and not (folder / "tables").is_dir() else folder


def _names(folders: Sequence[Path]) -> list[str]:
    """As little of the paths as tells them apart: north/results and south/results are north and south."""
    paths = [folder.parts for folder in folders]
    while len({parts[-1] for parts in paths}) == 1 and min(map(len, paths)) > 2:
        paths = [parts[:-1] for parts in paths]

    def name(parts: tuple[str, ...]) -> str:
        lengths = range(1, len(parts) + 1)
        length = next(n for n in lengths if [other[-n:] for other in paths].count(parts[-n:]) == 1)
        return Path(*parts[-length:]).as_posix()

    return list(map(name, paths))


def _read(study: str, folder: Path) -> Results:
    if (folder / UNFINISHED).exists():
        raise InputError(f"{folder} holds parts of two runs, since one was stopped. Run it again first.")
    provenance = read_provenance(folder / PROVENANCE)
    if provenance and provenance.command == POOL:
        raise InputError(f"{folder} holds pooled results. Give the cohorts' own folders in its place.")
    home = folder / "tables" if (folder / "tables").is_dir() else folder
    paths = {name: home / f"{name}.csv" for name in LAYOUTS}
    tables, remarks = {}, []
    for name, path in paths.items():
        tables[name], found = read_result(path, name)
        remarks += found
    if all(tables[name].is_empty() for name in _ESTIMATES):
        raise InputError(
            f"{folder} has nothing to pool: no rows in tables/validation.csv or tables/rate_ratios.csv. Give "
            "the --out folder of a run whose config has `validations`, or `rates` with `classify`."
        )
    files = {f"tables/{name}.csv": path for name, path in paths.items()} | {PROVENANCE: folder / PROVENANCE}
    present = {name: path for name, path in files.items() if path.exists()}
    return Results(study, folder, provenance, tables, present, remarks)

"""Moving a finished run's files into the output folder, which may hold the user's own files too.

`provenance.json` lists each file that we wrote, with its checksum, and the workspace keeps a copy of the
list. Only those files are ever replaced or removed, and one that was edited since is first kept under
`edited/`. Each is replaced in one step, so that no result is ever missing.
"""

import errno
import json
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from cohortrisk.analyses import ANALYSES
from cohortrisk.atomic import replacing, write_text
from cohortrisk.errors import InputError
from cohortrisk.pipeline.fingerprints import checksum, checksum_each, checksums
from cohortrisk.pipeline.job_folder import DamageError
from cohortrisk.pipeline.sealed import read_sealed, write_sealed
from cohortrisk.pipeline.workspace import Workspace

FORMAT_VERSION = 1
METHODS_VERSION = 2
"""Goes up when a release gives other estimates for the same data and config, so that pooling can tell."""
PROVENANCE = "provenance.json"
DOCUMENTS = ("report.html", "report.docx", "tables.xlsx")
FOLDERS = ("tables", "figures", "models", *(one.records for one in ANALYSES if one.records))
EDITED = "edited"
UNFINISHED = "UNFINISHED.cohortrisk.txt"
"""In the output folder from the first replacement to the last, and so after a kill in between."""
_UNFINISHED_TEXT = (
    "A run was stopped while it replaced these results, so some are from that run and some from the one "
    "before. Run it again before you use them.\n"
)


def publish(
    staged: Path, outputs: Mapping[str, str], provenance: dict[str, Any], workspace: Workspace
) -> None:
    """Replace the last run's files by those in `staged`, which is used up. `outputs` has their checksums."""
    out, outputs = workspace.out, dict(sorted(outputs.items()))
    found = checksum_each([staged / name for name in outputs])
    for name, expected in outputs.items():
        if found[staged / name] != expected:
            raise DamageError(f"{name} was damaged before it could be published.")
    record = json.dumps(provenance | {"outputs": outputs}, indent=2, ensure_ascii=False)
    write_text(staged / PROVENANCE, record + "\n")
    new = {**outputs, PROVENANCE: checksum(staged / PROVENANCE)}
    refuse_to_overwrite(outputs, workspace)
    old = _written(workspace)
    _keep_edited(old, workspace)
    # With both sets in the journal, the next run knows every file as ours if this one is killed.
    write_sealed(_journal(workspace), {name: [*old.get(name, []), new.get(name)] for name in [*old, *new]})
    (staged / UNFINISHED).write_text(_UNFINISHED_TEXT)
    for name in [UNFINISHED, *new]:
        _replace(staged / name, out / name)
    _remove_stale([name for name in old if name not in new], new, out)
    write_sealed(_journal(workspace), {name: [found] for name, found in new.items()})
    (out / UNFINISHED).unlink(missing_ok=True)


def _replace(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with replacing(target) as temporary:  # The folder is a link to another disk.
            shutil.copyfile(source, temporary)


def _remove_stale(stale: Iterable[str], new: Iterable[str], out: Path) -> None:
    """On a disk that ignores case, an old name may be the very file that has just been written."""
    folded = {name.casefold(): out / name for name in new}
    for name in stale:
        path, twin = out / name, folded.get(name.casefold())
        if not (twin and path.exists() and path.samefile(twin)):
            path.unlink(missing_ok=True)
        for folder in PurePosixPath(name).parents[:-1]:
            with suppress(OSError):
                (out / folder).rmdir()


def is_published(run: str, workspace: Workspace) -> bool:
    """Whether the output folder holds every file of this run, unchanged."""
    written = read_sealed(_journal(workspace))
    if not written or _provenance(workspace.out).get("run") != run or (workspace.out / UNFINISHED).exists():
        return False
    found = checksums([workspace.out / name for name in written], workspace)
    return [[now] for now in found.values()] == list(written.values())


def refuse_to_overwrite(names: Iterable[str], workspace: Workspace) -> None:
    """Stop if any of these results would take the place of a file that we did not write."""
    out = workspace.out
    ours = _written(workspace)
    for name in [*names, PROVENANCE]:
        path = out / name
        taken = [path] if path.is_dir() or (name not in ours and (path.exists() or path.is_symlink())) else []
        taken += [out / folder for folder in PurePosixPath(name).parents if (out / folder).is_file()]
        if taken:
            raise InputError(
                f"{taken[0]} was not written by cohortrisk, and a result would replace it. "
                "Move it, or choose another --out."
            )


def refuse_results_as_inputs(inputs: Iterable[Path], workspace: Workspace) -> None:
    ours = {(workspace.out / name).resolve() for name in _written(workspace)}
    for path in inputs:
        if path.resolve() in ours:
            raise InputError(
                f"{path} is an input, but also a result that this run would replace. "
                "Copy it out of the output folder, or choose another --out."
            )


def _journal(workspace: Workspace) -> Path:
    return workspace.folder / "published.json"


def _provenance(out: Path) -> dict[str, Any]:
    try:
        record = json.loads((out / PROVENANCE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    is_ours = isinstance(record, dict) and record.get("tool") == "cohortrisk"
    return dict(record) if is_ours and isinstance(record.get("outputs"), dict) else {}


def _written(workspace: Workspace) -> dict[str, list[str | None]]:
    """Each result that we wrote, with the checksums that it may have. Either record of them is enough."""
    written: dict[str, list[str | None]] = read_sealed(_journal(workspace)) or {}
    if listed := _provenance(workspace.out):
        written.setdefault(PROVENANCE, [checksum(workspace.out / PROVENANCE)])
        for name, found in listed["outputs"].items():
            if is_result_name(PurePosixPath(name)):
                written.setdefault(name, []).append(found)
    return written


def is_result_name(name: PurePosixPath) -> bool:
    """Whether a path within the output folder is one that a run could write."""
    return bool(name.parts) and name.parts[0] in (*DOCUMENTS, PROVENANCE, *FOLDERS) and ".." not in name.parts


def _keep_edited(ours: dict[str, list[str | None]], workspace: Workspace) -> None:
    found = checksums([workspace.out / name for name in ours], workspace)
    for name, now in zip(ours, found.values(), strict=True):
        if now is not None and now not in ours[name]:
            kept = workspace.out / EDITED / name
            with replacing(kept.with_stem(f"{kept.stem}-{now[:8]}")) as temporary:
                shutil.copyfile(workspace.out / name, temporary)


def result_names(workspace: Workspace) -> list[str]:
    """The files of the output folder that we wrote."""
    return list(_written(workspace))

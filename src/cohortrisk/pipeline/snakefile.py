"""What workflow/rules/common.smk does when Snakemake itself is the command: find the config, and plan."""

import atexit
import sys
from base64 import urlsafe_b64decode
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any
from uuid import uuid4

from cohortrisk.atomic import write_text
from cohortrisk.config.root import Config, config_from, load_config
from cohortrisk.errors import InputError
from cohortrisk.pipeline.cluster import on_cluster
from cohortrisk.pipeline.prepare import Run, prepare
from cohortrisk.pipeline.publish import is_result_name, result_names
from cohortrisk.pipeline.shipped import DEMO_CONFIG
from cohortrisk.pipeline.workspace import Workspace

_OWN_KEYS = {"out", "configfile"}


def prepare_run(workflow: Any, config: Mapping[str, Any], out: Path) -> Run:
    """Takes the output folder until Snakemake ends. `workflow` and `config` are the Snakefile's globals."""
    _refuse_misread_out(config.get("out", ""))
    if workflow.modifier.path_modifier.replace_prefix(str(out)) != str(out):
        raise InputError("cohortrisk takes no `prefix` as a module. Give `out` in its config instead.")
    checked, files = _config(workflow, config)
    run = prepare(checked, Workspace(out.absolute()), files, on_cluster(sys.argv))
    atexit.register(run.lock.release)
    if not (run.is_done(run.jobs[-1]) and run.workspace.outdated.exists()):
        write_text(run.workspace.outdated, uuid4().hex)  # Snakemake compares a small file's content too.
    _lift_guards(Path(".snakemake"), run.workspace)
    return run


def _config(workflow: Any, config: Mapping[str, Any]) -> tuple[Config, list[Path]]:
    """The config, and its file if it has one. A file is read afresh: Snakemake's YAML reads 010 as 8."""
    is_module = not workflow.modifier.is_main_snakefile()
    keys = {key: value for key, value in config.items() if key not in _OWN_KEYS}
    files = [] if is_module else list(workflow.overwrite_configfiles or ())
    if not is_module and (len(files) > 1 or set(workflow.config_settings.config) - _OWN_KEYS):
        raise InputError("Give one --configfile. The only --config key is 'out'.")
    if "configfile" in config:
        if keys:
            raise InputError(
                f"Give `configfile` or the config's own keys, such as '{next(iter(keys))}', not both."
            )
        files = [config["configfile"]]
    elif keys and not files:
        return config_from(keys, Path.cwd(), "Snakemake's config"), []
    elif is_module:
        raise InputError('The module has no config. Give it `config: {"configfile": "PATH"}`.')
    file = Path(files[0] if files else DEMO_CONFIG)
    return load_config(file), [file]


def _refuse_misread_out(out: object) -> None:
    """Snakemake turns out=2026_12_19 into the number 20261219, and out=1.10 into 1.1."""
    if not isinstance(out, str | Path) and f"out={out}" not in sys.argv:
        raise InputError(
            f"Snakemake has read `out` as {out}, and not as text. Put ./ before the folder's name."
        )


def _lift_guards(folder: Path, workspace: Workspace) -> None:
    """Remove the locks, marks of incompleteness and backups that a killed Snakemake left of our files.

    Our own lock and whole-or-absent outputs replace them. Those of the user's own rules are left alone.
    """
    results = {workspace.out / name for name in result_names(workspace)}

    def is_ours(name: str) -> bool:
        path = Path(name).absolute()
        return path in results or path.is_relative_to(workspace.folder)

    for lock in folder.glob("locks/*.lock"):
        if any(map(is_ours, lock.read_text(errors="replace").splitlines())):
            lock.unlink()
    for mark in _files_in(folder / "incomplete"):
        # Its name is the output's path in Base64. A long one is cut into folders that start with @.
        encoded = "".join(part.removeprefix("@") for part in mark.parts)
        with suppress(ValueError):
            if is_ours(urlsafe_b64decode(encoded).decode()):
                (folder / "incomplete" / mark).unlink()
    # Snakemake would put a backup back, even of a result that the config no longer makes.
    for backup in _files_in(folder / "backups"):
        for path in (backup.absolute(), "/" / backup):
            if path.is_relative_to(workspace.out) and is_result_name(
                PurePosixPath(path.relative_to(workspace.out))
            ):
                (folder / "backups" / backup).unlink(missing_ok=True)


def _files_in(folder: Path) -> list[Path]:
    return [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]

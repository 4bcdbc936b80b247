"""What workflow/rules/common.smk does when Snakemake itself is the command: find the config, and plan."""

import atexit
import sys
from base64 import urlsafe_b64decode
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cohortrisk.config.root import Config, config_from, load_config
from cohortrisk.errors import InputError
from cohortrisk.pipeline.prepare import Run, prepare
from cohortrisk.pipeline.publish import result_names
from cohortrisk.pipeline.shipped import DEMO_CONFIG
from cohortrisk.pipeline.workspace import Workspace

_OWN_KEYS = {"out", "configfile"}


def prepare_run(workflow: Any, config: Mapping[str, Any], out: Path) -> Run:
    """Takes the output folder until Snakemake ends. `workflow` and `config` are the Snakefile's globals."""
    _refuse_misread_out(config.get("out", ""))
    if workflow.modifier.path_modifier.replace_prefix(str(out)) != str(out):
        raise InputError("cohortrisk takes no `prefix` as a module. Give `out` in its config instead.")
    checked, files = _config(workflow, config)
    run = prepare(checked, Workspace(out.absolute()), files)
    atexit.register(run.lock.release)
    results = {(out / name).absolute() for name in result_names(run.workspace)}

    def is_ours(name: str) -> bool:
        path = Path(name).absolute()
        return path in results or path.is_relative_to(run.workspace.folder)

    _lift_guards(Path(".snakemake"), is_ours)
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


def _lift_guards(folder: Path, is_ours: Callable[[str], bool]) -> None:
    """Remove the locks and marks of incompleteness that a killed run left on our files.

    Our own lock and whole-or-absent outputs replace them. Those of the user's own rules are left alone.
    """
    for lock in folder.glob("locks/*.lock"):
        if any(map(is_ours, lock.read_text(errors="replace").splitlines())):
            lock.unlink()
    marks = folder / "incomplete"
    for mark in filter(Path.is_file, list(marks.rglob("*"))):
        # Its name is the output's path in Base64. A long one is cut into folders that start with @.
        encoded = "".join(part.removeprefix("@") for part in mark.relative_to(marks).parts)
        with suppress(ValueError):
            if is_ours(urlsafe_b64decode(encoded).decode()):
                mark.unlink()

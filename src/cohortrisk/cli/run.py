"""`cohortrisk run`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cohortrisk.pipeline.engine import Engine

_SHOWING = (
    "dryrun",
    "dag",
    "rulegraph",
    "filegraph",
    "d3dag",
    "summary",
    "detailed_summary",
    "report",
    "lint",
)
"""Snakemake's names for the flags that make no results."""
_OURS = {
    "config": "Put the keys in the config file, and give the folder as --out, before the '--'.",
    "configfile": "Name the config before the '--'.",
    "directory": "Give the folder as --out, before the '--'.",
}


def run(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CONFIG] [-- SNAKEMAKE FLAGS]", help="With no config, a synthetic demo."),
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("results"),
    cores: Annotated[int | None, typer.Option(min=1, help="Default: all of them.")] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to Slurm.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show Snakemake's own log.")] = False,
) -> None:
    """Run the whole analysis that a config describes, and write its report."""
    from cohortrisk.pipeline.engine import Engine

    config, flags = _split(arguments or [])
    with Engine() as engine:
        _run(config, flags, out, cores, slurm, verbose, engine)


def _run(
    config: Path, flags: list[str], out: Path, cores: int | None, slurm: bool, verbose: bool, engine: "Engine"
) -> None:
    from cohortrisk.config.root import load_config
    from cohortrisk.pipeline.cluster import on_cluster
    from cohortrisk.pipeline.prepare import prepare
    from cohortrisk.pipeline.workspace import Workspace

    only_shows = bool(flags) and _only_shows(flags)
    if slurm:
        flags = [*_slurm_flags(), *flags]
    prepared = prepare(load_config(config), Workspace(out.absolute()), [config], on_cluster(flags))
    with prepared.lock:
        if only_shows:
            from cohortrisk.pipeline.launch import run_snakemake

            raise typer.Exit(run_snakemake(prepared, engine, cores, flags, verbose=True))
        if prepared.is_done(prepared.jobs[-1]) and not flags:
            print("Nothing to be done: the results are up to date.")
        else:
            from cohortrisk.pipeline.launch import launch

            launch(prepared, engine, cores, flags, verbose)
        if prepared.is_done(prepared.jobs[-1]):
            from cohortrisk.pipeline.summary import summary

            print("\n".join(summary(prepared)))
        else:
            print(f"Snakemake has ended without publishing results. Its log is in {prepared.workspace.log}.")


def _only_shows(flags: list[str]) -> bool:
    """Whether the purpose is what Snakemake prints or writes. Its own parser knows that -np holds -n."""
    from snakemake.cli import get_argument_parser

    from cohortrisk.errors import InputError

    given = vars(get_argument_parser().parse_args(flags))
    for name, remedy in _OURS.items():
        if given[name]:
            raise InputError(f"Snakemake's --{name} would have no effect here. {remedy}")
    return any(value for name, value in given.items() if name in _SHOWING or name.startswith("list_"))


def _split(arguments: list[str]) -> tuple[Path, list[str]]:
    from cohortrisk.errors import InputError
    from cohortrisk.pipeline.shipped import DEMO_CONFIG

    flags = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    configs = arguments[: len(arguments) - len(flags)]
    if len(configs) > 1:
        raise InputError(f"Give one config, not {len(configs)}. Flags for Snakemake go after '--'.")
    return Path(configs[0]) if configs else DEMO_CONFIG, _report_here(flags)


def _report_here(flags: list[str]) -> list[str]:
    """Snakemake runs in our hidden folder, so its own report needs a full path to land where it is asked."""
    found = []
    for flag, before, after in zip(flags, ["", *flags], [*flags[1:], "-"], strict=False):
        name, equals, value = flag.partition("=")
        if name == "--report" and (equals or after.startswith("-")):
            found += [name, str(Path(value or "workflow.html").absolute())]
        else:
            found.append(str(Path(flag).absolute()) if before == "--report" and flag[:1] != "-" else flag)
    return found


def _slurm_flags() -> list[str]:
    from importlib.util import find_spec

    from cohortrisk.errors import InputError
    from cohortrisk.pipeline.shipped import SLURM_PROFILE

    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError("--slurm needs Snakemake's Slurm plugin. Install cohortrisk with its 'slurm' extra.")
    return ["--profile", str(SLURM_PROFILE)]

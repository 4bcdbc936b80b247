"""`cohortrisk check`."""

from pathlib import Path
from typing import Annotated

import typer


def check(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The YAML config.")],
    models: Annotated[
        bool, typer.Option("--models", help="Say whom each published model can score, and what it lacks.")
    ] = False,
) -> None:
    """Say how the config and the data were understood, and what is in doubt. Nothing is written."""
    from cohortrisk.cli.checking import checked
    from cohortrisk.config.root import load_config

    for line in checked(load_config(config), all_models=models):
        print(line, flush=True)  # So that an error comes after them, also in a pipe.

"""`cohortrisk simulate`."""

import re
import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

_HEADING = "# A synthetic cohort from cohortrisk simulate"


def simulate(
    out: Annotated[Path, typer.Option(help="The folder for the files and their config.yaml.")],
    people: Annotated[int, typer.Option(min=1)] = 5000,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    form: Annotated[Literal["csv", "parquet"], typer.Option("--format")] = "csv",
) -> None:
    """Write a synthetic cohort, whose events follow known equations, with a config that analyses it."""
    from cohortrisk.atomic import write_text
    from cohortrisk.errors import InputError
    from cohortrisk.pipeline.shipped import DEMO_CONFIG
    from cohortrisk.sources.simulation.files import file_names, write_simulated

    config = out / "config.yaml"
    # The demo's config, from its title on, reading these files and not simulating its own.
    text = "title:" + DEMO_CONFIG.read_text(encoding="utf-8").partition("\ntitle:")[2]
    text = re.sub(r"(?m)^source:.*\n", "", text)
    if out.is_file():
        raise InputError(f"{out} is a file. Give a folder for --out.")
    if config.exists():
        heading, _, rest = config.read_text(encoding="utf-8", errors="replace").partition("\n")
        if not heading.startswith(_HEADING) or rest.replace(".parquet", ".csv") != text:
            raise InputError(f"{config} is yours or was edited, and would be replaced. Choose another --out.")
    write_simulated(out, people, seed, form)
    write_text(config, f"{_HEADING} --people {people} --seed {seed}\n{text.replace('.csv', f'.{form}')}")
    print(f"Wrote {people:,} synthetic people to {out}: {', '.join(file_names(form).values())}")
    print(f"Analyse them with: cohortrisk run {shlex.quote(str(config))}")

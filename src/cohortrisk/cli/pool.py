"""`cohortrisk pool`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cohortrisk.errors import InputError


def pool(
    results: Annotated[list[Path], typer.Argument(help="The results folder of each cohort.")],
    out: Annotated[Path, typer.Option(help="The folder for the pooled results.")],
    name: Annotated[
        list[str] | None,
        typer.Option(help="A study's name, once for each folder and in their order. Default: the folders'."),
    ] = None,
    same: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OTHER=THIS",
            help="Two names for one validation, model, outcome, classification or category. Repeatable.",
        ),
    ] = None,
) -> None:
    """Pool the results of several cohorts by meta-analysis, from their aggregate tables alone."""
    from cohortrisk.pipeline.publish import EDITED
    from cohortrisk.pooling.combine import combine
    from cohortrisk.pooling.output import write
    from cohortrisk.pooling.report import outline

    if name and not len(results) == len(name) == len(set(name)):
        raise InputError(f"--name: give {len(results)} different names, one for each folder, or none.")
    found = combine(dict(zip(name, results, strict=True)) if name else results, _pairs(same or []))
    document = outline(found)
    write(found, document, out)
    encoding = sys.stdout.encoding or "utf-8"  # A terminal may lack the characters of a study's name.
    print("\n".join(document.summary).encode(encoding, "replace").decode(encoding))
    if (out / EDITED).is_dir():
        print(f"Results that you had edited are kept in {out / EDITED}")
    print(f"Report: {out / 'report.html'}")


def _pairs(given: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given:
        old, _, new = (part.strip() for part in pair.partition("="))
        if not old or not new:
            raise InputError(f"--same '{pair}': give two names, as in --same chd10=chd_10y.")
        if pairs.setdefault(old, new) != new:
            raise InputError(f"--same: '{old}' is given two new names. Keep one.")
    return pairs

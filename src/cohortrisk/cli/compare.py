"""`cohortrisk compare`."""

from pathlib import Path
from typing import Annotated

import typer

from cohortrisk.cli import mapping_options as mapping
from cohortrisk.cli.profile_options import (
    Assumed,
    Horizon,
    ModelOption,
    PeopleFile,
    Units,
    print_csv,
    print_remarks,
)


def compare(
    file: PeopleFile,
    model: ModelOption,
    reference: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="One person, or one for each row. Default: each person themself."),
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A value of the reference, as in sbp=120. May be repeated."
        ),
    ] = None,
    horizon: Horizon = 10,
    unit: Units = None,
    assume: Assumed = None,
    column: mapping.ColumnNames = None,
    expr: mapping.Expressions = None,
    derive: mapping.Derivations = None,
    recode: mapping.Recodes = None,
    missing: mapping.MissingCodes = None,
    columns: mapping.ColumnsFile = None,
    option: mapping.ReadingOptions = None,
) -> None:
    """Print a table of people as CSV, with the hazard ratio and excess risk of each against a reference."""
    from cohortrisk.api import scoring
    from cohortrisk.cohort.score_table import COMMAND_LINE, Request
    from cohortrisk.models.registry import load_model

    overrides = mapping.keys_by_input(column, expr, recode, missing, derive)
    request = Request(columns, overrides, unit, assume, values, option, COMMAND_LINE)
    loaded = load_model(model)
    compared = scoring.compare_table(file, loaded, horizon, request, reference)
    print_csv(compared)
    print_remarks(compared, loaded)

"""`cohortrisk explain`."""

import sys
from typing import Annotated

import typer

from cohortrisk.cli import mapping_options as mapping
from cohortrisk.cli.profile_options import Assumed, Horizon, ModelOption, PeopleFile, Units, print_csv


def explain(
    file: PeopleFile,
    model: ModelOption,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Lim: move a factor here and not to its optimum, as in sbp=130. May be repeated.",
        ),
    ] = None,
    by_cause: Annotated[
        bool, typer.Option("--by-cause", help="Lim: the risk of each cause of death.")
    ] = False,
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
    """Print each factor's contribution to a person's risk (CHIME), or the gain from changing it (Lim)."""
    from cohortrisk.api import explanation
    from cohortrisk.cohort.score_table import COMMAND_LINE, Request
    from cohortrisk.models.registry import load_model

    overrides = mapping.keys_by_input(column, expr, recode, missing, derive)
    request = Request(columns, overrides, unit, assume, values, option, COMMAND_LINE)
    loaded = load_model(model)
    print_csv(explanation.explain_table(file, loaded, horizon, request, by_cause))
    for caveat in loaded.about.caveats:
        print(f"{loaded.about.id}: {caveat}", file=sys.stderr)

"""What lies behind each person's risk under a Lim or CHIME model: `cohortrisk explain`."""

from dataclasses import replace

import polars as pl

from cohortrisk.api.user_tables import Frame, People, UserTable, inputs_of, read_table
from cohortrisk.cohort.score_table import Columns, Request, Settings
from cohortrisk.errors import InputError
from cohortrisk.models.lim import Lim
from cohortrisk.models.lim.what_if import what_if
from cohortrisk.models.population_models import load_population_model
from cohortrisk.models.registry import ModelSource


def explain(
    people: People,
    model: ModelSource,
    horizon: float = 10,
    *,
    values: Settings = None,
    by_cause: bool = False,
    units: Settings = None,
    assume: Settings = None,
    columns: Columns = None,
    options: Settings = None,
) -> Frame:
    """`people`, with each one's row repeated for each `factor` and what that factor does to their risk.

    A CHIME model gives each factor's contribution to the log odds. A Lim model gives the risk, avoidable
    risk and life expectancy as they are (factor `none`), with each factor at its optimum, and with `all`
    at theirs. `values={'sbp': 130}` moves a factor there instead. `by_cause` gives Lim's risk for each
    `cause` of death in place of the factors. The other arguments are those of `score`.
    """
    request = Request(columns, units=units, assume=assume, values=values, options=options)
    return explain_table(people, model, horizon, request, by_cause)


def explain_table(
    people: People, model: ModelSource, horizon: float, request: Request, by_cause: bool
) -> Frame:
    loaded = load_population_model(model, "explain")
    loaded.ages_at(horizon)
    values, causes = request.wording.argument("values"), request.wording.argument("by_cause")
    if by_cause and request.values:
        raise InputError(
            f"The risks by cause are for people as they are. Give {values} or {causes}, not both."
        )
    if (by_cause or request.values) and not isinstance(loaded, Lim):
        raise InputError(
            f"{values} and {causes} are for Lim models. For a what-if under {loaded.about.id}, "
            f"use {request.wording.command('compare')} with {values}."
        )
    table = read_table(people, inputs_of(loaded, request), request)
    inputs = table.profiles.people
    if not isinstance(loaded, Lim):
        rows = loaded.contributions(inputs, horizon)
    elif by_cause:
        rows = loaded.risk_by_cause(inputs, horizon)
    else:
        rows = what_if(loaded, inputs, horizon, table.profiles.changes)
    return _repeated(table, rows["person"]).with_results(rows.drop("person"))


def _repeated(table: UserTable, person: pl.Series) -> UserTable:
    old = table.profiles
    profiles = replace(old, original=old.original[person], people=old.people[person], notes=old.notes[person])
    given = table.given.iloc[person.to_numpy()] if hasattr(table.given, "iloc") else profiles.original
    return UserTable(given, profiles)

"""One component file as a row for each person, under the codebook's names, with refusals made missing."""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from cohortrisk import expressions
from cohortrisk.bands import number_label
from cohortrisk.cohort import values
from cohortrisk.cohort.files import ROW, read_table
from cohortrisk.config.files import FileOptions
from cohortrisk.errors import InputError
from cohortrisk.sources.nhanes.codebook import ID, Component, Variable

_DOWNLOAD = "Download the file again, under the name that it was published with."


def read_component(path: Path, component: Component, needed: Collection[str]) -> pl.DataFrame:
    """The row's number, the id and the `needed` variables, with their codes as they are."""
    variables = {name: component.variables.get(name, Variable()) for name in [ID, *needed]}
    names = [choice for name, variable in variables.items() for choice in (name, *variable.also)]
    table = read_table(path, FileOptions.model_validate({"layout": component.layout}), only=names)
    cells = table.frame.collect()
    columns = []
    for name, variable in variables.items():
        choices = [name, *variable.also]
        if found := next(filter(None, map(table.find, choices)), None):
            number = values.number(values.column(table, found, "NHANES"))
            _refuse(path, cells.filter(number.bad), found, "it is not a number")
            columns.append(number.value.alias(name))
        elif variable.optional:
            columns.append(pl.lit(None, pl.Float64).alias(name))
        else:
            raise InputError(f"{path} has no column {' or '.join(choices)}. {_DOWNLOAD}")
    frame = cells.select(ROW, *columns)
    _refuse(path, frame.filter(pl.col(ID).is_null()), ID, "a row needs an id")
    if not component.sums:
        _refuse(path, frame.filter(~pl.col(ID).is_first_distinct()), ID, "that id is in an earlier row too")
    return frame


def check_people(path: Path, frame: pl.DataFrame, component: Component, ids: pl.Series, cycle: str) -> None:
    """Refuses a file that holds the people of another cycle, or was cut short."""
    strangers = frame.filter(~pl.col(ID).is_in(ids.implode()))
    _refuse(path, strangers, ID, f"the demographics of {cycle} do not have that id")
    if component.lists_everyone and frame.height < len(ids):
        raise InputError(f"{path} has {frame.height:,} of the {len(ids):,} people of {cycle}. {_DOWNLOAD}")


def decode(path: Path, frame: pl.DataFrame, component: Component) -> tuple[pl.DataFrame, int]:
    """A row for each person, and the number of answers that were refused or unknown."""
    refusals = 0
    for name in frame.drop(ROW, ID).columns:
        variable, column = component.variables[name], pl.col(name)
        before = frame[name].count()
        frame = frame.with_columns(pl.when(~column.is_in(variable.missing)).then(column))
        refusals += before - frame[name].count()
        _refuse(path, frame.filter(~column.is_between(*variable.valid)), name, "the survey has no such code")
    if not component.sums:
        return frame.drop(ROW), refusals
    terms = {name: expressions.number(text, frame.schema, name) for name, text in component.sums.items()}
    sums = (pl.when(~pl.col(name).has_nulls()).then(pl.col(name).sum()) for name in terms)
    return frame.select(ID, **terms).group_by(ID).agg(sums), refusals


def _refuse(path: Path, rows: pl.DataFrame, column: str, problem: str) -> None:
    if rows.height:
        value = rows[column][0]
        shown = number_label(value) if isinstance(value, float) else value
        found = "the cell is empty" if value is None else f"cannot use '{shown}'"
        raise InputError(f"{path}, row {rows[ROW][0]}, column '{column}': {found}, as {problem}. {_DOWNLOAD}")

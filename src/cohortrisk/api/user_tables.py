"""A user's table of people on its way into a model, and on its way back with the results added."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import polars as pl

from cohortrisk.cohort.files import ROW, table_from_frame
from cohortrisk.cohort.score_table import Input, Profiles, Request, map_inputs, read_profiles
from cohortrisk.config.fields import user_path
from cohortrisk.errors import InputError
from cohortrisk.models.examples import variables_of
from cohortrisk.models.model import Model
from cohortrisk.models.notes import join_notes

if TYPE_CHECKING:
    import pandas as pd

Frame: TypeAlias = "pl.DataFrame | pd.DataFrame"
People: TypeAlias = "Frame | pl.LazyFrame | Mapping[str, Any] | str | PathLike[str]"
"""A frame, a file's path, or one person's values."""

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class UserTable:
    given: People
    profiles: Profiles

    def with_results(self, results: pl.DataFrame) -> Frame:
        """The user's columns and then `results`, row for row, as pandas if it came as pandas.

        What was assumed for a person goes first in `note`.
        """
        results = results.with_columns(join_notes([pl.lit(self.profiles.notes), pl.col("note")]))
        table: Any = self.given if _is_pandas(self.given) else self.profiles.original
        renamed = _kept_names(list(table.columns), results.columns)
        for old, new in renamed.items():
            _LOG.warning("The table already has a column '%s'. It is kept as '%s'.", old, new)
        if isinstance(table, pl.DataFrame):
            return table.rename(renamed).hstack(results)
        return table.rename(columns=renamed).assign(**{column.name: column.to_numpy() for column in results})


def inputs_of(model: Model, request: Request) -> list[Input]:
    variables = variables_of(model)
    kinds = {name: variable.measure.kind for name, variable in variables.items()}
    units = {name: variable.default_unit for name, variable in variables.items()}
    about = model.about
    return map_inputs(request, list(about.required), list(about.optional), kinds, units, about.standard)


def read_table(
    people: People, inputs: Sequence[Input], request: Request, *, reference: bool = False
) -> UserTable:
    return UserTable(people, read_profiles(_source(people, inputs), inputs, request, reference=reference))


def _kept_names(theirs: Collection[str], ours: Collection[str]) -> dict[str, str]:
    """A free name for each of the user's columns that has the name of one of ours."""
    renamed = {}
    for name in ours:
        if name in theirs:
            numbered = (f"{name}_original_{number}" for number in range(2, len(theirs) + 2))
            renamed[name] = next(free for free in (f"{name}_original", *numbered) if free not in theirs)
    return renamed


def _is_pandas(table: object) -> bool:
    return any(
        kind.__module__.startswith("pandas") and kind.__name__ == "DataFrame" for kind in type(table).mro()
    )


def _source(people: People, inputs: Sequence[Input]) -> Path | pl.DataFrame:
    if isinstance(people, str | PathLike):
        return user_path(people)
    if isinstance(people, pl.DataFrame | pl.LazyFrame):
        return people.lazy().collect()
    if isinstance(people, Mapping):
        try:
            return pl.DataFrame(dict(people), strict=False)
        except pl.exceptions.ShapeError:
            raise InputError(
                "The dict's lists differ in length. Give each a value for every person."
            ) from None
    if not _is_pandas(people):
        raise InputError(
            f"Cannot read people from a {type(people).__name__}. Give a pandas or Polars DataFrame, "
            "a file's path, or one person's values as a dict."
        )
    return _from_pandas(people, inputs)


def _from_pandas(people: "pd.DataFrame", inputs: Sequence[Input]) -> pl.DataFrame:
    """Only the inputs' columns are converted. The others keep their names, for an error to suggest."""
    names = [str(name) for name in people.columns]
    used = [any(one.used and one.may_read(name) for one in inputs) for name in names]
    if repeated := [name for name in compress(names, used) if names.count(name) > 1]:
        raise InputError(f"The table has more than one column named '{repeated[0]}'. Rename or drop one.")
    frame = (
        table_from_frame(people.loc[:, used], "the table").frame.collect() if any(used) else pl.DataFrame()
    )
    others = dict.fromkeys(name for name, use in zip(names, used, strict=True) if not use)
    empty = pl.Series(dtype=pl.Null).clear(len(people))
    return pl.DataFrame(dict.fromkeys(others, empty) | {c.name: c for c in frame if c.name != ROW})

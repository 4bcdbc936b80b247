"""People's measures, checked for the model."""

import polars as pl

from cohortrisk.measures import MEASURES
from cohortrisk.messages import MeasureName
from cohortrisk.models.chime.factors import MEASURED
from cohortrisk.models.inputs import Variable, prepare
from cohortrisk.models.notes import Notes

_VARIABLES = {name: Variable(name, MEASURES[name], optional=True) for name in MEASURED}


def checked(people: pl.DataFrame, ages: tuple[float, float] | None, notes: Notes) -> pl.DataFrame:
    """Sex, age and every measure of the model, null where unknown. What is wrong goes into `notes`."""
    frame = prepare(people, _VARIABLES, ages, notes).with_columns(pl.col(MEASURED).fill_nan(None))
    both = (frame["smoker"] == 0) & (frame["cigarettes"] > 0)
    notes.flag(
        both.fill_null(False).to_numpy(),
        MeasureName("smoker"),
        " is 0, but ",
        MeasureName("cigarettes"),
        " is above 0 and is used",
    )
    return frame

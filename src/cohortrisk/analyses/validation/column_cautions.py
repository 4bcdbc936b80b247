"""What a reader must know of a column of risks, whose meaning only the config gives."""

from collections.abc import Iterator

import polars as pl

from cohortrisk.analyses.validation.config import Validation
from cohortrisk.measures import column_of
from cohortrisk.messages import ModelId, say
from cohortrisk.results.cautions import Caution
from cohortrisk.wording import years


def about_percentages(people: pl.DataFrame, validation: Validation) -> Iterator[Caution]:
    for keys in validation.risk_columns():
        if keys.unit != "proportion" and people.height and (people[column_of(keys.column)] <= 1).all():
            message = say(
                ModelId(keys.id),
                " is read as percentages, and none is above 1%. If they are proportions, remove 'unit'.",
            )
            yield Caution("out_of_range", message)


def about_unscaled_columns(validation: Validation) -> Iterator[Caution]:
    for keys in validation.risk_columns():
        if validation.rescale_horizon and keys.horizon is None:
            message = say(
                ModelId(keys.id),
                f" is taken to hold risks at {years(validation.horizon)}, and is not rescaled. If they are "
                "for longer, give its own 'horizon' beside 'column'.",
            )
            yield Caution("other", message)


def about_reversed_columns(validation: Validation, statistics: pl.DataFrame) -> Iterator[Caution]:
    for keys in validation.risk_columns():
        backwards = statistics.filter(pl.col("ci_high") < 0.5, model=keys.id, group="all", metric="auc")
        if backwards.height:
            message = say(
                ModelId(keys.id),
                " is lower in those who have the event. If it is the chance of survival, give a measure "
                "whose `expr` is 1 less it.",
            )
            yield Caution("other", message)

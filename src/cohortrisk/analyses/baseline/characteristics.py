"""Table 1: the people of an analysis at baseline, by sex and all together. People count equally."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import polars as pl

from cohortrisk import results
from cohortrisk.analyses.running import Labels
from cohortrisk.measures import DEMOGRAPHICS, MEASURES, SEXES, Measure, column_of, follow_up_name
from cohortrisk.stats.arrays import Floats, run_edges

MOST_LEVELS = 30
"""A text measure with more values may be a name, a date or a postcode, so its values are not listed."""
_OWN = {"age": Measure("Age", unit="years"), "time": Measure("Follow-up", unit="years")}

Row = dict[str, Any]
Groups = Mapping[str, pl.Series]
"""Which people are in each column of the table."""


def characteristics(
    people: pl.DataFrame,
    measures: Iterable[str],
    analysis: str,
    name: str,
    described: Labels | None = None,
) -> pl.DataFrame:
    """The `characteristics` table: age, each measure, and `follow_up` if the people have a `time`.

    `described` gives measures a label and a unit.
    `people` counts everyone in the column and `missing` those of them without a value. A number has its
    mean, SD (n - 1) and quartiles (R's type 7). A flag, or a measure that holds only 0 and 1, has the
    `count` of ones. A category has a `count` for each level.
    """
    groups = {sex: (people["sex"] == sex).fill_null(False) for sex in SEXES}
    groups["all"] = pl.repeat(True, people.height, eager=True)
    rows: list[Row] = []
    shown = {"age": "age"} | {
        column_of(measure): measure for measure in measures if measure not in DEMOGRAPHICS
    }
    if "time" in people:
        shown["time"] = follow_up_name([*shown.values(), *(described or ())])
    for column, measure in shown.items():
        known = _OWN.get(column) or MEASURES.get(column)
        label, unit = (described or {}).get(measure, (None, None))
        heading = {
            "analysis": analysis,
            "name": name,
            "measure": measure,
            "label": label or (known.label if known else measure),
            "unit": known.unit if known else unit,
            "_follow_up": column == "time",
        }
        values = people[column]
        is_text = values.dtype in (pl.String, pl.Categorical, pl.Enum) or (known and known.kind == "category")
        rows += [heading | row for row in (_levels if is_text else _numbers)(values, groups, known)]
    return results.table("characteristics", rows)


def _numbers(column: pl.Series, groups: Groups, known: Measure | None) -> list[Row]:
    values = column.cast(pl.Float64)
    recorded = values.is_not_nan().fill_null(False)
    is_flag = known.kind == "flag" if known else ((values == 0) | (values == 1) | ~recorded).all()
    rows = []
    for sex, members in groups.items():
        present = members & recorded
        row: Row = {"sex": sex, "people": members.sum(), "missing": (members & ~recorded).sum()}
        if is_flag:
            row["count"] = (present & (values != 0)).sum()
        elif present.any():
            # Sorted, the values give sums that do not depend on the order of the rows.
            row |= _summary(np.sort(values.filter(present).to_numpy()))
        rows.append(row)
    return rows


def _summary(ascending: Floats) -> Row:
    q1, median, q3 = (_quantile(ascending, share) for share in (0.25, 0.5, 0.75))
    sd = ascending.std(ddof=1) if len(ascending) > 1 else None
    quartiles = {"median": median, "q1": q1, "q3": q3}
    return {"mean": ascending.mean(), "sd": sd, **quartiles, "_fewest": _fewest(ascending)}


def _quantile(ascending: Floats, share: float) -> float:
    """As `np.quantile`, which would order the values again. Both interpolate from the nearer value."""
    position = share * (len(ascending) - 1)
    low, high, part = ascending[math.floor(position)], ascending[math.ceil(position)], position % 1
    return float(low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part))


def _fewest(ascending: Floats) -> int:
    """The smallest count of people that the mean and SD could give away, for suppression.

    With two or three distinct values they give the count at each. With more, they describe little but the
    people who do not have the commonest value.
    """
    counts = np.diff(run_edges(ascending))
    return int(counts.min() if len(counts) in (2, 3) else len(ascending) - counts.max())


def can_be_listed(levels: int, people: int) -> bool:
    """Whether a category has few enough levels to print without identifying anyone."""
    return 0 < levels <= min(MOST_LEVELS, people / 2)


def _levels(column: pl.Series, members: Groups, known: Measure | None) -> list[Row]:
    groups = {sex: column.filter(rows) for sex, rows in members.items()}
    totals = {sex: {"sex": sex, "people": len(v), "missing": v.null_count()} for sex, v in groups.items()}
    found = groups["all"].drop_nulls().unique().cast(pl.String)
    recorded = len(groups["all"]) - groups["all"].null_count()
    usual = known.levels if known else ()
    if not usual and not can_be_listed(len(found), recorded):
        return [
            total | {"level": "any value (not listed)", "count": len(groups[sex]) - groups[sex].null_count()}
            for sex, total in totals.items()
        ]
    counts = {sex: dict(v.cast(pl.String).alias("level").value_counts().rows()) for sex, v in groups.items()}
    return [
        total | {"level": level, "count": counts[sex].get(level, 0)}
        for level in dict.fromkeys([*usual, *found.sort()])
        for sex, total in totals.items()
    ]

"""The twelve factors, and a person's exposure to each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cohortrisk.measures import MEASURES
from cohortrisk.stats.arrays import Floats

Index = NDArray[np.intp]

FACTORS: dict[str, tuple[str, ...]] = {
    "smoking": ("smoking",),
    "sbp": ("sbp",),
    "bmi": ("bmi",),
    "glucose": ("glucose",),
    "ldl": ("ldl",),
    "activity": ("activity",),
    "nuts": ("nuts",),
    "vegetables": ("vegetables",),
    "fruit": ("fruit",),
    "omega3": ("omega3",),
    "alcohol": ("alcohol", "binge_drinking"),
    "seat_belt": ("seat_belt",),
}
"""In the order of the paper's Table 2, each with its exposures."""
EXPOSURES = tuple(name for names in FACTORS.values() for name in names)
LEVELS: dict[str, tuple[str, ...]] = {
    "smoking": ("never", "former", "current"),
    "activity": MEASURES["activity"].levels[::-1],
    "binge_drinking": ("0", "1"),
    "seat_belt": MEASURES["seat_belt"].levels,
}
"""The exposures that are categories, with the optimum first. An exposure is held as its level's position."""
UNKNOWN: dict[str, int] = {"all": -1, "not_current": -2, "not_former": -3}
"""Stand-ins for an exposure that is not known, by the reference people among whom its mean is taken."""
BLOCK = 20_000
"""People worked on at a time, which bounds the memory used."""


def measures_of(exposures: Sequence[str]) -> list[str]:
    """The cohort's measures behind these exposures."""
    return [m for name in exposures for m in (("smoker", "former_smoker") if name == "smoking" else (name,))]


@dataclass(frozen=True)
class Profiles:
    """People's sex (0 for women), age and exposures."""

    sex: Index
    age: Floats
    exposures: Mapping[str, Floats]

    def take(self, rows: Index | slice) -> Self:
        return type(self)(self.sex[rows], self.age[rows], {k: v[rows] for k, v in self.exposures.items()})

    def blocks(self) -> list[slice]:
        return [slice(start, start + BLOCK) for start in range(0, max(len(self.sex), 1), BLOCK)]


def with_implied(people: pl.DataFrame) -> pl.DataFrame:
    """With a column for every measure, and the missing values that follow from other answers.

    A current smoker is not a former one, a former smoker is not a current one, and someone who drinks
    nothing does not binge.
    """
    absent = [name for name in measures_of(EXPOSURES) if name not in people.columns]
    people = people.with_columns(pl.lit(None).alias(name) for name in absent).with_columns(
        pl.col(name).cast(pl.String)
        if MEASURES[name].kind == "category"
        else pl.col(name).cast(pl.Float64).fill_nan(None)
        for name in measures_of(EXPOSURES)
    )
    implied = {
        "former_smoker": pl.col("smoker") == 1,
        "smoker": pl.col("former_smoker") == 1,
        "binge_drinking": pl.col("alcohol") == 0,
    }
    return people.with_columns(pl.col(name).fill_null(pl.when(if_).then(0)) for name, if_ in implied.items())


def profiles(people: pl.DataFrame) -> Profiles:
    """From a frame of sex, age and valid measures. Someone marked as both current and former is current."""
    current, former = pl.col("smoker"), pl.col("former_smoker")
    smoking = (
        pl.when(current == 1).then(2)
        .when(former == 1).then(1)
        .when((current == 0) & (former == 0)).then(0)
        .when(current == 0).then(UNKNOWN["not_current"])
        .when(former == 0).then(UNKNOWN["not_former"])
    )  # fmt: skip
    positions = {
        name: pl.col(name).replace_strict(LEVELS[name], range(len(LEVELS[name])), default=None)
        for name in ("activity", "seat_belt")
    }
    frame = with_implied(people).with_columns(smoking=smoking, **positions)
    return Profiles(
        (frame["sex"] == "male").to_numpy().astype(np.intp),
        frame["age"].cast(pl.Float64).to_numpy(),
        {name: frame[name].cast(pl.Float64).fill_null(UNKNOWN["all"]).to_numpy() for name in EXPOSURES},
    )

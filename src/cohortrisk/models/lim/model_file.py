"""A `family: lim` model file, and the inputs that it names."""

import hashlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
import polars as pl
from pydantic import Field, field_validator

from cohortrisk.errors import suggest
from cohortrisk.models.lim.effects import Effect, read_effects
from cohortrisk.models.lim.exposures import read_exposures
from cohortrisk.models.lim.factors import EXPOSURES
from cohortrisk.models.lim.rates import read_rates
from cohortrisk.models.model_file import Heading
from cohortrisk.models.population_tables import OLDEST, table_paths
from cohortrisk.stats.arrays import Floats
from cohortrisk.yaml_files import Section


class LimTables(Section):
    rates: str
    relative_risks: str
    optima: str
    mediation: str | None = None
    exposures: str | None = None
    """Distributions of exposures that are not taken from a reference cohort."""
    attributable_fractions: str
    mean_relative_risks: str


DERIVED = ("attributable_fractions", "mean_relative_risks")


class LimFile(Heading):
    family: Literal["lim"]
    risk_type: Literal["crude"]
    age_classes: Annotated[list[Annotated[int, Field(ge=0, lt=100)]], Field(min_length=1)]
    """Lower bounds of the reference population's age classes. The first is the model's youngest age."""
    left_out: list[str] = []
    """Exposures whose relative risks are not used. Their effects stay in the background rates."""
    tables: LimTables
    sources: dict[str, str] = {}
    """For a table's name or `reference`, a sentence on where it is from, printed with the caveats."""
    built_from: str
    """A digest of the inputs that the derived tables were built with."""

    @field_validator("age_classes")
    @classmethod
    def _increasing(cls, bounds: list[int]) -> list[int]:
        if any(low >= high for low, high in pairwise(bounds)):
            raise ValueError("the values must increase. Sort them and remove repeats.")
        return bounds

    @field_validator("left_out")
    @classmethod
    def _exposures(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in EXPOSURES:
                raise ValueError(f"there is no exposure '{name}'. {suggest(name, EXPOSURES)}")
        return [name for name in EXPOSURES if name in names]


@dataclass(frozen=True)
class Inputs:
    """All of a model that does not come from its reference population."""

    paths: dict[str, Path]
    age_classes: list[int]
    causes: list[str]
    rates: Floats
    """Current death rates by sex, year of age and cause."""
    effects: dict[str, Effect]
    exposures: dict[str, pl.DataFrame]
    """The rows of the table of exposures, by exposure."""

    @classmethod
    def read(cls, file: LimFile, path: Path) -> Self:
        paths = table_paths(path, file.tables.model_dump())
        causes, rates = read_rates(paths["rates"], file.age_classes[0])
        effects = read_effects(paths, causes, file.age_classes[0], file.left_out)
        given = read_exposures(paths["exposures"], file.age_classes[0]) if "exposures" in paths else {}
        exposures = {name: given[name] for name in effects if name in given}
        return cls(paths, file.age_classes, causes, rates, effects, exposures)

    def bands(self) -> list[tuple[int, int]]:
        """First and last ages of the bands within which neither the age class nor a relative risk changes."""
        starts = set(self.age_classes)
        for effect in self.effects.values():
            starts.update(1 + np.flatnonzero(np.diff(effect.log_rr, axis=1).any(axis=(0, 2, 3))))
        edges = sorted(int(age) for age in starts if age >= self.age_classes[0])
        return [(low, high - 1) for low, high in pairwise([*edges, OLDEST + 1])]

    def digest(self) -> str:
        """Changes with anything on which the derived tables depend, but not with the files' layout.

        They do not depend on the death rates.
        """
        digest = hashlib.sha256(repr(self.age_classes).encode())
        for name, effect in self.effects.items():
            digest.update(repr([name, *(self.causes[c] for c in effect.causes)]).encode())
            numbers = [effect.knots, effect.unmediated, effect.log_rr[:, self.age_classes[0] :]]
            numbers += [self.exposures[name].to_numpy()] if name in self.exposures else []
            for values in numbers:
                # Off the round numbers, so that the last bits of a logarithm cannot tip the rounding.
                digest.update(np.floor(values * 1e5 + np.pi).astype("<i8").tobytes())
        return digest.hexdigest()[:16]

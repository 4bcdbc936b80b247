"""The tables of relative risks, optima and mediation, as one dose-response curve for each exposure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from cohortrisk.errors import InputError
from cohortrisk.measures import SEXES
from cohortrisk.models.lim.factors import EXPOSURES, LEVELS, Index
from cohortrisk.models.population_tables import OLDEST, PopulationTable, read_table
from cohortrisk.stats.arrays import Floats

FOODS = ("nuts", "vegetables", "fruit", "omega3")
MEDIATORS = ("sbp", "ldl", "glucose", "bmi")


@dataclass(frozen=True)
class Effect:
    """What one exposure does to the causes of death that it acts on."""

    causes: Index
    knots: Floats
    """Increasing exposures. The log relative risk is linear between them, and level beyond the ends."""
    optimum: float
    log_rr: Floats
    """Against the optimum, by sex, year of age, knot and cause."""
    mediated: Mapping[str, Floats]
    """For each mediator, the share of the log relative risk that passes through it, by cause."""

    @property
    def unmediated(self) -> Floats:
        return np.ones(len(self.causes)) - sum(self.mediated.values())

    def at(self, sex: Index | int, year: Index | int, exposure: Floats) -> Floats:
        """The whole log relative risk, by person and cause."""
        position = np.interp(exposure, self.knots, np.arange(len(self.knots)))
        knot = np.minimum(position.astype(np.intp), len(self.knots) - 2)
        rows = (sex * (OLDEST + 1) + year) * len(self.knots) + knot
        table, above = self.log_rr.reshape(-1, len(self.causes)), (position - knot)[:, None]
        return table.take(rows, axis=0) * (1 - above) + table.take(rows + 1, axis=0) * above


def read_effects(
    paths: Mapping[str, Path], causes: Sequence[str], first_age: int, left_out: Collection[str] = ()
) -> dict[str, Effect]:
    table = _read_relative_risks(paths["relative_risks"], causes, first_age)
    optima = _read_optima(paths["optima"])
    effects = {}
    for name in EXPOSURES:
        rows = table.where(pl.col("measure") == name)
        if rows.frame.is_empty() or name in left_out:
            continue
        if name not in LEVELS and name not in optima:
            raise InputError(f"{paths['optima']} has no row for {name}, which has relative risks. Add one.")
        effects[name] = _effect(name, rows, causes, optima.get(name))
    return _with_mediation(effects, paths["mediation"], causes) if "mediation" in paths else effects


def with_doses(table: PopulationTable) -> PopulationTable:
    """With `dose`: the `exposure` as a number in canonical units, or as its level's position."""
    table.one_of("measure", EXPOSURES)
    measure, exposure = pl.col("measure"), pl.col("exposure")
    dose = exposure.cast(pl.Float64, strict=False)
    number = exposure.is_not_null() & ~measure.is_in(list(LEVELS))
    table.refuse(number & ~(dose.is_finite() & (dose >= 0)).fill_null(False), "exposure", "Write a number.")
    for name, levels in LEVELS.items():
        table.where(measure == name).one_of("exposure", levels)
        position = exposure.replace_strict(levels, range(len(levels)), default=None)
        dose = pl.when(measure == name).then(position).otherwise(dose)
    return replace(table, frame=table.frame.with_columns(dose=dose)).in_canonical_units("dose")


def _read_relative_risks(path: Path, causes: Sequence[str], first_age: int) -> PopulationTable:
    text, numbers = ["measure", "cause", "sex", "exposure", "unit"], ["age_low", "age_high", "per", "rr"]
    table = with_doses(read_table(path, text, numbers, ["exposure", "per", "unit"])).in_canonical_units("per")
    table.one_of(
        "cause",
        causes,
        "Each cause needs rows in the table of rates. With a rate of 0 its deaths count as other causes.",
    )
    table.refuse(pl.col("rr") <= 0, "rr", "A relative risk is above 0.")
    table.refuse(pl.col("per") <= 0, "per", "Give the rise in exposure that 'rr' is for, which is above 0.")
    slope = pl.col("per").is_not_null()
    table.refuse(slope == pl.col("dose").is_not_null(), "per", "Give either 'exposure' or 'per'.")
    table.refuse(
        slope & ~slope.all().over("measure", "cause"), "per", "This cause has a curve too. Keep one."
    )
    level = pl.when(pl.col("measure").is_in(list(LEVELS))).then("exposure")
    spelt_alike = table.frame.with_columns(exposure=level.otherwise(pl.col("dose").cast(pl.String)))
    replace(table, frame=spelt_alike).check_bands(["measure", "cause", "exposure"], (first_age, OLDEST))
    return table


def _read_optima(path: Path) -> dict[str, tuple[float, float]]:
    table = read_table(path, ["measure", "unit"], ["optimum", "limit"], ["unit"])
    table.one_of("measure", [name for name in EXPOSURES if name not in LEVELS])
    table.refuse(~pl.col("measure").is_first_distinct(), "measure", "It has a row already. Remove one.")
    rise = (pl.col("limit") - pl.col("optimum")) * pl.when(pl.col("measure").is_in(FOODS)).then(-1).otherwise(
        1
    )
    table.refuse(
        rise <= 0, "limit", "Of the two, the limit is the harmful end: lower for a food, else higher."
    )
    for column in ("optimum", "limit"):
        table.refuse(pl.col(column) < 0, column, "An exposure cannot be negative.")
    frame = table.in_canonical_units("optimum", "limit").frame
    return {name: (best, worst) for name, best, worst in frame.select("measure", "optimum", "limit").rows()}


def _effect(
    name: str, table: PopulationTable, causes: Sequence[str], ends: tuple[float, float] | None
) -> Effect:
    if ends is None:
        optimum, knots = 0.0, np.arange(len(LEVELS[name]), dtype=float)
    else:
        doses = [*ends, *table.frame["dose"].drop_nulls()]
        optimum, knots = ends[0], np.unique(np.clip(doses, min(ends), max(ends)))
    groups = table.frame.partition_by("cause", as_dict=True)
    mine = [cause for cause in causes if (cause,) in groups]
    curves = [_curve(name, replace(table, frame=groups[cause,]), knots) for cause in mine]
    log_rr = np.stack(curves, axis=-1)
    log_rr -= log_rr[:, :, knots == optimum]
    return Effect(np.array([causes.index(cause) for cause in mine]), knots, optimum, log_rr, {})


def _curve(name: str, table: PopulationTable, knots: Floats) -> Floats:
    """One cause's log relative risk by sex, year of age and knot, against any reference."""
    rows = table.frame.select("dose", "per", "sex", "age_low", "age_high", "rr").rows()
    given = {dose: np.zeros((len(SEXES), OLDEST + 1)) for dose, *_ in rows}
    for dose, per, sex, low, high, rr in rows:
        given[dose][SEXES.index(sex), low : high + 1] = np.log(rr) / (per or 1)
    if None in given:
        return given[None][..., None] * knots
    what = f"{table.name}: {name} and {table.frame['cause'][0]}"
    if name in LEVELS:
        given.setdefault(0.0, np.zeros((len(SEXES), OLDEST + 1)))
        if absent := [level for position, level in enumerate(LEVELS[name]) if position not in given]:
            raise InputError(
                f"{what} have no row for the exposure '{absent[0]}'. Add one, with rr 1 for none."
            )
    elif len(given) < 2:
        raise InputError(
            f"{what} have one exposure. A curve needs two or more: add the one at which rr is 1."
        )
    doses = sorted(given)
    shares = [np.interp(knots, doses, unit) for unit in np.eye(len(doses))]
    return np.asarray(np.stack([given[dose] for dose in doses], axis=-1) @ np.array(shares))


def _with_mediation(effects: dict[str, Effect], path: Path, causes: Sequence[str]) -> dict[str, Effect]:
    """Fractions f through several mediators leave the share prod(1 - f) unmediated.

    A row counts only if the model has the mediator's own relative risk for that cause. Otherwise the
    mediated part would be counted nowhere.
    """
    table = read_table(path, ["measure", "mediator", "cause"], ["fraction"])
    table.one_of("measure", EXPOSURES)
    table.one_of("mediator", MEDIATORS)
    table.one_of("cause", causes)
    table.refuse(pl.col("measure") == pl.col("mediator"), "mediator", "A measure cannot mediate itself.")
    table.refuse(~pl.col("fraction").is_between(0, 1), "fraction", "Give a proportion, from 0 to 1.")
    repeat = ~pl.struct("measure", "mediator", "cause").is_first_distinct()
    table.refuse(repeat, "mediator", "An earlier row has the same measure, mediator and cause. Remove one.")
    fractions = {name: np.zeros((len(MEDIATORS), len(causes))) for name in effects}
    for name, mediator, cause, fraction in table.frame.select(
        "measure", "mediator", "cause", "fraction"
    ).rows():
        if name in effects and mediator in effects and causes.index(cause) in effects[mediator].causes:
            fractions[name][MEDIATORS.index(mediator), causes.index(cause)] = fraction
    for name, effect in effects.items():
        own = fractions[name][:, effect.causes]
        shares = own * (1 - (1 - own).prod(axis=0)) / np.where(own.any(axis=0), own.sum(axis=0), 1)
        mediated = {mediator: share for mediator, share in zip(MEDIATORS, shares, strict=True) if share.any()}
        effects[name] = replace(effect, mediated=mediated)
    return effects

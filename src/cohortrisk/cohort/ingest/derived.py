"""Measures that are computed from other measures, once those are joined and in the cohort's units."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from cohortrisk import units
from cohortrisk.cohort.ingest.derivation import derived_values
from cohortrisk.cohort.ingest.problems import PLACE, ProblemLog
from cohortrisk.cohort.ingest.screens.watchers import ExpressionWatcher
from cohortrisk.config.columns import MeasureColumn
from cohortrisk.errors import InputError
from cohortrisk.expressions.frames import FrameFormula, over, scope_of, with_users_units
from cohortrisk.expressions.types import Kind
from cohortrisk.measures import MEASURES, name_of

ALWAYS_THERE = {"sex": "category"} | dict.fromkeys(("age", "female", "male"), "number")
_KINDS = {Kind.FLAG: "flag", Kind.NUMBER: "number"}


def dtype_of(kind: str) -> pl.DataType:
    return pl.String() if kind == "category" else pl.Float64()


@dataclass(frozen=True)
class Derived:
    name: str
    """The column that holds it."""
    place: str
    kind: str
    at_exams: bool
    inputs: list[str]
    formula: FrameFormula
    to_stated_unit: units.Conversion
    watcher: ExpressionWatcher

    def evaluate(self, inputs: pl.DataFrame, log: ProblemLog) -> pl.Series:
        rows = inputs.select(PLACE).hstack(self.formula.inputs(inputs))
        values = self.watcher.see(self.formula.formula, rows)
        if self.kind == "category" and values.dtype == pl.Float64:
            values = values.cast(pl.String).str.strip_suffix(".0")
        values = values.cast(dtype_of(self.kind)).alias(self.name)
        if self.kind == "number":
            values = values.to_frame().select(units.converted(pl.first(), self.to_stated_unit)).to_series()
        levels = MEASURES[self.name].levels if self.name in MEASURES else ()
        if allowed := (0.0, 1.0) if self.kind == "flag" else levels:
            log.refuse(
                inputs.select(PLACE).filter(~values.is_in(allowed)),
                self.inputs,
                f"{self.place}: a result is not one of {', '.join(levels or ('0', '1'))}",
                "Correct the expression.",
            )
        return values


@dataclass(frozen=True)
class StandardDerived:
    """As `Derived`, by the equation that `derive` names. That needs no watching for mistakes."""

    name: str
    equation: str
    at_exams: bool
    inputs: list[str]
    units: Mapping[str, str]

    def evaluate(self, inputs: pl.DataFrame, log: ProblemLog) -> pl.Series:
        return derived_values(self.equation, inputs, self.units)


def derive(
    key: str,
    measures: Mapping[str, MeasureColumn],
    place: str,
    kinds: Mapping[str, str],
    at_exams: bool,
    watcher: ExpressionWatcher,
) -> Derived:
    """`kinds` are those of the columns that the expression may use, and `measures` the config's."""
    given = measures[name_of(key)]
    if given.missing or given.values:
        raise InputError(
            f"{place}: it is computed from other measures. Give `missing` and `values` to those."
        )
    scope = scope_of({column: dtype_of(kind) for column, kind in kinds.items()})
    stated = {name: measure.unit for name, measure in measures.items()}
    flags = [name_of(column) for column, kind in kinds.items() if kind == "flag"]
    formula = over(str(given.expr), with_users_units(scope, stated, flags), place)
    found = _KINDS.get(formula.formula.type.kind, "category")
    kind = MEASURES[key].kind if key in MEASURES else given.kind or found
    if found == "category" and kind != "category":
        raise InputError(
            f"{place}: '{given.expr}' gives text, but {key} is a {kind}. Correct the expression."
        )
    inputs = list(dict.fromkeys(scope[one.name].name for one in formula.formula.inputs))
    return Derived(key, place, kind, at_exams, inputs, formula, formula.formula.into(given.unit), watcher)

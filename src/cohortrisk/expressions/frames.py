"""Expressions over columns that have their types already: a cohort's measures, or a model's inputs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import polars as pl

from cohortrisk import units
from cohortrisk.errors import InputError, suggest
from cohortrisk.expressions.formula import Formula, compile_formula
from cohortrisk.expressions.types import DTYPES, Input, Kind, Type
from cohortrisk.expressions.unit_columns import is_unit_column, units_in
from cohortrisk.measures import MEASURES, SEX_WORDS, name_of

Schema = Mapping[str, pl.DataType]
_BUILT_IN = {
    "sex": Type(Kind.TEXT, levels=("female", "male"), synonyms=SEX_WORDS),
    "age": Type(Kind.NUMBER, unit=units.YEARS),
    **dict.fromkeys(("female", "male"), Type(Kind.NUMBER, yes_no=True)),
}


@dataclass(frozen=True)
class Column:
    """Where a frame holds a name's values, and their type."""

    name: str
    type: Type


Scope = Mapping[str, Column]


def type_of(name: str, dtype: pl.DataType) -> Type:
    """A column's type, with what is known of a measure of its name."""
    kinds = {pl.Boolean: Kind.FLAG, pl.Date: Kind.DATE, pl.Null: Kind.NULL}
    kind = Kind.NUMBER if dtype.is_numeric() else kinds.get(type(dtype), Kind.TEXT)
    if name in _BUILT_IN and _BUILT_IN[name].kind == kind:
        return _BUILT_IN[name]
    known = MEASURES.get(name)
    if known is None:
        return Type(kind)
    if kind == Kind.NUMBER:
        return Type(kind, unit=known.unit, measure=name, yes_no=known.kind == "flag")
    return Type(kind, levels=known.levels)


def scope_of(schema: Schema) -> dict[str, Column]:
    """A name stands for the column of that name, or for the one that holds a measure of that name."""
    scope = {
        name_of(column): Column(column, type_of(name_of(column), dtype))
        for column, dtype in schema.items()
        if not is_unit_column(column)
    }
    stated = {name: unit for name, unit in units_in(schema).items() if unit}
    return dict(with_users_units(scope, stated))


def with_users_units(scope: Scope, stated: Mapping[str, str | None], flags: Collection[str] = ()) -> Scope:
    """With the units that a config states. The user's own measures are held in theirs."""
    found = dict(scope)
    for name, column in scope.items():
        own, unit = column.type, stated.get(name)
        if own.kind == Kind.NUMBER and name in MEASURES:
            found[name] = Column(column.name, replace(own, users_unit=unit))
        elif own.kind == Kind.NUMBER and name in stated:
            found[name] = Column(column.name, replace(own, unit=unit, measure=name, yes_no=name in flags))
    return found


@dataclass(frozen=True, eq=False)
class FrameFormula:
    formula: Formula
    readers: tuple[pl.Expr, ...]

    def expression(self) -> pl.Expr:
        return self.formula.expression(self.readers)

    def inputs(self, frame: pl.DataFrame) -> list[pl.Series]:
        return frame.select(reader.alias(str(n)) for n, reader in enumerate(self.readers)).get_columns()

    def evaluate(self, frame: pl.DataFrame) -> pl.Series:
        return self.formula.evaluate(self.inputs(frame), frame.height)


def over(
    text: str, scope: Scope, place: str, wanted: Kind | None = None, spellings: Collection[str] = ()
) -> FrameFormula:
    def known_type(name: str) -> Type:
        if name not in scope:
            hint = suggest(name, scope)
            raise InputError(f"{place}: '{text:.200}' uses '{name}', which does not exist. {hint}")
        return scope[name].type

    formula = compile_formula(text, place, known_type, wanted, spellings=spellings)
    return FrameFormula(formula, tuple(_reader(scope[one.name], one) for one in formula.inputs))


def _reader(column: Column, given: Input) -> pl.Expr:
    values = pl.col(column.name).cast(DTYPES[given.kind])
    return pl.when(values.is_finite()).then(values) if given.kind == Kind.NUMBER else values

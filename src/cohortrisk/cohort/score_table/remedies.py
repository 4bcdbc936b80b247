"""What to tell a user whose table lacks an input, or holds cells that cannot be read."""

from difflib import get_close_matches

import polars as pl

from cohortrisk.cohort.files import Table
from cohortrisk.cohort.files.table import folded
from cohortrisk.cohort.score_table.mapping import Input
from cohortrisk.cohort.score_table.wording import Wording
from cohortrisk.column_names import words
from cohortrisk.config.derivations import DERIVATIONS
from cohortrisk.measures import DEMOGRAPHICS, HELD_AS_STATED, MEASURES
from cohortrisk.units import conversion

_MOST_COLUMNS = 20


def absent(table: Table, one: Input, wording: Wording) -> str:
    known = set(map(folded, (*MEASURES, *DEMOGRAPHICS)))
    others = {folded(column): column for column in table.columns if folded(column) not in known}
    close = [others[name] for name in get_close_matches(folded(one.name), others, n=1, cutoff=0.7)]
    close += [column for name, column in others.items() if name.startswith(f"{folded(one.name)}(")]
    if close:
        hint = f" The closest is '{close[0]}'."
    elif 0 < len(others) <= _MOST_COLUMNS:
        hint = f" It has {', '.join(others.values())}."
    else:
        hint = ""
    mapping = wording.mapping(one.name, "column", close[0] if close else "COLUMN")
    assumption = wording.assignment("assume", one.name, "0" if one.kind == "flag" else "VALUE")
    derivable = "".join(
        f" To derive it from {' and '.join(how.sources)}: {wording.mapping(one.name, 'derive', name)}."
        for name, how in DERIVATIONS.items()
        if how.gives == one.name
    )
    return (
        f"{table.name} has no column '{one.name}', which the model needs.{hint} Say which column holds it, "
        f"as in {mapping}. If it was never measured, state a value: {assumption}.{derivable}"
    )


def needless_assumption(table: Table, one: Input, column: pl.Series | None, wording: Wording) -> str | None:
    """If no value is missing, or the table may hold the input under another name."""
    if column is not None:
        if column.has_nulls() or column.is_empty():
            return None
        return f"{one.name} is assumed for nobody, since every row has a value. The table's values were used."
    known = (*MEASURES, *DEMOGRAPHICS)
    alike = (name for name in table.columns if f" {words(one.name)} " in f" {words(name)} ")
    if name := next((name for name in alike if name not in known), None):
        mapping = wording.mapping(one.name, "column", name)
        return (
            f"{one.name} is assumed for everybody, though there is a column '{name}'. To use it: {mapping}."
        )
    return None


def doubtful_unit(one: Input, wording: Wording) -> str | None:
    """If a measure that is held as stated has no stated unit, or one that is not used."""
    if (known := HELD_AS_STATED.get(one.name)) is None:
        return None
    if one.standard and known.unit_required and not one.unit:
        other = wording.assignment("units", one.name, known.usual_units[0])
        return f"{one.name} is read in {one.own_unit}. If it is not in that, say so, as in {other}."
    if one.unit and not one.standard and not conversion(one.unit, one.own_unit or "", one.name):
        return f"{one.name} is not converted from {one.unit}: the model's file has no unit to convert it to."
    return None


def unreadable(one: Input, wording: Wording) -> str:
    missing = f"List any code for no value, as in {wording.mapping(one.name, 'missing', ['CODE'])}."
    levels = MEASURES[one.name].levels if one.name in MEASURES else ()
    if one.kind == "sex":
        recode = wording.mapping("sex", "values", {1: "male", 2: "female"})
        return f"Write M and F, or say what the codes mean: if 1 is male, {recode}. {missing}"
    if one.kind == "flag" and one.given.expr is None:
        recode = wording.mapping(one.name, "values", {1: "yes", 2: "no"})
        return f"Say what each code means: if 1 is yes and 2 is no, {recode}. {missing}"
    if levels:
        recode = wording.mapping(one.name, "values", {1: levels[0], 2: levels[1]})
        return f"Say what each code means, as in {recode}. {missing}"
    decimal = wording.assignment("options", "decimal", ",")
    return f"Correct it. {missing} For 1,234 or 1.234, state the decimal mark, as in {decimal}."

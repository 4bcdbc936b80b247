"""Cells as yes/no, a sex or a category."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from cohortrisk.cohort.values.cells import Cells, Parsed, matches, parse
from cohortrisk.errors import InputError
from cohortrisk.measures import SEX_WORDS

_YES = "yes y true t ja oui si sí sì sim wahr vrai verdadero vero"
_NO = "no n false f nein nee nej non não nao falsch faux falso"
FLAG_WORDS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_TICKS = {"checked": 1.0, "unchecked": 0.0}
"""REDCap's check boxes. They are read where a flag is asked for, and do not make a column one."""


def _labelled(cells: Cells, meanings: Mapping[str, Any], otherwise: pl.Expr) -> pl.Expr:
    """The meaning of a cell's value label, such as 'Yes' or '1. Yes', where it has one."""
    codes: dict[Any, list[str]] = {}
    for code, label in cells.labels.items():
        word = label.lower().lstrip("0123456789.:=-()[] ").strip()
        if word in meanings:
            codes.setdefault(meanings[word], []).append(str(code))
    for meaning, listed in codes.items():
        otherwise = pl.when(matches(cells, listed)).then(pl.lit(meaning)).otherwise(otherwise)
    return otherwise


def _word(cells: Cells, meanings: Mapping[str, Any], dtype: type[pl.DataType]) -> pl.Expr:
    if cells.dtype != pl.String:
        return pl.when(cells.raw.is_null()).then(pl.lit(None, dtype))
    return cells.text.str.to_lowercase().replace_strict(meanings, default=None, return_dtype=dtype)


def flag(cells: Cells) -> Parsed:
    """1.0 or 0.0, from 1/0, yes/no, true/false, or value labels that say so."""
    remedy = "Say what each code means, as in {column: NAME, values: {1: 1, 2: 0}, missing: [9]}."
    return parse(cells, read_flag, "a value is not yes/no or 1/0", remedy, usual=("0", "1"))


def read_flag(cells: Cells) -> pl.Expr:
    number = cells.number
    value = (
        pl.when((number == 0) | (number == 1))
        .then(number)
        .otherwise(_word(cells, FLAG_WORDS | _TICKS, pl.Float64))
    )
    return _labelled(cells, FLAG_WORDS, value)


def sex(cells: Cells, male: Sequence[str] = (), female: Sequence[str] = ()) -> Parsed:
    """'female' or 'male', from the stated codes, else from words or value labels. Numbers are not guessed."""
    stated = {"male": male, "female": female}
    for code, label in cells.labels.items():
        for name, codes in stated.items():
            meant = SEX_WORDS.get(label.strip().lower(), name)
            recoded = [one for one, to in cells.values.items() if SEX_WORDS.get(str(to).lower()) == name]
            if meant != name and str(code).removesuffix(".0") in [*codes, *recoded]:
                raise InputError(
                    f"{cells.place}: the config says that {str(code).removesuffix('.0')} is {name}, but "
                    f"{cells.table.name} labels it '{label}'. Correct the codes, or remove them."
                )

    def read(cells: Cells) -> pl.Expr:
        value = _labelled(cells, SEX_WORDS, _word(cells, SEX_WORDS, pl.String))
        for name, codes in stated.items():
            if codes:
                value = pl.when(matches(cells, codes)).then(pl.lit(name)).otherwise(value)
        return value

    name = next(iter(cells.shown), "NAME")
    remedy = (
        f"State the codes, as in {cells.place}: {{column: {name}, male: 1, female: 2}}, and list "
        "any code for unknown under `missing`."
    )
    if male and female:
        remedy = (
            "Check `male` and `female` against the codes that the column holds. List a code under `missing` "
            "only if it means unknown, since those people are left out."
        )
    return parse(cells, read, "a value does not say which sex it is", remedy)


def text(cells: Cells) -> Parsed:
    """A cell's value label if it has one, else its text without padding. 1.0 is '1'."""
    return parse(cells, read_text, "a value is not text", "")


def read_text(cells: Cells) -> pl.Expr:
    plain = cells.text.str.replace(r"^(-?\d+)[.,]0$", "$1") if cells.dtype == pl.String else cells.text
    labels = {str(code).removesuffix(".0"): label.strip() for code, label in cells.labels.items()}
    return pl.when(~cells.blank).then(plain.replace(labels) if labels else plain)

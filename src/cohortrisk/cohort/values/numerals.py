"""Numbers as people write them: decimal points or commas, and marks between thousands."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal
from weakref import WeakKeyDictionary

import polars as pl

from cohortrisk.cohort.files import Table

Reading = Literal["decimal", "thousands", "unknown"]
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_TYPESET = {"\u2212": "-"} | {chr(0xFEE0 + ord(plain)): plain for plain in "0123456789.,+-"}
"""The true minus sign, and the full-width characters of East Asian keyboards."""
_PADDING = " \t\r\n\0\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


def trimmed(text: pl.Expr) -> pl.Expr:
    """Without padding, visible or not, and with accents composed: macOS stores them apart."""
    return text.str.strip_chars(_PADDING).str.normalize("NFC")


def _either_way(mark: str) -> str:
    """1,234 or 1.234."""
    return rf"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"


def _fraction(mark: str) -> str:
    return rf"^[-+]?\d*[{mark}]\d+{_EXPONENT}$"


def _grouped(mark: str, decimal: str) -> str:
    """1,234.5 or 1,234,567, which cannot be read in another way."""
    return rf"^[-+]?[1-9]\d{{0,2}}(?:(?:[{mark}]\d{{3}})+[{decimal}]\d+|(?:[{mark}]\d{{3}}){{2,}})$"


@dataclass(frozen=True)
class Marks:
    """What the mark in 1.234 and in 1,234 is. Every other spelling of a number speaks for itself."""

    point: Reading = "decimal"
    comma: Reading = "unknown"

    def read(self, text: pl.Expr) -> pl.Expr:
        """Float64, null for what is not a number."""
        plain = self.plain(text)
        return pl.when(plain.is_null() & text.is_not_null()).then(self._spelt(text)).otherwise(plain)

    def plain(self, text: pl.Expr) -> pl.Expr:
        """The numbers that are written as programs write them."""
        number = text.cast(pl.Float64, strict=False)
        return (
            number if self.point == "decimal" else pl.when(~text.str.contains(_either_way("."))).then(number)
        )

    def _spelt(self, text: pl.Expr) -> pl.Expr:
        text = trimmed(text).str.strip_prefix("'").str.replace_many(_TYPESET)
        commas, points = _grouped(",", "."), _grouped(".", ",")
        if self.comma == "thousands":
            commas += f"|{_either_way(',')}"
        if self.point == "thousands":
            points += f"|{_either_way('.')}"
        unknown = [
            _either_way(m) for m, reading in ((".", self.point), (",", self.comma)) if reading == "unknown"
        ]
        plain = (
            pl.when(text.str.contains("|".join(unknown)) if unknown else False)
            .then(None)
            .when(text.str.contains(commas))
            .then(text.str.replace_all(",", "", literal=True))
            .when(text.str.contains(rf"{points}|^[-+]?[1-9]\d{{0,2}}(?:[\s'’]\d{{3}})+(?:,\d+)?$"))
            .then(text.str.replace_all(r"[.\s'’]", ""))
            .when(text.str.contains(r"^[-+]?[1-9]\d{0,2}(?:[\s'’]\d{3})+\.\d+$"))
            .then(text.str.replace_all(r"[\s'’]", ""))
            .otherwise(text)
        )
        return plain.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def _proofs(texts: pl.Series) -> set[str]:
    """Which of '.' and ',' these cells prove to be a decimal mark, and 'grouped' if any groups thousands."""
    text, tests = pl.col("text").str.strip_chars(), {}
    for mark, other in (".,", ",."):
        fraction = text.str.contains(_fraction(mark)) & ~text.str.contains(_either_way(mark))
        tests[mark] = fraction | text.str.contains(_grouped(other, mark))
    tests["grouped"] = text.str.contains(f"{_grouped('.', ',')}|{_grouped(',', '.')}")
    found = texts.alias("text").to_frame().select(**{name: test.any() for name, test in tests.items()})
    return {name for name in tests if found[name].item()}


_TABLE_PROOFS: WeakKeyDictionary[Table, set[str]] = WeakKeyDictionary()


def _table_proofs(table: Table) -> set[str]:
    if table not in _TABLE_PROOFS:
        columns = table.sample.head(2000).select(pl.col(pl.String)).get_columns()
        _TABLE_PROOFS[table] = _proofs(pl.concat([pl.Series(dtype=pl.String), *columns]).unique())
    return _TABLE_PROOFS[table]


def marks_of(table: Table, sample: pl.Series) -> Marks:
    """The marks of one column: as the config states, else as its own cells prove, else as the table's do.

    A mark is taken to separate thousands only on the word of the config or of a cell such as 1,234.5.
    """
    # A sheet's true numbers are spelt with a point, and cannot be told from the text among them.
    point: Reading = "unknown" if table.format == "excel" else "thousands"
    if table.options.decimal is not None:
        return Marks("decimal", "thousands") if table.options.decimal == "." else Marks(point, "decimal")
    if sample.dtype != pl.String:
        return Marks()
    own = _proofs(sample)
    proven = (own or _table_proofs(table)) - {"grouped"}
    if proven == {","}:
        return Marks(point if "grouped" in own else "unknown", "decimal")
    if proven == {"."}:
        return Marks("decimal", "thousands" if "grouped" in own else "unknown")
    if own or ((proven or table.delimiter == ";") and table.format != "excel"):
        return Marks("unknown", "unknown")
    return Marks()


@lru_cache(maxsize=1024)
def code_number(code: str) -> float | None:
    """A code from the config as a number, if it is one."""
    number = pl.Series([code.strip()]).cast(pl.Float64, strict=False).fill_nan(None).item()
    return None if number is None else float(number)

"""SAS, Stata and SPSS files, through ReadStat.

Special and user-defined missing values become null. Dates are converted here, by each column's display
format, because the library does it cell by cell and knows only some of the formats.
"""

import re
import subprocess
import sys
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime
from functools import partial
from math import isfinite
from typing import Any, Self

import numpy as np
import polars as pl

from cohortrisk.cohort.files.encodings import ASSUMED_WESTERN
from cohortrisk.cohort.files.frames import typed_table
from cohortrisk.cohort.files.opened import Opened
from cohortrisk.cohort.files.row_counts import XPT_RECORD, check_row_count
from cohortrisk.cohort.files.table import Note, Table, check_width, folded
from cohortrisk.config.files import Format
from cohortrisk.errors import InputError

CHUNK_CELLS = 10_000_000
_READERS = {
    "sas": ("read_sas7bdat", "a SAS data set"),
    "xpt": ("read_xport", "a SAS transport file"),
    "stata": ("read_dta", "a Stata file"),
    "spss": ("read_sav", "an SPSS file"),
}
_DAY = 86_400_000
_1960, _1582 = datetime(1960, 1, 1), datetime(1582, 10, 14)
_SAS_CLOCKS = [
    (r"(DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM[A-Z]*|[BE]8601D[NTXZ]|IS8601D[NTZ])[\d.]*", _1960, 1000),
    (
        r"(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|WEEKDAT[EX]|WORDDAT[EX]|JULIAN"
        r"|YEAR|NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)|([BE]|IS)8601DA|MINGUO|NENGO)[\d.]*",
        _1960,
        _DAY,
    ),
]
_CLOCKS = {
    "sas": _SAS_CLOCKS,
    "xpt": _SAS_CLOCKS,
    "stata": [(r"%-?t?d.*", _1960, _DAY), (r"%-?t[cC].*", _1960, 1)],
    "spss": [(r"([AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*", _1582, 1000)],
}
"""The display formats that mark a date, with its origin and the milliseconds in one unit."""
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6}
_CATALOG_UNUSED = Note(
    "catalog_unused",
    1,
    "No column has a format of the catalog, so no value has a label. Check that it is this file's `catalog`.",
    doubt=True,
)


class Selection(frozenset[str]):
    """The names of the columns to read, with a test by name and label for any others that are wanted."""

    also: Callable[[str, str], bool]

    def __new__(cls, names: Collection[str], also: Callable[[str, str], bool]) -> Self:
        selection = super().__new__(cls, names)
        selection.also = also
        return selection


def read_statistical(file: Opened, kind: Format, only: Collection[str] | None) -> Table:
    import pyreadstat

    function, what = _READERS[kind]
    if kind == "xpt" and file.path.stat().st_size % XPT_RECORD:
        raise InputError(f"{file.name} ends in the middle of a record. It was cut off: copy it again.")
    if kind == "spss" and _crashes_reader(file):
        raise InputError(f"Cannot read {file.name} as {what}. It is damaged: copy or save it again.")
    read = partial(getattr(pyreadstat, function), output_format="dict", disable_datetime_conversion=True)
    with file.reading(what, "If it is sound, state its `encoding`; else copy or save it again."):
        try:
            return _read(file, kind, only, read, _iconv_name(file.options.encoding))
        except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
            if file.options.encoding or not re.search("decode|encoding|byte sequence", str(error)):
                raise
            table = _read(file, kind, only, read, "CP1252")
            return replace(table, notes=[ASSUMED_WESTERN, *table.notes])


def _crashes_reader(file: Opened) -> bool:
    """A damaged SPSS dictionary can crash ReadStat, and Python with it, so another process tries it first."""
    trial = "import sys, pyreadstat; pyreadstat.read_sav(sys.argv[1], row_limit=100, output_format='dict')"
    tried = subprocess.run([sys.executable, "-P", "-c", trial, file.path], capture_output=True, check=False)
    return tried.returncode < 0


def _iconv_name(encoding: str | None) -> str | None:
    return encoding and encoding.upper().replace("ISO8859", "ISO-8859").replace("EUC_", "EUC-")


def _read(
    file: Opened, kind: Format, only: Collection[str] | None, read: Callable[..., Any], encoding: str | None
) -> Table:
    """A large file is copied to Parquet a chunk at a time, which bounds the memory."""
    read = partial(read, encoding=encoding)
    _, about = read(str(file.path), metadataonly=True)
    check_width(len(about.column_names), file.name)
    wanted = set(map(folded, only or ()))
    if isinstance(only, Selection):
        labelled = about.column_names_to_labels
        wanted |= {folded(name) for name in about.column_names if only.also(name, labelled.get(name) or "")}
    names = [name for name in about.column_names if folded(name) in wanted] or about.column_names
    if len(names) < len(about.column_names):
        read = partial(read, usecols=names)
    size = CHUNK_CELLS // len(names)
    parts: list[pl.LazyFrame] = []
    while True:
        cells, _ = read(str(file.path), row_offset=size * len(parts), row_limit=size)
        chunk = pl.DataFrame([_column(name, cells.pop(name, []), kind, about) for name in names])
        if chunk.height < size or about.number_rows == size * (len(parts) + 1):
            break
        chunk.write_parquet(path := file.scratch / f"chunk{len(parts)}")
        parts.append(pl.scan_parquet(path, glob=False))
    notes = check_row_count(file, kind, size * len(parts) + chunk.height, about)
    labels = about.variable_value_labels
    if file.options.catalog:
        labels = _catalog_labels(file, about, encoding)
        if not any(labels.values()):
            notes.append(_CATALOG_UNUSED)
    table = typed_table(pl.concat([*parts, chunk.lazy()]), file.name, labels, about.column_names_to_labels)
    return replace(table, notes=notes)


def _column(name: str, cells: Any, kind: Format, about: Any) -> pl.Series:
    stored = about.readstat_variable_types[name]
    if stored == "string":
        return pl.Series(name, cells, pl.String).replace("", None)
    dtype = {"double": pl.Float64, "float": pl.Float32}.get(stored, pl.Int64)
    numbers = pl.Series(name, np.array(cells, dtype=np.float64), nan_to_null=True)
    shown = about.original_variable_types.get(name) or ""
    for pattern, origin, unit in _CLOCKS[kind]:
        if re.fullmatch(pattern, shown, re.I):
            since_1970 = (numbers * unit).round() + (origin - datetime(1970, 1, 1)).days * _DAY
            moments = since_1970.cast(pl.Int64, strict=False).cast(pl.Datetime("ms"))
            return moments.dt.date() if unit == _DAY else moments
    if kind == "stata" and (period := re.match(r"%-?t([mqhw])", shown)):
        return pl.select(_stata_period(pl.lit(numbers.cast(pl.Int32)), period[1]).alias(name)).to_series()
    return numbers.cast(dtype)


def _stata_period(count: pl.Expr, period: str) -> pl.Expr:
    """The first day of a week, month, quarter or half-year counted from 1960, as Stata's dofm() gives."""
    if period == "w":
        return pl.date(1960 + count // 52, 1, 1) + pl.duration(days=count % 52 * 7)
    months = count * _STATA_MONTHS[period]
    return pl.date(1960 + months // 12, months % 12 + 1, 1)


def _catalog_labels(file: Opened, about: Any, encoding: str | None) -> dict[str, Any]:
    """Each column's value labels: those of the catalog's format that has the name of the column's."""
    import pyreadstat

    path = str(file.options.catalog)
    read = partial(pyreadstat.read_sas7bcat, path, output_format="dict")
    with replace(file, name=path).reading("a SAS catalog", "Check `catalog`, and `encoding`."):
        _, catalog = read(encoding=encoding)
    formats = {_format_name(name): labels for name, labels in catalog.value_labels.items()}
    found: dict[str, dict[Any, str]] = {}
    for name, shown in about.original_variable_types.items():
        labels = formats.get(_format_name(shown or ""), {})
        if about.readstat_variable_types[name] == "string":
            found[name] = {str(code).rstrip(): label for code, label in labels.items()}
        else:  # Without the labels of missing values, which are letters or NaN.
            found[name] = {
                code: label for code, label in labels.items() if not isinstance(code, str) and isfinite(code)
            }
    return found


def _format_name(shown: str) -> str:
    """Without a width, decimals or the dot: $SEX8. is $SEX. A name cannot end in a digit."""
    return shown.strip().rstrip("0123456789.").upper()

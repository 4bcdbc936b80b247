"""Reading the few aggregate tables that pooling needs, as a run wrote them or a spreadsheet saved them."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from cohortrisk.analyses.validation.meta_analysis import POOLED_METRICS
from cohortrisk.cohort.files import ROW, Table, read_table
from cohortrisk.cohort.values.cells import MISSING_WORDS
from cohortrisk.cohort.values.numerals import marks_of, trimmed
from cohortrisk.disclosure.rows import HIDDEN
from cohortrisk.errors import InputError
from cohortrisk.pipeline.csv_files import without_apostrophe

_REMEDY = "Use the file as cohortrisk wrote it."
_ABSURD = 1e9
"""No estimate is so large, unless a spreadsheet took its decimal point for a mark between thousands."""


@dataclass(frozen=True)
class Layout:
    """The columns that are read. Each is a string of names."""

    keys: str
    """They tell the rows apart."""
    counts: str = ""
    numbers: str = ""
    texts: str = ""
    later: str = ""
    """Those of the columns that the first release did not write."""
    interval: str = ""
    """An estimate and its limits, among the numbers."""


_CATEGORY = "outcome convention classification category"
LAYOUTS = {
    "validation": Layout(
        "validation model group metric",
        counts="people events",
        numbers="estimate se ci_low ci_high horizon",
        texts="note risk_type",
        later="risk_type horizon",
        interval="estimate ci_low ci_high",
    ),
    "rate_ratios": Layout(
        f"{_CATEGORY} reference",
        counts="events",
        numbers="ratio ci_low ci_high",
        texts="note",
        interval="ratio ci_low ci_high",
    ),
    "rate_contrasts": Layout(
        f"{_CATEGORY} reference sex age_class",
        numbers="ratio ratio_ci_low ratio_ci_high",
        texts="note",
        interval="ratio ratio_ci_low ratio_ci_high",
    ),
    "rates": Layout(f"{_CATEGORY} sex age_class", counts="events"),
    "models": Layout("", texts="model title risk_type"),
    "checks": Layout("", texts="check subject level", later="level"),
    "cautions": Layout("", texts="analysis name kind message"),
}


def read_result(path: Path, name: str) -> tuple[pl.DataFrame, list[str]]:
    """The layout's columns, with `_hidden` beside a note, and what was skipped or assumed to read them.

    An absent file gives no rows.
    """
    layout = LAYOUTS[name]
    texts = f"{layout.keys} {layout.texts}"
    types: dict[str, pl.DataType] = dict.fromkeys(texts.split(), pl.String())
    types |= dict.fromkeys(layout.counts.split(), pl.Int64())
    types |= dict.fromkeys(layout.numbers.split(), pl.Float64())
    frame, remarks = _read(path, layout, types) if path.exists() else (pl.DataFrame(schema=types), [])
    if "note" in types:
        frame = frame.with_columns(_hidden=pl.col("note").eq_missing(HIDDEN))
    return frame, remarks


def _read(path: Path, layout: Layout, types: dict[str, pl.DataType]) -> tuple[pl.DataFrame, list[str]]:
    try:
        table = read_table(path)
    except InputError as error:
        raise InputError(f"{path} cannot be read. {_REMEDY} The reader said: {error}") from None
    found = {name: table.find(name) for name in types}
    if absent := [name for name in types if not found[name] and name not in layout.later.split()]:
        raise InputError(f"{path} has no column '{absent[0]}'. {_REMEDY}")
    texts = {name: trimmed(pl.col(column).cast(pl.String)) for name, column in found.items() if column}
    cells = table.frame.collect().select(
        ROW, **{name: text.replace("", None) for name, text in texts.items()}
    )
    cells = cells.with_columns(pl.lit(None, pl.String).alias(name) for name in types if name not in texts)
    frame = cells.with_columns(
        without_apostrophe(pl.col(name)).alias(name) if dtype == pl.String else _number(table, cells[name])
        for name, dtype in types.items()
    )

    def refuse(wrong: pl.Series, column: str, problem: str) -> None:
        for row in cells.filter(wrong).head(1).to_dicts():
            value = f" ('{row[column]:.60}')" if row[column] else ""
            raise InputError(f"{path}, row {row[ROW]}, column '{column}'{value}: {problem}. {_REMEDY}")

    for name in f"{layout.counts} {layout.numbers}".split():
        refuse(frame[name].is_null() & ~cells[name].is_in(MISSING_WORDS), name, "this is not a number")
    for column, condition, problem in _impossible(layout):
        refuse(frame.select(condition).to_series(), column, problem)
    remarks = [f"{path.name}: {note.message}" for note in table.notes]
    return frame.select(pl.col(name).cast(dtype) for name, dtype in types.items()), remarks


def _number(table: Table, cells: pl.Series) -> pl.Expr:
    marks = marks_of(table, cells.drop_nulls().unique())
    return marks.read(pl.col(cells.name)).fill_nan(None).alias(cells.name)


def _impossible(layout: Layout) -> list[tuple[str, pl.Expr, str]]:
    """What no run writes: a column, the rows, and the problem."""
    keys = layout.keys.split()
    found = [(key, pl.col(key).is_null(), "this is empty") for key in keys]
    found += [(key, ~pl.struct(keys).is_first_distinct(), "the row is there twice") for key in keys[-1:]]
    for name in layout.counts.split():
        count = pl.col(name)
        found.append((name, ~count.is_between(0, 1e12) | (count != count.round()), "this is not a count"))
    if "risk_type" in layout.texts.split():
        found.append(("risk_type", ~pl.col("risk_type").is_in(["net", "crude"]), "this is not net or crude"))
    if layout.interval:
        name, low, high = layout.interval.split()
        estimate, checked = pl.col(name), pl.lit(True)
        if "metric" in keys:
            checked = pl.col("metric").is_in(POOLED_METRICS)
            is_c = pl.col("metric").is_in(["auc", "harrell_c", "uno_c"])
            found.append((name, is_c & ~estimate.is_between(0, 1), "this is not between 0 and 1"))
            found.append(("se", checked & (pl.col("se") < 0), "this is negative"))
        else:
            found.append((low, pl.col(low) < 0, "this is negative"))
        found.append((name, checked & (estimate.abs() > _ABSURD), "this has lost its decimal point"))
        found.append((name, checked & ~estimate.is_between(low, high), "this is outside its own interval"))
    return found

"""Result tables as CSV: tidy, at full precision, and the same bytes for the same table."""

from pathlib import Path

import polars as pl

_FORMULA = r"^(\s*[-=+@＝＋－＠]|[\t\r])"
_NUMBER = r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?"
_NUMBER_OR_BAND = rf"^{_NUMBER}(\+|-<?{_NUMBER})?$"


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run gets an apostrophe before it. Labels such as -2.5-<2.5 do not."""
    frame.with_columns(_inert(name) for name, dtype in frame.schema.items() if dtype == pl.String).write_csv(
        path
    )


def _inert(name: str) -> pl.Expr:
    text = pl.col(name)
    runs = text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER_OR_BAND)
    return pl.when(runs).then("'" + text).otherwise(text).alias(name)


def without_apostrophe(text: pl.Expr) -> pl.Expr:
    """Text as it was before `write_csv`."""
    bare = text.str.strip_prefix("'")
    return pl.when(bare.str.contains(_FORMULA)).then(bare).otherwise(text)

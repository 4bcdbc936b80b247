"""What the commands that take a table of people share: their options, and how they print."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import polars as pl

    from cohortrisk.models.model import Model

PeopleFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A table that holds sex, age and the model's measures.")
]
ModelOption = Annotated[
    str, typer.Option("--model", metavar="ID", help="An id from 'cohortrisk models', or a model file.")
]
Horizon = Annotated[float, typer.Option("--horizon", metavar="YEARS", help="The years that the risk covers.")]
Units = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="NAME=UNIT", help="A column's unit, as in hdl=mmol/L. May be repeated."),
]
Assumed = Annotated[
    list[str] | None,
    typer.Option(
        "--assume", metavar="NAME=VALUE", help="Stands in for a missing value, as in lvh=0. May be repeated."
    ),
]

_ROWS_AT_A_TIME = 100_000
_MOST_NOTES = 10


def print_csv(frame: "pl.DataFrame") -> None:
    """In UTF-8, whatever the terminal's encoding. A reader that stops early, like `head`, is no error."""
    from io import BytesIO

    frame = _flat(frame)
    try:
        for start in range(0, max(frame.height, 1), _ROWS_AT_A_TIME):
            block = BytesIO()
            frame.slice(start, _ROWS_AT_A_TIME).write_csv(block, include_header=start == 0)
            sys.stdout.buffer.write(block.getbuffer())
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(0) from None


def _flat(frame: "pl.DataFrame") -> "pl.DataFrame":
    """With text for what Parquet holds and CSV does not: JSON for lists, hex for bytes, ISO durations."""
    import polars as pl

    def as_text(column: pl.Series) -> pl.Series:
        if column.dtype == pl.Binary:
            return column.bin.encode("hex")
        if column.dtype == pl.Duration:
            return column.dt.to_string("iso")
        if column.dtype.is_nested():
            wrapped = column.to_frame("v").to_struct(column.name).struct.json_encode()
            return wrapped.str.strip_prefix('{"v":').str.strip_suffix("}").replace("null", None)
        return column

    return pl.DataFrame({column.name: as_text(column) for column in frame})


def print_remarks(frame: "pl.DataFrame", model: "Model") -> None:
    """On standard error, what a reader of the table could overlook."""
    from cohortrisk.models.notes import count_remarks

    remarks = [f"{model.about.id}: {caveat}" for caveat in model.about.caveats]
    if unscored := frame["risk"].null_count():
        remarks.append(f"No risk for {unscored:,} of {frame.height:,} rows.")
    counted = count_remarks(frame["note"])
    remarks += [
        f"Note on {count:,} of {frame.height:,} rows: {text}" for text, count in counted[:_MOST_NOTES]
    ]
    if len(counted) > _MOST_NOTES:
        remarks.append(f"The column 'note' has {len(counted) - _MOST_NOTES:,} rarer remarks too.")
    for remark in remarks:
        print(remark, file=sys.stderr)

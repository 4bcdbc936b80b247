"""The functions: the kinds that they take. Polars' SQL computes them, one call at a time."""

import datetime
from collections.abc import Sequence

import polars as pl

from cohortrisk.expressions.tokens import HINT
from cohortrisk.expressions.types import DTYPES, Kind, Mistyped, Typed
from cohortrisk.quoting import sql_text

_N, _T, _D = Kind.NUMBER, Kind.TEXT, Kind.DATE
_SIGNATURES = {
    "abs sign ceil ceiling floor round trunc truncate exp ln log2 log10 log1p sqrt cbrt pow power": [_N],
    "sin cos tan cot asin acos atan atan2 sind cosd tand cotd asind acosd atand atan2d": [_N],
    "degrees radians erf erfc make_date": [_N],
    "bit_and bitand bit_or bitor bit_xor bitxor bit_not bitnot bit_count bitcount": [_N],
    "lower upper initcap reverse ltrim rtrim length char_length character_length octet_length": [_T],
    "concat concat_ws replace starts_with ends_with strpos string_to_array": [_T],
    "regexp_like regexp_replace date to_date strptime": [_T],
    "left right substr substring": [_T, _N],
    "lpad rpad": [_T, _N, _T],
    "split_part regexp_extract": [_T, _T, _N],
    "year quarter month week day dayofweek dayofmonth dayofyear": [_D],
    "strftime": [_D, _T],
    "date_part date_trunc datediff date_diff": [_T, _D],
}
"""The last kind repeats."""
_TAKES = {name: kinds for names, kinds in _SIGNATURES.items() for name in names.split()}
KEEP_UNIT = {"abs", "ceil", "ceiling", "floor", "round", "trunc", "truncate"}
_OF_WHOLE_NUMBERS = ("bit", "make_date", "left", "right", "substr", "lpad", "rpad", "split_part", "array_get")
_CHANGING = {"now", "current_date", "current_timestamp", "random"}


def argument_kind(name: str, position: int) -> Kind | None:
    """None for a function that is not listed: it is given its arguments as they come."""
    kinds = _TAKES.get(name)
    return kinds[min(position, len(kinds) - 1)] if kinds else None


def call(name: str, args: Sequence[Typed], columns: Sequence[str]) -> pl.Expr:
    """The function of these columns. A constant is written out, as some functions need it to be."""
    written = [_argument(name, arg, column) for arg, column in zip(args, columns, strict=True)]
    return pl.sql_expr(f"{name}({', '.join(written)})")


def _argument(name: str, arg: Typed, column: str) -> str:
    if arg.op == "constant" and isinstance(arg.value, str):
        return sql_text(arg.value)
    whole = arg.op == "constant" and isinstance(arg.value, float) and arg.value.is_integer()
    if whole and abs(arg.value) < 2**31 and name.startswith((*_OF_WHOLE_NUMBERS, "round", "trunc", "regexp")):
        return str(int(arg.value))
    if arg.type.kind == Kind.NUMBER and name.startswith(_OF_WHOLE_NUMBERS):
        return f'CAST("{column}" AS BIGINT)'
    return f'"{column}"'


def result_kind(name: str, args: Sequence[Typed]) -> Kind:
    """Aggregates are refused: one person's value must not depend on who else is in the file."""
    if name in _CHANGING:
        raise Mistyped(f"{name}() would change the results from one run to the next. Write its value.")
    schema = {str(position): DTYPES[arg.type.kind] for position, arg in enumerate(args)}
    try:
        expression = call(name, args, list(schema))
        trial = pl.DataFrame(schema=schema).clear(1).select(expression)
    except pl.exceptions.PolarsError as error:
        raise Mistyped(f"{str(error).strip().splitlines()[0].rstrip('.')}. {HINT}") from None
    if trial.width != 1 or not expression.meta.is_row_separable(schema=schema):
        raise Mistyped(
            f"{name}() looks at more than one row. Use only the columns of one row, as least and greatest do."
        )
    dtype = trial.dtypes[0]
    if dtype.is_numeric():
        return Kind.NUMBER
    if dtype.to_python() in (datetime.date, datetime.datetime):
        return Kind.DATE
    for kind in (Kind.TEXT, Kind.FLAG, Kind.LIST):
        if dtype == DTYPES[kind]:
            return kind
    raise Mistyped(f"{name}() gives neither a number, a date nor text. {HINT}")

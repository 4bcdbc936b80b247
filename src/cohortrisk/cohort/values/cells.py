"""The cells that a parser reads, with the config's codes, and what a parser gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from string import ascii_letters
from unicodedata import normalize

import polars as pl

from cohortrisk.cohort.files import Note, Table
from cohortrisk.cohort.values.numerals import Marks, code_number, marks_of, trimmed
from cohortrisk.cohort.values.shortcuts import is_among, looked_up
from cohortrisk.errors import InputError
from cohortrisk.expressions.formula import Formula
from cohortrisk.expressions.types import LONG_CODE

_MISSING = ["NA", "N/A", "N.A.", "NaN", "NaT", "NULL", "<NA>", "#N/A", "#NULL!", "\\N", "Missing"]
MISSING_WORDS = sorted(
    {"", ".", "._", *(f".{letter}" for letter in ascii_letters), *_MISSING}
    | {spelling(word) for word in _MISSING for spelling in (str.lower, str.upper)}
)
"""What statistics packages and databases write for a missing value. 'Na' and 'None' can be real values."""
NEVER = pl.lit(False)
TEXT = pl.col("text")
FEW = 200


@dataclass(frozen=True, eq=False)
class Parsed:
    value: pl.Expr
    """Null where the cell is missing or bad."""
    bad: pl.Expr
    """True where a cell is neither missing nor readable. Never null."""
    problem: str
    remedy: str
    notes: tuple[Note, ...] = ()
    evaluation: "Evaluation | None" = None
    """Where it is a condition."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """An expression over a file's columns."""

    formula: Formula
    inputs: Sequence[Parsed]
    """The values of `formula.inputs`."""
    cells: Mapping[str, "Cells"]
    """By the name that the expression gives them."""

    @property
    def bad(self) -> pl.Expr:
        """True where the result needs a cell that cannot be read."""
        return self.formula.reaches([one.value for one in self.inputs], [one.bad for one in self.inputs])


@dataclass(frozen=True, eq=False)
class Cells:
    table: Table
    place: str
    """The config key that names them."""
    shown: tuple[str, ...]
    """The table's columns that they come from."""
    raw: pl.Expr
    """Of type String, Int64, Float64 or Date."""
    labels: Mapping[float | str, str] = field(default_factory=dict)
    missing: Sequence[str] = ()
    values: Mapping[str, str | None] = field(default_factory=dict)
    evaluation: Evaluation | None = None
    """Where they are the results of an expression."""
    original: "Cells | None" = None
    """Where these stand for a batch of other cells: those, whose type and marks they share."""

    @cached_property
    def first(self) -> pl.Series:
        """The cells in the table's sample."""
        return self.table.sample.select(self.raw).to_series()

    @property
    def inputs(self) -> Sequence[Parsed]:
        return self.evaluation.inputs if self.evaluation else ()

    @property
    def dtype(self) -> pl.DataType:
        return (self.original or self).first.dtype

    @cached_property
    def marks(self) -> Marks:
        return self.original.marks if self.original else marks_of(self.table, self.first.unique())

    @property
    def number(self) -> pl.Expr:
        """Each cell as a number, before codes are applied. It may be NaN or infinite."""
        if self.dtype == pl.String:
            return self.marks.read(self.raw)
        return pl.when(self.dtype != pl.Date).then(self.raw.cast(pl.Float64))

    @property
    def text(self) -> pl.Expr:
        """Each cell as text without padding. A whole number has no decimals."""
        if self.dtype == pl.Float64:
            return self.raw.cast(pl.String).str.strip_suffix(".0")
        return trimmed(self.raw) if self.dtype == pl.String else self.raw.cast(pl.String)

    @property
    def blank(self) -> pl.Expr:
        """True where a cell is empty or holds a word for missing."""
        return (
            self.text.is_in(MISSING_WORDS).fill_null(True) if self.dtype == pl.String else self.raw.is_null()
        )

    @property
    def uncoded(self) -> pl.Expr:
        """True where a cell has a value that neither `missing` nor `values` covers."""
        return ~self.blank & ~matches(self, [*self.missing, *self.values])

    def of(self, texts: Iterable[str | None]) -> "Cells":
        """Cells that hold these texts from the config. Their table's sample is all of them."""
        frame = pl.DataFrame({"text": list(texts)}, schema={"text": pl.String}).lazy()
        options = self.table.options.model_copy(update={"decimal": None})
        table = replace(self.table, frame=frame, headers={"text": "text"}, delimiter=None, options=options)
        return Cells(table, self.place, ("text",), TEXT)


Reader = Callable[[Cells], pl.Expr]


def column(
    table: Table,
    name: str,
    place: str,
    missing: Sequence[str] = (),
    values: Mapping[str, str | None] | None = None,
) -> Cells:
    """The cells of one column. `missing` lists codes for no value, and `values` recodes."""
    found = table.column(name, place)
    raw = plain_type(pl.col(found), table.sample.schema[found], f"{place}: column '{found}' of {table.name}")
    return Cells(table, place, (found,), raw, table.labels.get(found, {}), missing, values or {})


def plain_type(raw: pl.Expr, dtype: pl.DataType, what: str) -> pl.Expr:
    """Any column as String, Int64, Float64 or Date."""
    if dtype == pl.Float64:
        return raw.fill_nan(None)
    if dtype.is_float():  # through text, so that a stored 5.2 is not 5.199999809
        return raw.fill_nan(None).cast(pl.String).cast(pl.Float64)
    if dtype in (pl.String, pl.Categorical, pl.Enum, pl.Null, pl.Decimal, pl.UInt64, pl.Int128, pl.Binary):
        return raw.cast(pl.String)
    if dtype.is_integer() or dtype == pl.Boolean:
        return raw.cast(pl.Int64)
    if dtype in (pl.Date, pl.Datetime):
        return raw.dt.date()
    if dtype == pl.Duration:
        return raw.dt.total_days(fractional=True)
    raise InputError(f"{what} holds values of type {dtype}. Use numbers, text or dates.")


def matches(cells: Cells, codes: Iterable[str]) -> pl.Expr:
    """True where a cell equals one of the codes as a number, as text in any case, or by its value label.

    The code "" stands for an empty cell, and for the words that mean missing.
    """
    codes = [normalize("NFC", str(code)).strip() for code in codes]
    wanted = {code.lower() for code in codes}
    codes += [str(code) for code, label in cells.labels.items() if label.strip().lower() in wanted]
    numbers = [number for code in codes if (number := code_number(code)) is not None]
    long = [code.lstrip("0") for code in codes if code.isdigit() and int(code) >= LONG_CODE]
    if long and cells.dtype != pl.Float64:
        numbers = [number for number in numbers if number < LONG_CODE]
    words = [code.lower() for code in codes if code and code_number(code) is None]
    if cells.dtype.is_numeric():
        numbers += [float(word == "true") for word in words if word in ("true", "false")]
    tests = [cells.number.is_in(numbers)] if numbers else []
    if words and not cells.dtype.is_numeric():
        tests.append(cells.text.str.to_lowercase().is_in(words))
    if long and cells.dtype != pl.Float64:
        tests.append(cells.text.str.strip_chars_start("0").is_in(long))
    if "" in codes:
        tests.append(cells.blank)
    return pl.any_horizontal(tests).fill_null(False) if tests else NEVER


def parse(
    cells: Cells,
    read: Reader,
    problem: str,
    remedy: str,
    notes: Sequence[Note] = (),
    quick: pl.Expr | None = None,
    usual: Sequence[str] = (),
) -> Parsed:
    """Apply the config's codes around `read`, which gives null for a cell that it cannot read.

    `quick` is a shortcut for text in its usual spelling. Where it is not null, it must agree with `read` and
    the codes, and it is null for an empty cell. By default it looks up the spellings in the first rows, and
    the `usual` ones.
    """
    recoded = _recoded(cells, read, problem)

    def outcome(cells: Cells) -> list[pl.Expr]:
        value = read(cells)
        bad = value.is_null() & ~cells.blank
        if recoded:
            listed = matches(cells, recoded)
            targets = pl.coalesce(pl.when(matches(cells, [code])).then(to) for code, to in recoded.items())
            value, bad = pl.when(listed).then(targets).otherwise(value), bad & ~listed
        if cells.missing:
            absent = matches(cells, cells.missing)
            value, bad = pl.when(~absent).then(value), bad & ~absent
        return [value.alias("value"), bad.alias("bad")]

    value, bad = _by_spelling(cells, outcome, quick, usual) if cells.dtype == pl.String else outcome(cells)
    if cells.evaluation and cells.inputs:
        unreadable = cells.evaluation.bad
        value, bad = pl.when(~unreadable).then(value), bad | unreadable
        problem = f"a value that the expression needs cannot be read, or in its result {problem}"
        remedy = " ".join(dict.fromkeys(used.remedy for used in cells.inputs if used.remedy)) or remedy
    return Parsed(value, bad, problem, remedy, (*notes, *(n for used in cells.inputs for n in used.notes)))


def _recoded(cells: Cells, read: Reader, problem: str) -> dict[str, pl.Expr]:
    if not cells.values:
        return {}
    targets = cells.of(cells.values.values())
    readings = targets.table.sample.select(read(targets)).to_series()
    for (code, target), reading in zip(cells.values.items(), readings, strict=True):
        if reading is None and target not in (None, *MISSING_WORDS):
            raise InputError(f"{cells.place}.values: '{code}' is recoded as '{target}', but {problem}.")
    return {code: pl.lit(to, readings.dtype) for code, to in zip(cells.values, readings, strict=True)}


def _by_spelling(
    cells: Cells, outcome: Callable[[Cells], list[pl.Expr]], quick: pl.Expr | None, usual: Sequence[str]
) -> list[pl.Expr]:
    """The value and `bad`. Cells that `quick` leaves are read once for each spelling in a batch of rows.

    That step is a function on purpose. Were it an expression, Polars would lift the parts that its branches
    share out of the branches, and run them on every row, at several times the cost of the scan.
    """
    full = outcome(replace(cells, raw=TEXT, original=cells))

    def readings(spellings: Sequence[str | None] | pl.Series) -> pl.DataFrame:
        return pl.DataFrame({"text": spellings}, schema={"text": pl.String}).with_columns(full)

    remembered = lru_cache(maxsize=16)(readings)
    left = cells.raw if quick is None else cells.raw.filter(quick.is_null())
    first = cells.table.sample.select(left.drop_nulls().unique(maintain_order=True).head(FEW)).to_series()
    seen = readings([None, *dict.fromkeys([*first, *usual])])
    if quick is None:
        known = seen.drop_nulls()
        quick = looked_up(cells.raw, known["text"], known["value"])
    texts, empty_has_value = cells.raw, seen["value"][0] is not None
    blanks = seen["text"].filter(seen["value"].is_null() & ~seen["bad"]).drop_nulls()
    if len(blanks) and not empty_has_value:  # As empty cells, NA and its like need no further reading.
        texts = pl.when(~is_among(texts, blanks)).then(texts)

    def read(batch: Sequence[pl.Series], part: str) -> pl.Series:
        texts, values = batch
        result = values if part == "value" else pl.Series([False]).new_from_index(0, len(texts))
        if values.null_count() == (0 if empty_has_value else texts.null_count()):
            return result
        unread = values.is_null() if empty_has_value else values.is_null() & texts.is_not_null()
        texts = texts.filter(unread)
        spellings = texts.unique().sort()
        found = (remembered(tuple(spellings)) if len(spellings) <= FEW else readings(spellings))[part]
        if not (found.count() if part == "value" else found.any()):
            return result
        return result.clone().scatter(unread.arg_true(), texts.replace_strict(spellings, found))

    return [
        pl.map_batches([texts, quick], partial(read, part=part), seen[part].dtype, is_elementwise=True)
        for part in ("value", "bad")
    ]


def examples(cells: Cells, most: int = 1000) -> Cells:
    """Distinct uncoded values from the first rows or, if those have none, from further down."""
    found = cells.table.sample.filter(cells.uncoded).select(cells.text).to_series()
    if found.is_empty():
        found = cells.table.frame.filter(cells.uncoded).select(cells.text).head(most).collect().to_series()
    return cells.of(found.unique(maintain_order=True).head(most))

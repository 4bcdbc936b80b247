"""Inferring whether a column is a number, a flag, a date or a category, where the config does not say."""

from typing import Literal

import polars as pl

from cohortrisk.cohort.values.cells import Cells, examples
from cohortrisk.cohort.values.date_spellings import Calendar
from cohortrisk.cohort.values.numerals import Marks
from cohortrisk.cohort.values.words import FLAG_WORDS
from cohortrisk.measures import SEX_WORDS

Kind = Literal["number", "flag", "date", "category"]


def kind(cells: Cells) -> Kind:
    """Judged from the distinct values, after `missing` and `values`. Value labels stand for their codes.

    One number makes a column numeric, so that text among numbers is reported and does not turn it into
    categories. A column with no values is numeric.
    """
    if cells.dtype == pl.Date:
        return "date"
    labels = {str(code).removesuffix(".0"): label for code, label in cells.labels.items()}
    found = examples(cells).table.sample["text"]
    if labels and found.is_in(list(labels)).all():
        found = found.replace(labels)
    recoded = pl.Series([target for target in cells.values.values() if target is not None], dtype=pl.String)
    texts = pl.concat([found, recoded]).alias("text").to_frame()
    text = pl.col("text")
    numbers = texts.select(Marks("decimal", "decimal").read(text)).to_series()
    numbers = numbers.set(~numbers.is_finite().fill_null(True), None)  # INF is a word, as for infarction.
    words = set(texts.filter(numbers.is_null())["text"].str.to_lowercase())
    if not words:
        return "number"
    if (
        words <= FLAG_WORDS.keys()
        and not words <= SEX_WORDS.keys()
        and numbers.drop_nulls().is_in([0.0, 1.0]).all()
    ):
        return "flag"
    dated = pl.coalesce(Calendar(None, order, 1950).read(text) for order in ("day", "month"))
    if texts.select(dated.count()).item() > texts.height / 2:
        return "date"
    return "number" if numbers.count() else "category"

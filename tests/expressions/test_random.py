"""Seeded random expressions and tables, against an evaluator that takes one row at a time."""

from random import Random

import polars as pl
import pytest

from cohortrisk import expressions
from cohortrisk.cohort import values
from tests.cohort.values.cells import table_of
from tests.expressions.by_row import Maker, random_rows

KINDS = ["number", "flag", "flag", "date", "text"]
SCHEMA = {"x": pl.Float64, "y.1": pl.Float64, "seen": pl.Date, "end": pl.Date, "my site": pl.String}


def in_a_frame(rows):
    """A frame holds a long code as text."""
    frame = pl.DataFrame(rows, schema_overrides=SCHEMA).with_columns(pl.col("code").cast(pl.String))
    return lambda text: frame.with_columns(_=expressions.value(text, frame.schema, "key"))["_"].to_list()


def in_a_file(rows, random):
    """Every cell is text, in one of the spellings that the readers take."""
    mark, missing = random.choice(".,"), random.choice(["", "NA", "."])
    formats = random.sample(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d%b%Y", "%Y%m%d"], 2)
    no_yes = random.choice([("no", "yes"), ("FALSE", "TRUE"), ("0", "1")])
    spell = {name: lambda value: str(value).replace(".", mark) for name in ("x", "y.1")}
    spell |= {"seen": lambda day: f"{day:{formats[0]}}", "end": lambda day: f"{day:{formats[1]}}"}
    spell |= {"my site": lambda text: f" {text}", "code": str, "died": no_yes.__getitem__}
    table = table_of(**{n: [missing if row[n] is None else spell[n](row[n]) for row in rows] for n in spell})
    return lambda text: (
        table.frame.with_columns(_=values.expression(table, text, "key").raw).collect()["_"].to_list()
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("where", "count"), [("frame", 100), ("file", 12)])
def test_every_row_has_the_value_of_plain_python(seed, where, count):
    random = Random(f"{where} {seed}")
    rows, maker = random_rows(random, 40), Maker(random)
    evaluate = in_a_frame(rows) if where == "frame" else in_a_file(rows, random)
    for _ in range(count):
        made = maker.make(random.choice(KINDS), random.randint(1, 4))
        if where == "file" and made.text.isidentifier():
            continue
        assert evaluate(made.text) == [made.value(row) for row in rows], made.text

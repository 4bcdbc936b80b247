"""The quick ways to read text give what the full reading of every cell gives."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cohortrisk.cohort import values
from cohortrisk.cohort.files import table as tables
from cohortrisk.cohort.values import cells as parsing
from cohortrisk.cohort.values.shortcuts import is_among
from tests.cohort.values.cells import parse

EMPTY = [None, "", "NA", ".", "?", "\0"]
NUMBERS = ["0", "1", "2", "9", "1.0", "9.0", "007", " 1 ", "1,5", "1.234", "1e5", "nan", "inf", "1e999"]
WORDS = ["yes", "No", "F", "male", "Zürich", "a word of over twelve bytes"]
DATES = ["2001-02-03", " 2001-02-03", "2001-02-30", "1700-01-01", "25/03/2001", "03/02/2001", "4 May 2005"]
CASES = {
    "number": (NUMBERS, "2"),
    "flag": (NUMBERS + WORDS, "0"),
    "sex": (WORDS, "male"),
    "text": (NUMBERS + WORDS, "other"),
    "identifier": (NUMBERS + WORDS, "2"),
    "date": (DATES, "2000-01-01"),
}


@pytest.mark.parametrize("parser", CASES)
@settings(max_examples=15)
@given(data=st.data(), sample=st.sampled_from([1, 30]), missing=st.sampled_from([(), (), ["9", "?"]]))
def test_each_parser_reads_as_it_does_with_no_shortcut(parser, data, sample, missing):
    spellings, target = CASES[parser]
    cells = pl.Series(data.draw(st.lists(st.sampled_from(EMPTY + spellings), max_size=30)), dtype=pl.String)
    recode = data.draw(st.sampled_from([None, None, {"": target}, {"1": target}]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "SAMPLE_ROWS", sample)
        quick = parse(getattr(values, parser), cells, missing=missing, recode=recode)
        patch.setattr(parsing, "_by_spelling", lambda cells, outcome, *_: outcome(cells))
        assert quick == parse(getattr(values, parser), cells, missing=missing, recode=recode)


@pytest.mark.parametrize("count", [0, 1, 4, 5])
def test_a_cell_is_among_few_texts_or_many(count):
    listed = pl.Series([None, *WORDS[:count]], dtype=pl.String)
    found = pl.DataFrame({"cell": [None, *WORDS]}).select(is_among(pl.col("cell"), listed)).to_series()
    assert found.to_list() == [False, *(word in WORDS[:count] for word in WORDS)]

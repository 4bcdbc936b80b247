"""Expressions over a file's own columns."""

import pytest

from cohortrisk.cohort import values
from cohortrisk.cohort.values.column_types import ColumnFacts
from cohortrisk.errors import InputError
from tests.cohort.values.cells import BAD, outcome, table_of


def holds(sql, **columns):
    table = table_of(**columns)
    return outcome(table, values.condition(table, sql, "where"))


@pytest.mark.parametrize(
    "sql", ["DIED = 1", "died", "died = true", "NOT (died = 0)", "died AND true", "died > 0"]
)
@pytest.mark.parametrize("cells", [["1.0", "0", "NA"], ["Yes", "no", ""], [True, False, None], [1, 0, None]])
def test_a_yes_or_no_in_any_spelling(sql, cells):
    assert holds(sql, died=cells) == [True, False, None]


@pytest.mark.parametrize(
    ("sql", "cells", "expected"),
    [
        ("x = 'mi'", ["MI ", "mi", "stroke", "NA"], [True, True, False, None]),
        ("x = 'a' AND x <> 'A'", ["a", "A"], [True, False]),
        ("x IN ('410.0', 'I21')", ["410.0", "410", "i21"], [True, False, True]),
        ("x = '001'", [1, 2], [True, False]),
        ("x = 1", ["001", "2", "I21"], [True, False, BAD]),
        ("x = 1", ["mi"], [BAD]),
        ("x LIKE 'I2%'", ["I21", "410"], [True, False]),
        ("left(x, 2) = '41'", ["410", "250"], [True, False]),
        ("x > 5.1", ["5,2", "5", "<5"], [True, False, BAD]),
        ("x IS NULL", ["<5", ".", None], [False, True, True]),
        ("coalesce(x = 'cvd', false)", ["CVD", None], [True, False]),
        ("x >= '2001-03-01'", ["25/02/2001", "02/03/2001"], [False, True]),
        ("x < DATE '2001-03-01'", ["2001-02-25"], [True]),
        ("x", ["1", "2"], [True, BAD]),
        ("1 = 1", ["a", "b"], [True, True]),
    ],
)
def test_conditions(sql, cells, expected):
    assert holds(sql, x=cells) == expected


def test_missing_codes_apply_to_the_inputs():
    table = table_of(**{"SBP 1": ["120", "999", "high"], "sbp2": [131, 140, 150]})
    cells = values.expression(table, '("sbp 1" + SBP2) / 2', "key", missing=["999"])
    assert outcome(table, values.number(cells)) == [125.5, None, BAD]
    assert cells.shown == ("SBP 1", "sbp2")


def test_whole_numbers_divide_alike_in_every_format():
    for cells in ([7], ["7"]):
        table = table_of(x=cells)
        assert outcome(table, values.number(values.expression(table, "x / 2", "key"))) == [3.5]


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("deid = 1", "no column 'deid'"),
        ("died + 1", "not a condition"),
        ("died > avg(died)", "more than one row"),
    ],
)
def test_refusals(sql, message):
    with pytest.raises(InputError, match=f"where: .*{message}"):
        holds(sql, died=[1])


def test_a_columns_own_missing_codes_hold_in_conditions():
    table = table_of(SBP=["150", "999"], dead=[1, 9])
    facts = {"SBP": ColumnFacts(missing=("999",)), "dead": ColumnFacts(missing=("9",))}
    for sql in ("sbp >= 140", "dead"):
        assert outcome(table, values.condition(table, sql, "key", facts=facts)) == [True, None]
    assert outcome(table, values.number(values.expression(table, "sbp / 2", "key", facts=facts))) == [
        75,
        None,
    ]

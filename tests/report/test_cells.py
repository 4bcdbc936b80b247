import pytest

from cohortrisk.bands import digits_for
from cohortrisk.disclosure.rows import HIDDEN
from cohortrisk.report.cells import count, interval, p_value
from cohortrisk.report.document import Column, Table, line


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ({"x": 0.01234, "ci_low": -0.00004, "ci_high": 1.23456}, "12.3 (0.0 to 1234.6)"),
        ({"x": -0.002, "ci_low": -0.003, "ci_high": float("inf")}, "−2.0 (−3.0 to ∞)"),
        ({"x": 0.0, "ci_low": None, "ci_high": None}, "0.0"),
        ({"x": None, "note": ("No events.",)}, "–"),
        ({"x": None, "note": (HIDDEN,), "_hidden": True}, "*"),
        ({}, "–"),
    ],
)
def test_an_interval_in_print(row, text):
    assert interval(row, "x", 1, 1000).text == text


def test_p_values_keep_their_side_of_005_and_are_never_0_or_1():
    shown = [p_value({"p_value": p}).text for p in (0.0, 0.00099, 0.001, 0.046, 0.054, 0.456, 0.999)]
    assert shown == ["<0.001", "<0.001", "0.001", "0.046", "0.054", "0.46", ">0.99"]


def test_a_hidden_count_differs_from_zero_and_from_one_that_was_never_made():
    rows = [{"n": 0}, {"n": None}, {"n": None, "note": ("The fit failed.",), "_hidden": None}, {}]
    assert [count(row, "n").text for row in rows] == ["0", "*", "–", "–"]


def test_digits_follow_the_size_of_the_number():
    assert [digits_for(size, 2, least=1) for size in (44.6, 4.1, 0.41, 0.00041, 0, None)] == [
        1,
        1,
        2,
        5,
        1,
        1,
    ]


def test_each_note_is_one_footnote():
    cells = [interval({"x": None, "note": (note,)}, "x", 1) for note in ("Few.", "None.", "Few.")]
    lines = [line("a", *cells[:2]), line("b", cells[0], cells[2])]
    table = Table("t", "T", "", [Column("A"), Column("B")], lines, ["General."])
    assert table.footnotes == [("", "General."), ("a", "Few."), ("b", "None.")]
    assert lines[1].note == ("Few.",)

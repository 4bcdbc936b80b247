from datetime import date

import polars as pl
import pytest

from cohortrisk import expressions
from cohortrisk.errors import InputError
from cohortrisk.expressions.frames import over, scope_of

ROWS = pl.DataFrame({"a": [1, 3, None], "my b": [2.0, 2.0, 2.0], "code": ["I21", "C34", None]})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a / 2", [0.5, 1.5, None]),
        ('power(a, 2) * "my b"', [2, 18, None]),
        ("a IN (1, 2)", [1, 0, None]),
        ("a NOT IN (1, 2)", [0, 1, None]),
        ("code LIKE 'I2%' OR code IN ('x', 'select')", [1, 0, None]),
        ("CASE WHEN a > 2 THEN 1 WHEN a <= 2 THEN 0 END", [0, 1, None]),
        ("coalesce(a, 0)", [1, 3, 0]),
        ("2 <= a AND a <> 4", [0, 1, None]),
        ("(a > 2) = (code = '<>')", [1, 0, None]),
        ("a BETWEEN 2 AND 3", [0, 1, None]),
    ],
)
def test_numbers(text, values):
    assert ROWS.select(expressions.number(text, ROWS.schema, "key")).to_series().to_list() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a code", "Write SQL"),
        ("a) + (a", "Write SQL"),
        ("__import__('os').getcwd()", "Write SQL"),
        ("a --2", "comment"),
        ("2 < a < 4", "1 < x AND x < 2"),
        ("a = 1 OR (2 <= abs(a) <= 4)", "1 < x AND x < 2"),
        ("a == 1 & a > 0", "Write AND, OR and NOT"),
        ("a == 1 || a == 3", "Write AND, OR and NOT"),
        ("!(a == 1)", "Write AND, OR and NOT"),
        ("log(2, a)", "Write ln, log10 or log2"),
        ("a - avg(a)", "more than one row"),
        ("sum(a) / 2", "more than one row"),
        ("a IN (SELECT 1)", "query"),
        ("A + 1", "Did you mean 'a'"),
        ("code", "gives text"),
        ("code = 1", "cannot evaluate"),
        ("(" * 60 + "a" + ")" * 60, "nest"),
        ("a+" * 3000 + "a", "characters"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_key(text, message):
    with pytest.raises(InputError, match=f"^terms: .*{message}"):
        expressions.number(text, ROWS.schema, "terms")


def test_a_number_is_not_a_condition():
    with pytest.raises(InputError, match="as in a = 1"):
        expressions.condition("a", ROWS.schema, "status")


def on(text, **columns):
    frame = pl.DataFrame(columns)
    return frame.with_columns(_=expressions.value(text, frame.schema, "key"))["_"].to_list()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a // 2", [3, -1]),
        ("a % 2", [1.5, -0.5]),
        ("CAST(a AS integer)", [7, -2]),
        ("a::decimal(5, 0) + 1", [9, -1]),
        ("a <=> 7.5", [True, False]),
        ("a IS DISTINCT FROM 7.5", [False, True]),
        ("a > 1 IS NOT TRUE", [False, True]),
        ("(a > 1) XOR (a < 9)", [False, True]),
        ("a = ANY([7.5, 1])", [True, False]),
        ("if(a > 1, 1, 2)", [1, 2]),
        ("s ~ '^A'", [True, False]),
        ("s !~* 'B'", [False, True]),
        ("s ^@ 'A' OR s NOT LIKE '1%'", [True, False]),
        ("position('b' IN s) + length(trim(BOTH 'A' FROM s))", [5, 2]),
        ("substring(s FROM 2 FOR 1) || split_part(s, ' ', 1)", ["bAb", "212"]),
        ("TRY_CAST(s AS double precision)", [None, 12]),
        ("extract(year FROM d + INTERVAL '1 year')", [2001, 2002]),
        ("`a` + order + left", [10.5, 0.5]),
    ],
)
def test_the_sql_of_released_configs(text, values):
    days = [date(2000, 2, 29), date(2001, 3, 4)]
    assert on(text, a=[7.5, -2.5], s=["Ab c", "12"], d=days, order=[1, 1], left=[2, 2]) == values


@pytest.mark.parametrize(
    "text", ["a / b > 30", "ln(a - 1) > 3", "sqrt(a - 1) <> 1", "NOT power(a - 1, 0.5) < 1"]
)
def test_an_undefined_value_is_missing_and_not_large(text):
    assert on(text, a=[0.0], b=[0.0]) == [None]


def test_division_is_exact_for_one_row_or_many():
    for rows in (1, 100):
        assert on("a / 49 = 1 AND floor(147 / a) = 3 AND a % 49 = 0", a=[49] * rows) == [True] * rows


def test_a_threshold_in_the_users_unit_keeps_the_values_that_lie_on_it():
    written = [number / 100 for number in range(200, 1200, 7)]
    held = (pl.Series(written) * 38.67).round(9)
    for value in written[::5]:
        found = on(f"total_cholesterol >= {value} mmol/L", total_cholesterol=held)
        assert found == [one >= value for one in written]
    assert on("total_cholesterol / 1 mmol/L", total_cholesterol=[232.02]) == [pytest.approx(6)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sbp > 5 mmol/L", "cannot be converted to mmHg"),
        ("sbp * 2 > 20 kPa", "has none that is known"),
        ("seen < 1950", "year\\(born\\) < 1950"),
        ("seen > sbp", "a date meets a number"),
        ("seen + seen", "cannot be added"),
        ("seen + sbp", "in mmHg cannot be added"),
        ("seen < '01/02/2003'", "not a date"),
        ("sbp ^ 2", "power"),
        ("sbp = 120 OR 1", "x IN"),
        ("sbp <> NULL", "IS NOT NULL"),
        ("sbp = 900000000000013009", "kind: category"),
    ],
)
def test_what_cannot_have_been_meant_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        on(text, sbp=[120.0], seen=[date(2001, 1, 1)])


def test_case_counts_only_between_texts_that_differ_in_nothing_else():
    frame = pl.DataFrame({"gene": ["AA", "Aa", "aa"]})
    for spellings, expected in (((), [1, 1, 1]), (("AA", "Aa"), [0, 1, 0])):
        term = expressions.number("gene = 'Aa'", frame.schema, "terms", spellings)
        assert frame.select(term).to_series().to_list() == expected


@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "nullif(" * n + "a" + ", 9)" * n,
        lambda n: "CASE " * n + "a" + " WHEN 1 THEN 2 WHEN 2 THEN 1 END" * n,
        lambda n: "(" * n + "a" + " BETWEEN 0 AND 1)" * n,
        lambda n: "a" + " + 0" * 20 * n,
    ],
)
def test_the_work_grows_in_step_with_the_length(nested):
    def size(depth):
        steps = over(nested(depth), scope_of(ROWS.schema), "key").formula.steps
        return sum(len(step.expression.meta.serialize()) for step in steps)

    assert size(48) < 4.5 * size(12)
    assert len(on(nested(48), a=[1])) == 1

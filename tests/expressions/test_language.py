import polars as pl
import pytest

from cohortrisk import expressions
from cohortrisk.errors import InputError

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

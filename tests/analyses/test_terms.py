"""Categories and splines as terms."""

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.baseline.needs import measures_of
from cohortrisk.analyses.baseline.terms import TooFewValuesError, columns_of, expand
from cohortrisk.errors import InputError
from cohortrisk.measures import column_of
from tests.analyses.baselines import term_values

SIZE = 120


def people(**measures):
    random = np.random.default_rng(1)
    own = {column_of(name): (values * SIZE)[:SIZE] for name, values in measures.items()}
    sex = pl.Series(["female", "male", "male"] * (SIZE // 3), dtype=pl.Enum(["female", "male"]))
    return pl.DataFrame({"sex": sex, "age": random.uniform(30, 80, SIZE), **own})


def expanded(terms, frame):
    """The terms, once their expressions are seen to give the same values as they do themselves."""
    found = expand(terms, frame, "refits.r.terms")
    values, columns = term_values(frame, found, "refits.r"), columns_of(found)
    written = term_values(frame, [column.expression for column in columns], "refits.r")
    for column in columns:
        known = ~np.isnan(values[column.name])
        assert values[column.name][known] == pytest.approx(written[column.expression][known], abs=1e-9)
    return found, values


@pytest.mark.parametrize(
    ("term", "names"),
    [
        ("sex", ["sex = 'female'"]),
        ("site", ["site = 'site 2'", "site = 'site 10'"]),
        ("category(site, 'SITE 2')", ["site = 'north'", "site = 'site 10'"]),
        ("category(code)", ["code = -1", "code = 2.5"]),
        ("(CATEGORY( code , -1))", ["code = 2.5", "code = 10"]),
        ("category(age > 35)", ["(age > 35) = 0"]),
        ("band", ["band = '<5'", "band = '10+'"]),
        ("category(one)", ["one = 'only'"]),
        ("ln(age)", ["ln(age)"]),
        ("spline(least(age, 90) - 50, 3)", [f"spline(least(age, 90) - 50, 3) {k}" for k in (1, 2)]),
    ],
)
def test_columns(term, names):
    frame = people(
        site=["site 10", "north", "north", "site 2", None],
        code=[10.0, 10.0, -1.0, 2.5],
        band=["10+", "5-9", "5-9", "<5"],
        one=["only"],
    )
    assert list(expanded([term], frame)[1]) == names


def test_labels_of_a_case_keep_their_order():
    term = "category(CASE WHEN age < 40 THEN 'young' WHEN age < 70 THEN 'middle' ELSE 'old' END)"
    (found,), _ = expanded([term], people())
    assert (found.levels, found.reference) == (("young", "middle", "old"), "middle")


def test_a_value_that_is_still_to_be_imputed_is_in_no_level():
    term = "category(CASE WHEN x > 1 THEN 'high' ELSE 'low' END)"
    (found,) = expand([term], people(x=[2.0, 2.0, 0.0, None, None]), "terms")
    assert found.reference == "high"


def test_levels_stay_text():
    odd = ["a", "a", "O'Brien", "x' OR 1=1 --", "back\\", 'say "no"', "/* é */"]
    _, values = expanded(["site"], people(site=odd))
    assert [column[:7].sum() for column in values.values()] == [1] * 5


def test_levels_that_differ_only_in_case_stay_apart():
    (term,), values = expanded(["gene"], people(gene=["AA", "AA", "Aa", "aa"]))
    assert "differ only in case" in term.note
    assert {name: list(column[:4]) for name, column in values.items()} == {
        "gene = 'Aa'": [0, 0, 1, 0],
        "gene = 'aa'": [0, 0, 0, 1],
    }


def test_a_category_does_not_make_case_count_in_another_term():
    frame = people(site=["North", "South", "South"], born=["NORTH", "x", "x", "x"])
    _, values = expanded(["site", "born", "(site = 'north') * age"], frame)
    assert values["(site = 'north') * age"] == pytest.approx(
        values["site = 'North'"] * frame["age"].to_numpy()
    )
    assert values["site = 'North'"].sum() == SIZE / 3


def test_levels_and_knots_hold_for_other_people_and_an_unseen_level_has_no_value():
    terms, own = expanded(["site", "spline(age)"], people(site=["north", "south", "south"]))
    values = term_values(people(site=["NORTH", "south", "east", None]).head(4), terms, "refits.r")
    np.testing.assert_array_equal(values["site = 'north'"], [1, 0, np.nan, np.nan])
    np.testing.assert_array_equal(values["spline(age) 3"], own["spline(age) 3"][:4])


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (["spline(age, 8)"], "from 3 to 7"),
        (["spline(age, 3.5)"], "from 3 to 7"),
        (["spline()"], "from 3 to 7"),
        (["spline(age) * female"], "must be the whole term"),
        (["category(spline(age))"], "must be the whole term"),
        (["factor(site)"], r"write category\(x\)"),
        (["category(site, north)"], "name the reference level"),
        (["category(site, 'nort')"], "nobody has the reference level 'nort'. Did you mean 'north'"),
        (["spline(site)"], "not a number"),
        (["site", "category(site)"], "both give site = 'south'"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises(InputError, match=f"refits.r.terms: .*{message}"):
        expand(terms, people(site=["north", "south"]), "refits.r.terms")


def test_too_few_values_for_a_spline_are_a_reason_and_fewer_knots_a_note():
    with pytest.raises(TooFewValuesError, match=r"Write code alone, or category\(code\)"):
        expand(["spline(code)"], people(code=[1.0, 2.0, 3.0]), "refits.r.terms")
    (term,) = expand(["spline(code)"], people(code=[1.0, 2.0, 3.0, 4.0, 5.0]), "refits.r.terms")
    assert (term.knots, term.note) == ((2, 3, 4), "Tied values gave spline(code) 3 knots, not 4.")


def test_the_measures_that_terms_need():
    assert measures_of(["spline(ln(sbp), 5)", "category(site, 'a')", "sex"], "terms") == ("sbp", "site")

"""Imputation is checked by simulation from known parameters."""

import numpy as np
import polars as pl
import pytest
from scipy import special

from cohortrisk.errors import InputError
from cohortrisk.stats.imputation import impute


def blank(values, missing):
    return pl.Series(values).scatter(np.flatnonzero(missing), None)


def mixed(people, seed):
    """The whole data, and the same with values missing at random, more often where x is high."""
    random = np.random.default_rng(seed)
    x = random.normal(size=people)
    y = 1 + x + random.normal(size=people)
    flag = (random.random(people) < special.expit(x)).astype(float)
    # 'b' lies at one end of x and 'a' in the middle, so alphabetical order is no help.
    kind = np.array(["b", "a", "c"])[np.digitize(x + random.normal(size=people), [-0.7, 0.7])]
    whole = pl.DataFrame({"id": np.arange(people).astype(str), "x": x, "y": y, "flag": flag, "kind": kind})
    gaps = {c: blank(whole[c], random.random(people) < special.expit(x - 0.7)) for c in ("y", "flag", "kind")}
    return whole, whole.with_columns(**gaps)


def summary(frame):
    slope = pl.cov("x", "y") / pl.var("x")
    shares = [(pl.col("kind") == level).mean().alias(level) for level in "abc"]
    return np.array(frame.select(pl.mean("y", "flag"), *shares, slope=slope, sd=pl.std("y")).row(0))


def test_unbiased_where_complete_cases_are_not():
    whole, gappy = mixed(20_000, 1)
    imputed = np.mean([summary(f) for f in impute(gappy, ["y", "flag", "kind"], ["x"], 3, 1)], axis=0)
    assert imputed == pytest.approx(summary(whole), abs=0.02)
    assert summary(whole)[0] - summary(gappy)[0] > 0.25


@pytest.mark.parametrize("discrete", [False, True])
def test_rubin_intervals_cover(discrete):
    people, m, trials, covered = 300, 5, 400, 0
    random = np.random.default_rng(2)
    for trial in range(trials):
        x = random.choice([-1.0, 1.0], people) if discrete else random.normal(size=people)
        y = blank(x + 2 * random.normal(size=people), random.random(people) < special.expit(0.5 * x - 0.4))
        drawn = np.array([f["y"] for f in impute(pl.DataFrame({"x": x, "y": y}), ["y"], ["x"], m, trial)])
        within = drawn.var(axis=1, ddof=1).mean() / people
        between = (1 + 1 / m) * drawn.mean(axis=1).var(ddof=1)
        t = special.stdtrit((m - 1) * (1 + within / between) ** 2, 0.975)
        covered += abs(drawn.mean()) < t * np.sqrt(within + between)
    assert covered / trials == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))


def test_row_order_changes_nothing_and_observed_values_stay():
    gappy = mixed(300, 3)[1].with_columns(pl.col("x").round(0))
    shuffled = gappy.sample(fraction=1, shuffle=True, seed=1)
    first, second = impute(gappy, ["y", "flag", "kind"], ["x"], 2, 7)
    again = next(impute(shuffled, ["y", "flag", "kind"], ["x"], 2, 7))
    assert again["id"].equals(shuffled["id"])
    assert again.sort("id").equals(first.sort("id"))
    assert not first.equals(second)
    for name in ("y", "flag", "kind"):
        known = gappy[name].is_not_null()
        assert first[name].filter(known).equals(gappy[name].filter(known))
        assert set(first[name]) <= set(gappy[name].drop_nulls())


def test_constant_collinear_and_incomplete_predictors():
    frame = pl.DataFrame(
        {"y": [1.0, None, float("nan")], "one": 1.0, "a": [1, 0, 1], "b": [0, 1, 0], "c": ["u", None, "u"]}
    )
    done = next(impute(frame, ["y"], ["one", "a", "b", "c"], 1, 1))
    assert done["y"].to_list() == [1, 1, 1]
    assert done["c"].to_list() == ["u", None, "u"]


def test_a_column_with_no_value_is_refused_at_once():
    frame = pl.DataFrame({"x": [1.0, 2.0], "hdl": pl.Series([None, None], dtype=pl.Float64)})
    with pytest.raises(InputError, match="validations.a: 'hdl' cannot be imputed, because nobody has"):
        impute(frame, ["hdl"], ["x"], 5, 1, "validations.a")

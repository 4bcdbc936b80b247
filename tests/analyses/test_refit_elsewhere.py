"""A refit's terms and ranges must not mislead whoever takes its file elsewhere."""

from dataclasses import replace

import polars as pl
import pytest

import cohortrisk
from tests.analyses.cohorts import weibull_cohort


def test_values_in_a_larger_unit_are_outside_the_range():
    cohort = weibull_cohort(1)
    exams = cohort.exams.with_columns(creatinine=(pl.col("x") * 0.7 + 5.5).exp())
    cohort = replace(cohort, exams=exams, units={"creatinine": "umol/L"})
    model = cohortrisk.refit(cohort, "m", outcome="mi", terms=["ln(creatinine)"]).models["m"]
    people = pl.DataFrame({"sex": "male", "age": 50, "creatinine": [1.1, 97.0]})
    in_mg, in_umol = cohortrisk.score(people, model)["note"]
    assert "outside the range" in in_mg
    assert not in_umol


def test_a_term_beside_its_own_spline_is_refused():
    with pytest.raises(cohortrisk.InputError, match="includes 'age'"):
        cohortrisk.refit(weibull_cohort(1), outcome="mi", terms=["age", "spline(age)"])

"""A user's model file is checked on load."""

import math
import re

import pytest

from cohortrisk.errors import InputError
from cohortrisk.models.registry import load_model
from tests.models.profiles import COX, LOGISTIC, saved, scored

EXAMPLE = {"person": {"sex": "male", "age": 50, "sbp": 200}, "risk": 0.5}
STRATA = {"intercept": None, "terms": None}
STRATUM = {"intercept": 1, "terms": {"sbp": 1}}


def covariance(matrix, parameters=("intercept", "sbp / 100")):
    return {"covariance": {"parameters": list(parameters), "matrix": matrix}}


FAULTS = [
    ({"format_version": 2, "new_key": 1}, "format_version is 2, but this cohortrisk reads version 1"),
    ({"format_version": None}, "starts with 'format_version: 1'"),
    ({"citation": None}, "citation: this key is required"),
    ({"id": "my model"}, "id: 'my model' cannot be an id"),
    ({"intercpt": 1}, "intercpt: unknown key. Did you mean 'intercept'?"),
    ({"family": "probit"}, "family: should be"),
    ({"intercept": None}, "intercept: a logistic model needs this key"),
    ({"theta0": 1}, "theta0: a logistic model has no such key"),
    ({"terms": {"sbp": "much"}}, "terms.sbp: should be a valid number"),
    ({"terms": {"sbp": "nan"}}, "terms.sbp: should be a finite number"),
    ({"terms": {"sbp * hdl": 1}}, "terms: 'sbp * hdl' uses 'hdl', which is not under 'inputs'"),
    ({"terms": {"ln(sbp": 1}}, "terms: cannot use the expression"),
    ({"terms": {"sbp - avg(sbp)": 1}}, "looks at more than one row"),
    ({"terms": {"age": 1}}, "inputs.sbp: nothing uses it"),
    ({"inputs": {"sbp": {"unit": "mmhg "}}}, "inputs.sbp.unit: sbp cannot be in"),
    ({"inputs": {"sbp": {}, "hdl": {}}}, "inputs.hdl.unit: state the unit"),
    ({"inputs": {"sbp": {"range": [200, 90]}}}, "inputs.sbp.range: the first value is above the second"),
    ({"inputs": {"sbp": {"rnage": [1, 2]}}}, "inputs.sbp.rnage: unknown key. Did you mean 'range'?"),
    ({"inputs": {"sbp": {}, "smoker": {"range": [0, 0]}}}, "inputs.smoker.range: smoker is a flag"),
    ({"inputs": {"sbp": {}, "age": {}}}, "inputs.age: 'age' cannot be listed"),
    ({"derived": {"sbp": "age"}}, "derived.sbp: this name is taken"),
    ({"horizons": {"from": 1, "to": 5}}, "horizons: only a weibull model has a span"),
    ({"horizons": [0]}, "horizons: write years above 0"),
    ({"horizons": [5, 10]}, "horizons: a logistic equation holds for one horizon"),
    ({"ages_by_horizon": {30: [30, 60]}}, "ages_by_horizon: 30 is not listed"),
    ({"strata": [{"intercept": 1}]}, "intercept: a file with 'strata' has this key in each stratum"),
    (STRATA | {"strata": [{"terms": {"sbp": 1}}]}, "strata.0.intercept: a logistic model needs"),
    (STRATA | {"strata": [{"intercept": 1, "where": "sbp"}]}, "strata.0.where: 'sbp' is not a condition"),
    (
        STRATA | {"horizons": [5, 10], "strata": [{"intercept": 1, "horizon": 5}]},
        "no stratum is for 10 years",
    ),
    ({"terms": {"sbp > 1 AND sex = 'X'": 1}}, "sex is never 'X'. Choose from: female, male"),
    ({"terms": {"sbp > 1 AND 'mal' <> sex": 1}}, "sex is never 'mal'. Did you mean 'male'?"),
    ({"terms": {"CASE sex WHEN '1' THEN sbp ELSE 0 END": 1}}, "sex is never '1'"),
    ({"inputs": {"race": {}}, "terms": {"race not in ('other', 'Asian')": 1}}, "race is never 'Asian'"),
    ({"inputs": {"site": {"levels": ["a"]}}, "terms": {"\"site\"='b'": 1}}, "site is never 'b'"),
    ({"inputs": {"HDL": {"unit": "mmol/L"}}, "terms": {"HDL": 1}}, "would not be converted. Write 'hdl'"),
    ({"inputs": ["sbp"]}, "inputs: write keys and values, as in {sbp: {unit: mmHg}"),
    ({"inputs": {"sbp": "mmHg"}}, "inputs.sbp: write keys and values, as in {unit: mmHg}"),
    ({"ages": "30-74"}, "ages: write two values in square brackets"),
    (STRATA | {"strata": [STRATUM, STRATUM | {"where": "male = 1"}]}, "strata.1: it covers people whom"),
    (
        STRATA
        | {"horizons": [5, 10], "strata": [STRATUM | {"horizon": h, "cause": str(h)} for h in (5, 10)]},
        "the cause '5' needs a stratum at every horizon",
    ),
    (covariance([[1], [2, 1]]), "covariance: 'matrix' is not positive semi-definite"),
    (covariance([[1, 0.5], [0.4, 1]]), "covariance: 'matrix' is not symmetric"),
    (covariance([[1]]), "covariance: 'matrix' needs a row for each of the 2 parameters"),
    (covariance([[1]], ["intercept"]), "covariance.parameters: 'sbp / 100' is absent"),
    (covariance([[1]], ["sbp/100"]), "Did you mean 'sbp / 100'?"),
    ({"examples": [EXAMPLE, EXAMPLE | {"risk": 0.4}]}, "examples.1: the model gives a risk of 0.5"),
    ({"examples": [EXAMPLE | {"risk": 50}]}, "examples.0.risk: should be less than or equal to 1"),
    ({"examples": [EXAMPLE | {"horizon": 5}]}, "examples.0: mine gives no risk at a horizon of 5"),
    ({"examples": [EXAMPLE | {"person": {"sex": "male", "age": 50}}]}, "sbp is missing"),
    ({"examples": [EXAMPLE | {"person": {"spb": 1}}]}, "examples.0: 'spb' is not an input"),
    (COX | {"intercept": None, "mean_lp": None}, "mean_lp: give the sum of the terms"),
    (COX | {"baseline_survival": 90}, "baseline_survival: should be less than 1"),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_refused_with_its_file_and_key(changes, message, tmp_path):
    path = saved(tmp_path, LOGISTIC | changes)
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        load_model(path)
    assert str(caught.value).startswith(str(path))


def test_levels_that_exist_are_accepted_however_they_are_tested(tmp_path):
    terms = {"site IN ('St John''s', 'b')": 1, "upper(sex) = 'FEMALE'": 1, "town = 'any'": 2}
    inputs = {"site": {"levels": ["St John's", "b"]}, "town": {"kind": "category"}}
    model = load_model(saved(tmp_path, LOGISTIC | {"inputs": inputs, "terms": terms}))
    assert scored(model, site="St John's", town="any") == (pytest.approx(0.5), None)


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        load_model(str(tmp_path / "absent.yaml"))


def test_the_worked_example_of_the_manual(root, tmp_path):
    page = (root / "docs" / "model-files.md").read_text(encoding="utf-8")
    (tmp_path / "valley.yaml").write_text(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0])
    model = load_model(tmp_path / "valley.yaml")
    assert model.file.examples
    lp = 0.07 * 5 + 0.4 + 1.5 * math.log(150 / 130) + 0.2 * 1 + 0.5 + 0.3
    man = {"sex": "male", "age": 60, "sbp": 150, "total_cholesterol": 6.5 * 38.67, "shift_work": 1}
    assert scored(model, **man) == (pytest.approx(1 - 0.95 ** math.exp(lp - 0.35)), None)

"""The delta method against Anderson's Table III, his own formulas, and numerical derivatives."""

import copy
import math

import numpy as np
import polars as pl
import pytest

from cohortrisk.errors import InputError
from cohortrisk.models.equation import Equation
from cohortrisk.models.registry import load_equation, load_model
from cohortrisk.models.risk_limits import contrasts, risk_intervals
from cohortrisk.reproduce import anderson
from tests.models.profiles import COX, LOGISTIC, crowd, person

Z = 1.959963984540054
CHD = "anderson1991.chd.sbp"


def table_iii():
    rows = [row for row in anderson.rows() if row.quantity.startswith("Table III")]
    assert len(rows) == 54
    return [row.ours for row in rows], [row.printed for row in rows]


def test_all_54_numbers_of_table_iii():
    ours, printed = table_iii()
    assert ours == pytest.approx(printed, abs=0.1)  # the appendix allows 1 in the last place


@pytest.fixture(scope="module")
def table_v(shared):
    """Table V's coefficients, means and covariance, and the shipped file with those longer coefficients."""
    parameters = pl.read_csv(shared / "tables/equations/anderson1991_table5_parameters.csv")
    matrix = np.zeros((12, 12))
    for row, column, _, _, value, _ in pl.read_csv(
        shared / "tables/equations/anderson1991_table5_covariance.csv"
    ).rows():
        matrix[row - 1, column - 1] = matrix[column - 1, row - 1] = value
    theta0, intercept, *b, theta1 = parameters["value"]
    means, top = parameters["covariate_mean"].drop_nulls().to_numpy(), math.log(74)
    content = load_equation(CHD).file.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    terms = [b[0] + b[2] * top**2, b[1], -b[1] - 2 * top * b[2], *b[2:]]
    assert terms == pytest.approx(list(content["terms"].values()), abs=5e-5 * top**2)  # Table I rounds b
    content["terms"] = dict(zip(content["terms"], terms, strict=True))
    content |= {"intercept": intercept - means @ b, "theta0": theta0 - theta1 * intercept, "theta1": theta1}
    return parameters["value"].to_list(), means, matrix, Equation(content, "")


def test_table_iii_is_closer_still_with_the_five_decimals_of_table_v(table_v, monkeypatch):
    monkeypatch.setattr(anderson, "load_equation", lambda _: table_v[-1])
    ours, printed = table_iii()
    assert ours == pytest.approx(printed, abs=0.06)


def test_the_shipped_covariance_is_exactly_table_v(table_v):
    """The variance of u, by the appendix's formulas in its centred parameters."""
    (theta0, intercept, *slopes, theta1), means, matrix, model = table_v
    people = crowd(50)
    gradients = model.estimate(people, 8, gradient=True).gradient
    for p, ours in zip(people.iter_rows(named=True), gradients.T, strict=True):
        f, ratio = p["sex"] == "female", p["total_cholesterol"] / p["hdl"]
        ages = [f, (1 - f) * math.log(p["age"]), f * math.log(p["age"] / 74) ** 2]
        others = [
            math.log(p["sbp"]),
            p["smoker"],
            math.log(ratio),
            p["diabetes"],
            f * p["diabetes"],
            p["lvh"],
        ]
        x = np.array(ages + others) - means
        m = x @ slopes
        sigma = math.exp(theta0 + theta1 * m)
        u = (math.log(8) - intercept - m) / sigma
        d = np.array([-u, -1 / sigma, *(-x * (1 / sigma + theta1 * u)), -u * m])
        assert ours @ load_equation(CHD).covariance @ ours == pytest.approx(d @ matrix @ d, rel=1e-6)


def with_covariance(model_id):
    """A shipped file, with an intercept and a made-up covariance in each stratum."""
    content = load_equation(model_id).file.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for part in content.get("strata", [content]):
        part.setdefault("intercept", 0.0)
        names = [*part["terms"], *(key for key in ("theta1", "intercept", "theta0") if key in part)]
        part["covariance"] = {"parameters": names, "matrix": np.eye(len(names)).tolist()}
    return content


@pytest.mark.parametrize(
    "model_id", [CHD, "anderson1991.stroke.dbp", "score2003.low", "score2.low", "prevent2024.hf"]
)
def test_the_gradient_against_central_differences(model_id):
    content, people = with_covariance(model_id), crowd(12).with_columns(age=2 * pl.col("age") - 40)
    gradient = Equation(content, "").estimate(people, 10, gradient=True).gradient
    names = [
        (index, name)
        for index, part in enumerate(content.get("strata", [content]))
        for name in part["covariance"]["parameters"]
    ]

    def shifted(index, name, step):
        changed = copy.deepcopy(content)
        part = changed.get("strata", [changed])[index]
        (part["terms"] if name in part["terms"] else part)[name] += step
        return Equation(changed, "").estimate(people, 10).u

    for (index, name), ours in zip(names, gradient, strict=True):
        numerical = (shifted(index, name, 1e-6) - shifted(index, name, -1e-6)) / 2e-6
        assert ours == pytest.approx(numerical, rel=1e-5, abs=1e-7), name


def test_a_logistic_interval_is_on_the_logit_scale():
    covariance = {"parameters": ["intercept", "sbp / 100"], "matrix": [[0.09], [-0.03, 0.04]]}
    found = risk_intervals(Equation(LOGISTIC | {"covariance": covariance}, ""), person(sbp=150), 10)
    sd = math.sqrt(0.09 - 2 * 1.5 * 0.03 + 1.5**2 * 0.04)
    expected = [1 / (1 + math.exp(1 + shift * Z * sd)) for shift in (0, 1, -1)]
    assert found.row(0)[:3] == pytest.approx(expected)
    assert found["note"][0] is None


def test_a_cox_hazard_ratio_is_the_usual_one():
    model = Equation(COX | {"covariance": {"parameters": ["sbp / 100"], "matrix": [[0.25]]}}, "")
    row = contrasts(model, person(sbp=170), person(sbp=120), 10).row(0, named=True)
    found = [row[f"hazard_ratio{end}"] for end in ("", "_ci_low", "_ci_high")]
    assert found == pytest.approx([math.exp(0.5 * (2 + shift * Z * 0.5)) for shift in (0, -1, 1)])
    assert row["note"] == "the intervals take the baseline hazard as known"


def test_intervals_cover_when_the_parameters_are_drawn_from_their_covariance():
    truth = LOGISTIC | {"family": "weibull", "intercept": 6, "terms": {"sbp / 100": -2}, "theta0": -0.3}
    matrix = np.array([[0.02, -0.011, 0.003], [-0.011, 0.008, -0.001], [0.003, -0.001, 0.002]])
    covariance = {"parameters": ["intercept", "sbp / 100", "theta0"], "matrix": matrix.tolist()}
    one, other = person(sbp=170), person(sbp=120)
    true = contrasts(Equation(truth, ""), one, other, 10).row(0, named=True)
    covered = []
    for a, b, theta0 in np.random.default_rng(3).multivariate_normal([6, -2, -0.3], matrix, 400):
        drawn = truth | {
            "intercept": a,
            "terms": {"sbp / 100": b},
            "theta0": theta0,
            "covariance": covariance,
        }
        row = contrasts(Equation(drawn, ""), one, other, 10).row(0, named=True)
        prefixes = {"risk": "", "hazard_ratio": "hazard_ratio_", "excess_risk": "excess_risk_"}
        covered.append([row[f"{p}ci_low"] < true[name] < row[f"{p}ci_high"] for name, p in prefixes.items()])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.033)  # three standard errors


def test_a_person_against_themselves():
    row = contrasts(load_model(CHD), person(), person(), 10).row(0)
    assert row[4:] == (1, 1, 1, 0, 0, 0, None)


def test_a_reference_without_a_risk_is_named():
    row = contrasts(load_model(CHD), person(), person(hdl=None, lvh=None), 10).row(0, named=True)
    assert row["ci_low"] < row["risk"] < row["ci_high"]
    assert (row["hazard_ratio"], row["excess_risk_ci_low"]) == (None, None)
    assert row["note"] == "reference: hdl is missing; reference: lvh is missing"


def test_without_a_covariance_there_are_contrasts_but_no_intervals():
    model = load_model("pce2013")
    row = contrasts(model, person(diabetes=1), person(), 10).row(0, named=True)
    assert row["hazard_ratio"] == pytest.approx(math.exp(0.661))
    assert row["hazard_ratio_ci_low"] is None
    assert "no covariance" in row["note"]
    with pytest.raises(InputError, match="pce2013 has no covariance matrix"):
        risk_intervals(model, person(), 10)

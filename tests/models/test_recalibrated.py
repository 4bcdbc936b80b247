import math

import numpy as np
import pytest

from cohortrisk.errors import InputError
from cohortrisk.models.recalibrated import recalibrated
from cohortrisk.models.registry import load_model
from cohortrisk.models.risk_limits import risk_intervals
from tests.models.profiles import LOGISTIC, person, saved, scored

WORDS = {"id": "updated", "citation": "This cohort", "outcome": "CVD"}
FILE = WORDS | {
    "format_version": 1,
    "risk_type": "net",
    "family": "recalibration",
    "horizon": 10,
    "intercept": math.log(2),
    "slope": 1,
}


@pytest.mark.parametrize("model_id", ["anderson1991.chd.sbp", "score2003.low", "prevent2024.cvd", "lim2015"])
def test_any_model_is_recalibrated_and_read_back(model_id, tmp_path):
    model = recalibrated(load_model(model_id), 10, -0.3, 0.9, **WORDS)
    (tmp_path / "updated.yaml").write_text(model.to_yaml(), encoding="utf-8")
    before, note = scored(model_id, age=81)
    expected = 1 - math.exp(-math.exp(-0.3) * (-math.log(1 - before)) ** 0.9)
    assert scored(load_model(tmp_path / "updated.yaml"), age=81) == (pytest.approx(expected), note)
    with pytest.raises(InputError, match="Choose a horizon of 10 years"):
        scored(model, 12)


def test_a_base_file_is_found_beside_the_recalibration(tmp_path):
    saved(tmp_path, LOGISTIC, "base.yaml")
    model = load_model(saved(tmp_path, FILE | {"base": "base.yaml"}))
    assert scored(model, sbp=200) == (pytest.approx(0.75), None)


def test_a_recalibration_of_itself_is_refused(tmp_path):
    with pytest.raises(InputError, match="recalibration of itself"):
        load_model(saved(tmp_path, FILE | {"base": "model.yaml"}))


def test_a_risk_above_1_cannot_be_recalibrated():
    model = recalibrated(load_model("score2003.high"), 10, 0, 1, **WORDS)
    risk, note = scored(model, sex="male", age=65, sbp=260, total_cholesterol=460)
    assert risk is None
    assert "cannot be recalibrated" in note


def test_intervals_come_from_the_intercept_and_slope():
    matrix = np.array([[0.04, 0.01], [0.01, 0.01]])
    model = recalibrated(load_model("pce2013"), 10, 0.1, 0.8, covariance=matrix, **WORDS)
    u = math.log(-math.log(1 - scored("pce2013")[0]))
    high = 0.1 + 0.8 * u + 1.959964 * math.sqrt(0.04 + 0.02 * u + 0.01 * u * u)
    assert risk_intervals(model, person(), 10)["ci_high"][0] == pytest.approx(1 - math.exp(-math.exp(high)))

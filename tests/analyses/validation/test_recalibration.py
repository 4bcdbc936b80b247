from dataclasses import replace

import numpy as np
import pytest

from cohortrisk.analyses.validation.metrics.recalibration import (
    Recalibration,
    recalibrate,
    recalibration_table,
)
from cohortrisk.stats.cloglog import cloglog, inverse_cloglog
from cohortrisk.stats.sample import Prediction, Sample
from tests.analyses.validation.samples import draw, point_values, true_risk


@pytest.mark.parametrize(("method", "slope"), [("in_the_large", 1), ("slope", 0.6)])
@pytest.mark.parametrize("timed", [True, False])
def test_recovers_a_known_distortion(method, slope, timed):
    rng = np.random.default_rng(1)
    x, time, status = draw(rng, 40_000)
    sample = (
        Sample(time, status, 10)
        if timed
        else Sample(None, rng.random(40_000) < true_risk(x), 10, timed=False)
    )
    found = recalibrate(
        sample, Prediction("m", inverse_cloglog((cloglog(true_risk(x)) - 0.5) / slope)), method
    )
    assert abs(found.intercept - 0.5) < 3 * found.intercept_se < 0.1
    assert abs(found.slope - slope) <= 3 * (found.slope_se or 0) < 0.04


@pytest.mark.parametrize("crude", [False, True])
def test_the_updated_model_is_calibrated_under_weights_and_competing_death(crude):
    rng = np.random.default_rng(2)
    x, time, status = draw(rng, 2000, step=0.25)
    sample, model = Sample(time, status, 10, np.exp(x / 2)), Prediction("m", true_risk(2 * x - 3), crude)
    wanted = ["observed_expected_adjusted", "calibration_slope"]
    after = {
        method: point_values(
            sample, replace(model, risk=recalibrate(sample, model, method).apply(model.risk)), wanted
        )
        for method in ("in_the_large", "slope")
    }
    assert after["in_the_large"]["observed_expected_adjusted"] == pytest.approx(1)
    assert (
        after["slope"]["observed_expected_adjusted"],
        after["slope"]["calibration_slope"],
    ) == pytest.approx((1, 1))


@pytest.mark.parametrize("method", ["in_the_large", "slope"])
def test_the_intercepts_error_is_the_jackknifes(method):
    x, time, status = draw(np.random.default_rng(3), 300)
    sample, risk = Sample(time, status, 10), true_risk(x)
    others = (np.arange(300) != person for person in range(300))
    left_out = [recalibrate(sample.take(r), Prediction("m", risk[r]), method).intercept for r in others]
    se = recalibrate(sample, Prediction("m", risk), method).intercept_se
    assert se == pytest.approx(np.sqrt(299 * np.var(left_out)), rel=0.04)


def test_risks_of_0_and_1_stay():
    updated = Recalibration("slope", 1, 1, intercept=np.log(2), slope=1).apply(np.array([0, 0.5, 1]))
    assert updated == pytest.approx([0, 0.75, 1])


def test_no_events_gives_a_row_with_the_reason():
    found = recalibrate(Sample(np.array([11, 12]), np.zeros(2), 10), Prediction("m", [0.1, 0.2]), "slope")
    row = recalibration_table("v", {"m": [found]}).row(0)
    assert row[:10] == ("v", "m", "slope", 2, 0, None, None, None, None, "No events by the horizon.")

import numpy as np
import pytest

from tests.analyses.validation.simulations import SETTINGS, coverage, size


@pytest.mark.parametrize("setting", SETTINGS)
def test_intervals_cover_at_about_95_percent(setting):
    shares = coverage(setting, 250)
    assert min(shares.values()) > 0.9, shares  # 3.6 Monte Carlo standard errors
    assert np.mean(list(shares.values())) == pytest.approx(0.95, abs=0.02)


def test_gnd_holds_its_size_under_censoring_and_hosmer_lemeshow_does_not():
    rejected = size("net", 400, censoring=0.08, fitted=True)
    assert 0.02 < rejected["gnd"] < 0.08
    assert rejected["hosmer_lemeshow"] > 0.2


@pytest.mark.parametrize("setting", ["net", "crude"])
def test_only_the_modified_test_holds_its_size_for_a_model_fitted_elsewhere(setting):
    rejected = size(setting, 500, censoring=0.08, fitted=False, people=3000)
    assert 0.025 < rejected["calibration_test"] < 0.075 < rejected["gnd"] < rejected["hosmer_lemeshow"]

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


def test_for_a_model_fitted_elsewhere_gnd_needs_one_more_df():
    rejected = size("net", 400, censoring=0.04, fitted=False)
    assert 0.02 < rejected["gnd, one more df"] < 0.08
    assert rejected["gnd"] > rejected["gnd, one more df"]

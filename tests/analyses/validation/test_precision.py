"""The widths of interval that `check` expects, against those that are then found."""

import numpy as np
import pytest

from cohortrisk.analyses.validation.precision import expected_intervals
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction
from tests.analyses.validation.samples import ESTIMATORS, SCALES, true_risk
from tests.analyses.validation.simulations import SETTINGS, simulate


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("people", [500, 5000])
def test_the_expected_widths_are_within_a_seventh_of_those_found(setting, people):
    rng, crude, ratios = np.random.default_rng(people), setting == "crude", []
    for _ in range(15):
        x, sample = simulate(rng, setting, people, censoring=0.08)
        scored = rank(sample, Prediction("m", true_risk(x, crude), crude))
        found = [ESTIMATORS[metric](scored).cells(SCALES[metric]) for metric in ("auc", "observed_expected")]
        expected = [high - low for low, high in expected_intervals(scored.follow_up)]
        ratios.append(np.divide(expected, [row["ci_high"] - row["ci_low"] for row in found]))
    assert np.median(ratios, axis=0) == pytest.approx([1, 1], abs=1 / 7)

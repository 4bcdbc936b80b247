import numpy as np
import pytest

from cohortrisk.stats.kaplan_meier import RiskCurve
from cohortrisk.stats.spells import in_order_of_stop
from cohortrisk.stats.wald import CLOGLOG

TIME, EVENT = np.array([4.0, 1, 2, 2, 3]), np.array([0, 1, 0, 1, 1])


def curve_of(time, event, weight=None):
    return RiskCurve.of(in_order_of_stop(None, time, event, weight)[1], crude=False)


def test_five_people_on_paper():
    curve, times = curve_of(TIME, EVENT), np.array([0, 1, 2, 2.5, 4, 5])
    assert curve.people.at_risk(times).tolist() == [5, 5, 4, 2, 1, 0]
    assert [curve.estimate(time).value for time in times[:-1]] == pytest.approx([0, 0.2, 0.4, 0.4, 0.7])
    half = 1.959964 * np.sqrt(1 / 20 + 1 / 12) / -np.log(0.6)  # Greenwood, on the log-log scale
    cells = curve.estimate(2).cells(CLOGLOG)
    assert [cells["ci_low"], cells["ci_high"]] == pytest.approx(1 - 0.6 ** np.exp([-half, half]))


def test_weights():
    curve = curve_of(TIME, EVENT == 1, np.array([1, 4, 1, 1, 1]))
    assert curve.estimate(2).value == pytest.approx(1 - 4 / 8 * 3 / 4)


def test_a_simple_sample_agrees_with_the_influence_values_of_a_design():
    random = np.random.default_rng(1)
    time, event = random.integers(1, 12, 300).astype(float), random.random(300) < 0.4
    simple, general = curve_of(time, event), curve_of(time, event, np.append(np.ones(299), 1 + 1e-12))
    for at in range(1, 12):  # A design's variance has n / (n - 1).
        assert general.estimate(at).value == pytest.approx(simple.estimate(at).value, rel=1e-9)
        assert general.estimate(at).se == pytest.approx(simple.estimate(at).se * np.sqrt(300 / 299))

import numpy as np
import pytest

from cohortrisk.stats.kaplan_meier import kaplan_meier_curve

TIME, EVENT = np.array([4, 1, 2, 2, 3]), np.array([0, 1, 0, 1, 1])


def test_five_people_on_paper():
    curve = kaplan_meier_curve(TIME, EVENT, [0, 1, 2, 2.5, 4, 5])
    assert curve["at_risk"].to_list() == [5, 5, 4, 2, 1, 0]
    assert curve["observed_risk"].to_list() == pytest.approx([0, 0.2, 0.4, 0.4, 0.7, None])
    half = 1.959964 * np.sqrt(1 / 20 + 1 / 12) / -np.log(0.6)  # Greenwood, on the log-log scale
    assert curve.select("ci_low", "ci_high").row(2) == pytest.approx(1 - 0.6 ** np.exp([-half, half]))


def test_weights():
    curve = kaplan_meier_curve(TIME, EVENT == 1, [2], weight=np.array([1, 4, 1, 1, 1]))
    assert curve["observed_risk"].item() == pytest.approx(1 - 4 / 8 * 3 / 4)


def test_a_simple_sample_agrees_with_the_influence_values_of_a_design():
    random = np.random.default_rng(1)
    time, event, at = random.integers(1, 12, 300), random.random(300) < 0.4, np.arange(13)
    simple = kaplan_meier_curve(time, event, at)
    general = kaplan_meier_curve(time, event, at, weight=np.append(np.ones(299), 1 + 1e-12))
    for column in simple.columns:  # A design's variance has n / (n - 1).
        tolerance = 2e-3 if column.startswith("ci") else 1e-9
        np.testing.assert_allclose(simple[column].to_numpy(), general[column].to_numpy(), rtol=tolerance)


@pytest.mark.parametrize("last", [0.3, 7, 1000])
def test_times_that_differ_only_by_rounding_are_tied_whatever_the_horizon(last):
    """0.1 + 0.2 is a little over 0.3. The event still comes before the censoring, and counts by 0.3."""
    time, event = np.array([0.1 + 0.2, 0.3, 0.3 + 2e-9, 2000]), np.array([1, 0, 1, 0])
    assert kaplan_meier_curve(time, event, [0.3, last])["observed_risk"][0] == pytest.approx(1 / 4)

"""Random effects against metafor 3.8-1 (reference/meta_analysis.R), and by simulation.

`python tests/stats/test_meta_analysis.py` prints the coverage table of docs/methods/meta-analysis.md.
"""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.meta_analysis import random_effects

CASES = {
    row["case"]: row for row in pl.read_csv(Path(__file__).parent / "reference/meta_analysis.csv").to_dicts()
}


def studies(case):
    return [np.array(CASES[case][name].split(), dtype=float) for name in ("estimates", "variances")]


@pytest.mark.parametrize("case", CASES)
def test_it_equals_metafor(case):
    fit = random_effects(*studies(case))
    found = {
        name: getattr(fit, name) for name in ("estimate", "se", "tau2", "i2", "q", "q_p_value", "common")
    }
    for name, limits in (
        ("ci", fit.interval),
        ("prediction", fit.prediction),
        ("common", fit.common_interval),
    ):
        found |= {f"{name}_low": limits[0], f"{name}_high": limits[1]}
    found["first_weight"] = fit.weights[0]
    assert found == pytest.approx({name: CASES[case][name] for name in found}, rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("case", CASES)
def test_metafor_by_default_agrees_unless_there_are_two_peaks(case):
    fit = random_effects(*studies(case))
    assert (fit.peaks == 2) == ("peak" in case or case == "flat")
    assert fit.peaks == 2 or fit.tau2 == pytest.approx(CASES[case]["default_tau2"], abs=2e-5)


def test_two_studies_worked_on_paper():
    """REML has a closed form: tau2 = (0.5^2 - 0.01 - 0.02) / 2, so the weights are as 0.13 to 0.12."""
    fit = random_effects([-0.3, 0.2], [0.01, 0.02])
    assert (fit.tau2, fit.estimate, fit.q) == pytest.approx((0.11, -0.06, 0.25 / 0.03))


def test_the_order_of_studies_changes_no_digit():
    y, v = studies("ordinary")
    forward, backward = random_effects(y, v), random_effects(y[::-1], v[::-1])
    assert (forward.interval, forward.tau2) == (backward.interval, backward.tau2)
    assert list(forward.weights) == list(backward.weights[::-1])


def test_what_cannot_be_pooled_is_refused():
    with pytest.raises(NotEstimableError, match="two studies"):
        random_effects([1], [1])
    for y, v in (([1, 2], [1, 0]), ([1, np.nan], [1, 1]), ([1, 2], [1]), ([1, 2], [1, np.inf])):
        with pytest.raises(ValueError, match="positive, finite variance"):
            random_effects(y, v)


def coverage(count, tau, trials):
    """Of the mean, and of a new study's true value, in per cent. Studies have 30 to 1,000 events."""
    random, hits = np.random.default_rng(1), []
    for _ in range(trials):
        v = np.exp(-random.uniform(np.log(30), np.log(1000), count))
        fit, new = random_effects(random.normal(0, np.sqrt(v + tau**2)), v), random.normal(0, tau)
        hits.append([fit.interval[0] <= 0 <= fit.interval[1], fit.prediction[0] <= new <= fit.prediction[1]])
    return 100 * np.mean(hits, axis=0)


def test_the_intervals_cover():
    """Three simulation errors are 2.1 points."""
    assert coverage(10, 0.3, 1000) == pytest.approx([95, 95], abs=2.1)


if __name__ == "__main__":
    for count in (2, 3, 5, 10, 30):
        cells = ("{:.1f} / {:.1f}".format(*coverage(count, tau, 10_000)) for tau in (0, 0.05, 0.1, 0.3))
        print(f"| {count} | {' | '.join(cells)} |")

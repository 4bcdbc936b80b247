from statistics import NormalDist

import numpy as np
import pytest

from cohortrisk.analyses.population.concentration import RISK_SHARES, people_shares, pooled
from cohortrisk.stats.sampling import sampling_design


def shares(risk, weight):
    found = people_shares(np.array(risk), np.array(weight), sampling_design(len(risk), True, None, None))
    return found and dict(zip(RISK_SHARES, (share.value for share in found), strict=True))


def test_by_hand():
    # Of 10 people and a total risk of 1, one carries 0.4, three 0.2 each, and the rest cancel.
    found = shares([0.2, -0.1, 0.4, 0.1], [3.0, 3.0, 1.0, 3.0])
    assert [found[q] for q in (0.2, 0.4, 0.5, 0.9)] == pytest.approx([0.05, 0.1, 0.15, 0.35])


def test_equal_risks_give_the_diagonal_and_no_risk_gives_nothing():
    assert list(shares([0.1] * 7, [1.0] * 7).values()) == pytest.approx(RISK_SHARES)
    assert shares([0.0, -0.1], [1.0, 1.0]) is None


def simulated(clusters, size, trials):
    """Shares from weighted cluster samples of a log-normal risk, and how often their intervals cover.

    The top p of people carry Phi(Phi^-1(p) + sigma) of such a risk.
    """
    truth = NormalDist().cdf(NormalDist().inv_cdf(0.25) - 0.5)
    cluster = np.arange(clusters).repeat(size)
    design = sampling_design(len(cluster), True, cluster // 4, cluster)
    random, found = np.random.default_rng(1), []
    for _ in range(trials):
        z = 0.8 * random.normal(size=clusters)[cluster] + 0.6 * random.normal(size=len(cluster))
        found += people_shares(np.exp(0.5 * z), random.uniform(1, 3, len(cluster)), design, [0.25])
    intervals = [pooled([share], design.df) for share in found]
    return found, np.mean([interval["ci_low"] < truth < interval["ci_high"] for interval in intervals])


def test_the_standard_error_is_the_spread_of_the_estimate_with_few_clusters():
    """The intervals cover less than 95% here, because of skew. docs/methods/lim.md gives the figure."""
    found, _ = simulated(clusters=120, size=15, trials=1000)
    spread = np.std([share.value for share in found])
    assert np.sqrt(np.mean([share.se**2 for share in found])) == pytest.approx(spread, rel=3 / np.sqrt(2000))


def test_intervals_cover_with_many_clusters():
    _, covered = simulated(clusters=2000, size=2, trials=1000)
    assert covered == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 1000))

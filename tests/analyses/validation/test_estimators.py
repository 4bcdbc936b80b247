"""Each estimator against a case worked on paper, a count of all pairs, or a numerical derivative."""

from dataclasses import replace

import numpy as np
import pytest

from cohortrisk.analyses.validation.metrics import decision_curves
from cohortrisk.analyses.validation.metrics.concordance import harrell_c, uno_c
from cohortrisk.analyses.validation.metrics.pairs import count_pairs
from cohortrisk.stats import arrays
from cohortrisk.stats.horizon_regression import fit_cox
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction, Sample
from tests.analyses.validation.samples import (
    ESTIMATORS,
    by_metric,
    draw,
    metrics,
    point_values,
    run,
    true_risk,
)


def test_five_people_on_paper():
    # G falls to 3/4 at time 2, so the weights are 1, 0, 4/3, 4/3, 4/3. The fourth is a control.
    found = metrics([1, 2, 3, 10, 12], [1, 0, 1, 0, 1], [0.8, 0.5, 0.3, 0.3, 0.1])
    brier = (0.04 + 4 / 3 * (0.49 + 0.09 + 0.01)) / 5
    expected = {
        "observed_risk": 1 - 4 / 5 * 2 / 3,
        "auc": (1 * 1 + 4 / 3 * 0.75) / (1 + 4 / 3),
        "harrell_c": (4 + 1.5) / (4 + 2),
        "uno_c": (4 + 1.5 * 16 / 9) / (4 + 2 * 16 / 9),
        "brier": brier,
        "ipa": 1 - brier / (7 / 15 * 8 / 15),
        "mean_risk": 0.4,
        "observed_expected": 7 / 15 / 0.4,
    }
    assert {metric: found[metric]["estimate"] for metric in expected} == pytest.approx(expected)
    assert found["observed_risk"]["se"] == pytest.approx(8 / 15 * np.sqrt(1 / 20 + 1 / 6))
    assert (found["auc"]["people"], found["auc"]["events"]) == (5, 2)


def test_a_competing_death_is_a_control_for_crude_risk_and_censored_for_net():
    people = [1, 2, 3, 12], [2, 1, 0, 0], [0.9, 0.5, 0.4, 0.1]
    crude, net = metrics(*people, crude=True), metrics(*people)
    assert crude["observed_risk"]["estimate"] == pytest.approx(1 / 4)
    assert net["observed_risk"]["estimate"] == pytest.approx(1 / 3)
    assert crude["auc"]["estimate"] == pytest.approx(2 / 3)
    assert net["auc"]["estimate"] == 1


def uncensored_before(at, time, status, weight):
    survival = 1.0
    for t in np.unique(time[(status == 0) & (time < at)]):
        lost = weight[(time == t) & (status == 0)].sum()
        survival *= 1 - lost / (lost + weight[time > t].sum())
    return survival


@pytest.mark.parametrize("crude", [False, True])
@pytest.mark.parametrize(("estimator", "power"), [(harrell_c, 0), (uno_c, 1)])
@pytest.mark.parametrize("step", [None, 1])
def test_concordance_equals_a_count_of_all_pairs(crude, estimator, power, step):
    rng = np.random.default_rng(1)
    x, time, status = draw(rng, 200, step=step)
    risk, weight = true_risk(x).round(1 if step else 9), rng.uniform(0.2, 3, 200)
    found = estimator(rank(Sample(time, status, 10, weight), Prediction("m", risk, crude)))
    status = status if crude else status % 2
    inverse = np.array([uncensored_before(min(t, 10), time, status, weight) ** -power for t in time])
    later = (time > time[:, None]) | ((time == time[:, None]) & (status != 1))
    died_before = (time < time[:, None]) & (status == 2)
    case = weight * inverse * (status == 1) * (time <= 10)
    pairs = case[:, None] * weight * (later * inverse[:, None] + died_before * inverse)
    agree = (np.sign(risk[:, None] - risk) + 1) / 2
    value = (pairs * agree).sum() / pairs.sum()
    residual = pairs * (agree - value) / pairs.sum()
    assert found.value == pytest.approx(value)
    assert found.se**2 == pytest.approx(((residual.sum(0) + residual.sum(1)) ** 2).sum() * 200 / 199)


def derivatives(sample, prediction, statistic):
    """Each person's weight times the derivative by it, in the order of the follow-up."""
    found = []
    for person in range(len(sample)):
        nudge = 1e-4 * (np.arange(len(sample)) == person)
        up, down = (replace(sample, weight=sample.weight * (1 + sign * nudge)) for sign in (1, -1))
        found.append((statistic(rank(up, prediction)) - statistic(rank(down, prediction))) / 2e-4)
    rows = [list(prediction.risk).index(risk) for risk in rank(sample, prediction).risk]
    return np.array(found)[rows]


@pytest.mark.parametrize("crude", [False, True])
@pytest.mark.parametrize(
    "metric", sorted(ESTIMATORS.keys() - {"uno_c", "calibration_slope", "observed_expected_adjusted"})
)
def test_influence_is_the_derivative_by_a_persons_weight(metric, crude):
    rng = np.random.default_rng(2)
    x, time, status = draw(rng, 50, step=1)
    sample, prediction = (
        Sample(time, status, 10, rng.uniform(0.5, 2, 50)),
        Prediction("m", true_risk(x), crude),
    )
    numerical = derivatives(sample, prediction, lambda scored: ESTIMATORS[metric](scored).value)
    assert ESTIMATORS[metric](rank(sample, prediction)).influence == pytest.approx(numerical, abs=1e-8)


@pytest.mark.parametrize("crude", [False, True])
def test_influence_on_the_baseline_hazard_and_slope(crude):
    rng = np.random.default_rng(3)
    x, time, status = draw(rng, 50, censoring=0 if crude else 0.04)
    sample, prediction = (
        Sample(time, status, 10, rng.uniform(0.5, 2, 50)),
        Prediction("m", true_risk(x), crude),
    )

    def fit(scored):
        return fit_cox(scored.follow_up, [scored.log_hazard], np.ones(1))

    numerical = derivatives(sample, prediction, lambda scored: fit(scored).parameters)
    assert np.transpose(fit(rank(sample, prediction)).influences) == pytest.approx(numerical, abs=2e-5)


@pytest.mark.parametrize("crude", [False, True])
def test_the_adjusted_ratios_error_is_the_jackknifes(crude):
    """Its influence takes the spline's knots as fixed, so it is not the exact derivative."""
    x, time, status = draw(np.random.default_rng(3), 300)
    sample, risk, ratio = Sample(time, status, 10), true_risk(x), ESTIMATORS["observed_expected_adjusted"]
    others = (np.arange(300) != person for person in range(300))
    left_out = [ratio(rank(sample.take(rows), Prediction("m", risk[rows], crude))).value for rows in others]
    se = ratio(rank(sample, Prediction("m", risk, crude))).se
    assert se == pytest.approx(np.sqrt(299 * np.var(left_out)), rel=0.04)


@pytest.mark.parametrize("crude", [False, True])
def test_whole_weights_equal_repeated_people(crude):
    rng = np.random.default_rng(4)
    x, time, status = draw(rng, 300, step=0.5)
    copies, risk = rng.integers(0, 4, 300), true_risk(x)
    rows = np.repeat(np.arange(300), copies)
    wanted = sorted(
        ESTIMATORS.keys() - {"calibration_slope", "observed_expected_adjusted"}
    )  # Efron's rule sees copies as ties
    weighted = point_values(Sample(time, status, 10, copies), Prediction("m", risk, crude), wanted)
    repeated = point_values(Sample(time, status, 10).take(rows), Prediction("m", risk[rows], crude), wanted)
    assert weighted == pytest.approx(repeated)


def test_point_estimates_are_those_of_the_table():
    x, time, status = draw(np.random.default_rng(5), 300)
    sample, wanted = Sample(time, status, 10), list(ESTIMATORS)
    rows = by_metric(run(sample, true_risk(x)))
    found = point_values(sample, Prediction("m", true_risk(x)), wanted)
    assert found == pytest.approx({metric: rows[metric]["estimate"] for metric in wanted})
    assert point_values(Sample(time, 0 * status, 10), Prediction("m", true_risk(x)))["auc"] is None


@pytest.mark.parametrize("crude", [False, True])
def test_working_in_blocks_changes_nothing(crude, monkeypatch):
    x, time, status = draw(np.random.default_rng(8), 500, step=0.5)
    whole = metrics(time, status, true_risk(2 * x), crude=crude)
    monkeypatch.setattr(arrays, "_BLOCK", 64)
    for metric, row in metrics(time, status, true_risk(2 * x), crude=crude).items():
        assert [row["estimate"], row["se"] or 0] == pytest.approx(
            [whole[metric]["estimate"], whole[metric]["se"] or 0], rel=1e-9
        )


def test_a_large_fit_that_stops_early_is_at_the_maximum():
    x, time, status = draw(np.random.default_rng(9), 60_000, step=0.01)
    scored = rank(Sample(time, status, 10), Prediction("m", true_risk(x)))
    follow_up, columns = scored.follow_up, [scored.log_hazard]
    assert len(follow_up.cases) > 10_000
    best = fit_cox(follow_up, columns, np.ones(1))
    best = fit_cox(follow_up, columns, best.parameters[1:])
    early = fit_cox(follow_up, columns, best.parameters[1:] + 9e-5)
    assert early.parameters == pytest.approx(best.parameters, abs=1e-7)
    assert early.model_covariance == pytest.approx(best.model_covariance, rel=1e-4)


def test_net_benefit_on_paper():
    sample = Sample(np.array([1, 2, 3, 12, 12]), np.array([1, 0, 1, 0, 0]), 10)
    curve = run(sample, [0.4, 0.45, 0.2, 0.2, 0.1])["decision_curves"].rows_by_key("threshold", named=True)
    # At 0.2 four of five are treated, and their Kaplan-Meier risk is 1 - 3/4 × 1/2.
    assert curve[0.2][0]["net_benefit"] == pytest.approx(4 / 5 * (5 / 8 - 3 / 8 / 4))
    assert curve[0.2][0]["treat_all"] == pytest.approx(7 / 15 - 8 / 15 / 4)
    assert curve[0.3][0]["net_benefit"] is None  # neither of the two is followed to the horizon
    assert curve[0.5][0]["net_benefit"] == 0


def test_joining_times_hardly_moves_net_benefit(monkeypatch):
    x, time, status = draw(np.random.default_rng(6), 100_000)
    scored = rank(Sample(time, status, 10), Prediction("m", true_risk(x)))
    joined = decision_curves.decision_curve(scored)["net_benefit"]
    monkeypatch.setattr(decision_curves, "_MOST_STEPS", 10**9)
    assert 0 < np.abs(joined - decision_curves.decision_curve(scored)["net_benefit"]).max() < 1e-4


def test_curves_are_small_aggregates_that_agree_with_the_statistics():
    x, time, status = draw(np.random.default_rng(7), 30_000)
    tables = run(Sample(time, status, 10), true_risk(x))
    roc, smooth = tables["roc_curves"], tables["calibration_curves"]
    area = np.trapezoid(roc["true_positive_rate"].to_numpy(), roc["false_positive_rate"].to_numpy())
    assert area == pytest.approx(by_metric(tables)["auc"]["estimate"], abs=1e-3)
    assert smooth["risk"].is_between(smooth["ci_low"], smooth["ci_high"]).all()
    assert tables["risk_distribution"]["people"].sum() == tables["risk_groups"]["people"].sum() == 30_000
    assert max(frame.height for frame in tables.values()) <= 202


def test_the_worked_example_of_counting_pairs():
    risk, ones = np.array([0.3, 0.1, 0.2]), np.ones((1, 3))
    concordant, comparable = count_pairs(np.arange(4), risk, np.argsort(risk), ones, ones)
    assert (concordant.tolist(), comparable.tolist()) == ([[2, 1, 1]], [[2, 2, 2]])


@pytest.mark.parametrize("crude", [False, True])
def test_the_decision_curves_risk_of_the_treated_is_their_observed_risk(crude):
    random = np.random.default_rng(8)
    x, time, status = draw(random, 500)
    risk, weight = true_risk(x), random.uniform(1, 4, 500)
    sample = Sample(time.round(1), status, 10, weight)
    curve = decision_curves.decision_curve(rank(sample, Prediction("m", risk, crude)))
    for threshold, benefit in zip(curve["threshold"][:40:8], curve["net_benefit"][:40:8], strict=True):
        treated = risk >= threshold
        observed = rank(sample.take(treated), Prediction("m", risk[treated], crude)).follow_up.observed.value
        share, odds = weight[treated].sum() / weight.sum(), threshold / (1 - threshold)
        assert benefit == pytest.approx(share * (observed - (1 - observed) * odds))

"""The one Cox fitter against lifelines, a case on paper and its own definitions. R is in tests/analyses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, CoxTimeVaryingFitter

from cohortrisk.stats import arrays, cox
from cohortrisk.stats.cox import cox_regression, log_cumulative_hazard, log_cumulative_hazard_influence
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.joint_tests import adjusted_wald_p, wald_test
from cohortrisk.stats.rubin import rubin
from cohortrisk.stats.survival_data import SurvivalData
from cohortrisk.stats.wald import two_sided_p
from cohortrisk.ties import TIED


def drawn(seed, size=400, step=0.5):
    random = np.random.default_rng(seed)
    x, z = random.normal(120, 15, size), random.integers(0, 2, size)
    ill, dies = random.exponential(12 * np.exp(-0.02 * (x - 120) - 0.5 * z)), random.exponential(20, size)
    end = np.minimum.reduce([ill, dies, random.uniform(0, 25, size)])
    start, stratum = random.integers(0, 6, size).astype(float), random.integers(0, 3, size)
    status = np.select([end == ill, end == dies], [1, 2], 0)
    stop = start + (np.ceil(end / step) * step if step else end)
    return SurvivalData(stop, status, start, stratum, random.uniform(0.5, 1.5, size)), [x, z]


def from_baseline(data):
    return replace(data, stop=data.stop - data.start, start=None)


def errors(fit):
    return np.sqrt(fit.model_covariance.diagonal())


def test_three_people_on_paper():
    """With u = exp(b) the likelihood is u / (2u + 1) × 1 / (u + 1), which is greatest at u² = 1 / 2."""
    fit = cox_regression(SurvivalData(np.array([1.0, 2, 3]), np.array([1, 1, 0])), [np.array([1, 0, 1])])
    u = 0.5**0.5
    assert fit.estimates == pytest.approx([np.log(u)], abs=1e-12)
    assert fit.log_likelihood == pytest.approx(np.log(u / (2 * u + 1) / (u + 1)))
    assert np.exp(log_cumulative_hazard(fit, 2)) == pytest.approx(1 / (2 * u + 1) + 1 / (u + 1))


def test_agrees_with_lifelines():
    data, (x, z) = drawn(1)
    frame = pd.DataFrame({"x": x, "z": z, "stop": data.stop, "event": data.status == 1, "s": data.stratum})
    options = {"strata": ["s"], "fit_options": {"precision": 1e-12, "r_precision": 1e-15}}
    delayed = CoxTimeVaryingFitter().fit(
        frame.assign(start=data.start), event_col="event", start_col="start", stop_col="stop", strata=["s"]
    )
    plain = CoxPHFitter().fit(frame, "stop", "event", **options)
    for theirs, start in ((delayed, data.start), (plain, None)):
        ours = cox_regression(replace(data, start=start, weight=None), [x, z])
        assert ours.estimates == pytest.approx(theirs.params_.to_numpy(), rel=1e-6)
        assert errors(ours) == pytest.approx(theirs.standard_errors_.to_numpy(), rel=1e-6)
        assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_)


@pytest.mark.parametrize("competing", [False, True])
@pytest.mark.parametrize("stratified", [False, True])
def test_influences_are_the_derivatives_by_each_weight(competing, stratified):
    """Fine and Gray's are so only to first order in each step of the censoring curve."""
    data, columns = drawn(2, 500, step=0)
    data = replace(from_baseline(data) if competing else data, stratum=data.stratum if stratified else None)

    def parameters(weight):
        fit = cox_regression(replace(data, weight=weight), columns, competing)
        return np.append(fit.estimates, [] if stratified else log_cumulative_hazard(fit, 8))

    fit = cox_regression(data, columns, competing)
    influences = np.vstack(
        [fit.influences, *([] if stratified else [log_cumulative_hazard_influence(fit, 8)])]
    )
    for person in range(0, 500, 25):
        nudge = 1e-4 * data.weight * (np.arange(500) == person)
        derivative = (parameters(data.weight + nudge) - parameters(data.weight - nudge)) / 2e-4
        typical = influences.std(axis=1)
        assert derivative / typical == pytest.approx(
            influences[:, person] / typical, abs=0.02 if competing else 1e-5
        )


def test_strata_of_a_fine_gray_model_have_censoring_curves_of_their_own():
    """Two strata that differ only in the pace of time give the estimate of either, with half the variance."""
    data, columns = drawn(3)
    one = replace(from_baseline(data), stratum=None, weight=None)
    both = SurvivalData(
        np.append(one.stop, 3 * one.stop), np.tile(one.status, 2), None, np.repeat([0, 1], 400)
    )
    alone, together = (
        cox_regression(one, columns, True),
        cox_regression(both, [np.tile(x, 2) for x in columns], True),
    )
    assert together.estimates == pytest.approx(alone.estimates)
    assert together.influences == pytest.approx(np.tile(alone.influences, 2) / 2)


def test_cutting_rows_changes_nothing():
    data, columns = drawn(4)
    cut = data.start + 0.37 * (data.stop - data.start)
    pairs = ((cut, data.stop), (0 * data.status, data.status), (data.start, cut))
    pieces = SurvivalData(
        *(np.column_stack(pair).ravel() for pair in pairs),
        data.stratum.repeat(2),
        data.weight.repeat(2),
        np.arange(0, 801, 2),
    )
    whole, split = cox_regression(data, columns), cox_regression(pieces, [x.repeat(2) for x in columns])
    assert split.estimates == pytest.approx(whole.estimates)
    assert split.influences == pytest.approx(whole.influences)


def test_times_that_differ_by_rounding_are_tied():
    data, columns = drawn(5)
    noise = np.random.default_rng(0).uniform(-1e-9, 1e-9, (2, 400))
    noisy = replace(data, start=data.start + noise[0], stop=data.stop + noise[1])
    assert cox_regression(noisy, columns).estimates == pytest.approx(cox_regression(data, columns).estimates)


@pytest.mark.parametrize("apart", [1e-9, 2e-9, TIED, 3e-9])
def test_times_on_the_edge_of_a_tie_are_tied_or_not(apart):
    data, columns = drawn(5, step=0)
    twice = [np.tile(x, 2) for x in columns]
    pairs = (
        SurvivalData(np.append(data.stop, data.stop + gap), np.tile(data.status, 2)) for gap in (apart, 0)
    )
    near, tied = (cox_regression(one, twice).estimates for one in pairs)
    assert near == pytest.approx(tied, rel=0.01)


def test_blocks_and_a_start_from_a_sample_leave_no_trace(monkeypatch):
    data, (x, z) = drawn(6, 3000)
    columns = [x, z, np.arange(3000) % 500 == 1, 1 - z]  # The sample never sees the third.
    whole = cox_regression(data, columns[:3])
    monkeypatch.setattr(arrays, "_BLOCK", 16)
    monkeypatch.setattr(cox, "_EVENTS_FOR_A_START", 200)
    assert cox_regression(data, columns[:3]).influences == pytest.approx(whole.influences, abs=1e-8)
    assert cox_regression(data, columns).estimates == pytest.approx([*whole.estimates, 0])


def test_constant_and_collinear_columns_are_left_out():
    data, (x, z) = drawn(7)
    fit = cox_regression(data, [x, np.full(400, 0.1), z, 1.0 * data.stratum, 3 - x / 7 + z])
    assert (fit.constant, fit.aliased, fit.infinite) == ([1, 3], {4: [0, 2]}, [])
    assert fit.estimates[[0, 2]] == pytest.approx(cox_regression(data, [x, z]).estimates)


@pytest.mark.parametrize("flip", [False, True])
def test_beside_a_separated_column_the_others_are_their_limits(flip):
    data, (x, z) = drawn(8)
    immune = (data.status != 1) & (np.arange(400) % 4 == 0)
    fit = cox_regression(data, [x, immune ^ flip, z])
    rest = SurvivalData(
        *(v[~immune] for v in (data.stop, data.status, data.start, data.stratum, data.weight))
    )
    limit = cox_regression(rest, [x[~immune], z[~immune]])
    assert fit.infinite == [1]
    assert fit.estimates[[0, 2]] == pytest.approx(limit.estimates, rel=1e-6)
    assert errors(fit)[[0, 2]] == pytest.approx(errors(limit), rel=1e-6)


@pytest.mark.parametrize("size", [4, 30, 300])
def test_an_amount_that_orders_the_events_has_no_estimate(size):
    time = np.arange(1.0, size + 1)
    try:
        fit = cox_regression(SurvivalData(time, np.ones(size)), [-time])
    except NotEstimableError:
        return
    assert fit.infinite == [0]


def test_the_scale_of_a_column_does_not_matter():
    data, (x, z) = drawn(9)
    plain, scaled = cox_regression(data, [x, z]), cox_regression(data, [x * 1e-9, 1e7 + z * 1e5])
    assert scaled.estimates * [1e-9, 1e5] == pytest.approx(plain.estimates)


@pytest.mark.parametrize("df", [np.inf, 12])
def test_the_pooled_wald_test_of_one_coefficient_is_rubins(df):
    values, spreads = [0.3, 0.45, 0.2, 0.38, 0.5, 0.31, 0.29], [0.15, 0.2, 0.17, 0.16, 0.2, 0.18, 0.19]
    mean, se, pooled_df = rubin(values, spreads, df)
    found = wald_test([np.array([v]) for v in values], [np.array([[s * s]]) for s in spreads], df)
    assert found == pytest.approx(((mean / se) ** 2, two_sided_p(mean / se, pooled_df)))


def test_the_adjusted_wald_test_holds_its_size_with_few_clusters():
    """Hotelling's T² of eight cluster totals is the Wald statistic on seven degrees of freedom."""
    samples = np.random.default_rng(1).normal(size=(4000, 8, 3))
    statistics = [8 * one.mean(0) @ np.linalg.solve(np.cov(one.T), one.mean(0)) for one in samples]
    assert np.mean([adjusted_wald_p(one, 3, 7) < 0.05 for one in statistics]) == pytest.approx(0.05, abs=0.01)

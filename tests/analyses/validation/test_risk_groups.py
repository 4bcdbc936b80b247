import numpy as np
import pytest
from scipy.stats import chi2

from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.wald import chi_square_p
from tests.analyses.validation.samples import by_metric, draw, run, true_risk


def yes_no(events_in_each, size, **design):
    status = np.concatenate([np.arange(size) < events for events in events_in_each])
    return Sample(None, status, 10, timed=False, **design)


def test_the_classical_statistics_on_paper():
    tables = run(yes_no([10, 20], 50), np.repeat([0.1, 0.5], 50))
    found = by_metric(tables)
    assert tables["risk_groups"].select("people", "events").rows() == [(50, 10), (50, 20)]
    assert tables["risk_groups"]["expected"].to_list() == pytest.approx([5, 25])
    statistic = 25 / 5 + 25 / 45 + 25 / 25 + 25 / 25
    test = found["hosmer_lemeshow"]
    assert (test["estimate"], test["df"], test["p_value"]) == pytest.approx(
        (statistic, 2, chi2.sf(statistic, 2))
    )
    assert test["note"] is None
    assert (found["gnd"]["estimate"], found["gnd"]["df"]) == pytest.approx((0.5 / 0.16 + 0.5 / 0.24, 1))


@pytest.mark.parametrize("df", [1, 2, 3, 8, 9, 10, 199, 2000])
def test_the_chi_square_tail_is_scipys(df):
    statistics = [0, 1e-300, 0.01, 1, df, 2 * df, 1000, 1e300]
    found = [chi_square_p(statistic, df) for statistic in statistics]
    assert found == pytest.approx(chi2.sf(statistics, df), rel=1e-10, abs=1e-300)


def test_gnd_merges_a_sparse_group_upwards_and_the_last_downwards():
    found = by_metric(run(yes_no([2, 8, 10, 4], 20), np.repeat([0.1, 0.2, 0.3, 0.4], 20), Options(4)))["gnd"]
    assert (found["estimate"], found["df"]) == pytest.approx((0.1**2 / (0.25 * 0.75 / 40), 1))
    assert "merged" in found["note"]


def test_groups_are_closed_on_the_right_and_keep_ties_together():
    risk = np.array([1, 2, 3, 3, 3, 3, 4, 5, 6]) / 10  # quartiles 0.3, 0.3 and 0.4
    groups = run(yes_no([3], 9), risk, Options(4))["risk_groups"]
    assert groups.select("people", "risk_low", "risk_high").rows() == [
        (6, 0.1, 0.3),
        (1, 0.3, 0.4),
        (2, 0.4, 0.6),
    ]


def test_weighted_groups_hold_equal_weight():
    weight = np.repeat([3, 1], [100, 300])
    groups = run(yes_no([100], 400, weight=weight), np.linspace(0.1, 0.5, 400), Options(2))["risk_groups"]
    # The scale runs from 1.5 to 599.5, and its middle is where the 101st person stands.
    assert groups["people"].to_list() == [101, 299]


def test_degrees_of_freedom():
    x, time, status = draw(np.random.default_rng(1), 1000)
    sample, groups = Sample(time, status, 10), {"all": np.ones(1000, bool), "half": np.arange(1000) < 500}
    predictions = [Prediction("external", true_risk(x)), Prediction("refit", true_risk(x), fitted_here=True)]

    def df(options):
        rows = validation_statistics("v", sample, predictions, groups, options)["validation"].filter(
            metric="hosmer_lemeshow"
        )
        assert rows["note"].str.contains("use calibration_test").all()
        return rows["df"].to_list()

    assert df(Options()) == [10, 10, 8, 10]
    assert df(Options(risk_groups=5)) == [5, 5, 3, 5]
    assert df(Options(hosmer_lemeshow_df=9)) == [9, 9, 9, 9]


def test_copying_each_person_within_a_cluster_adds_no_evidence():
    x, time, status = draw(np.random.default_rng(2), 1000)
    rows = np.repeat(np.arange(1000), 4)
    once = by_metric(run(Sample(time, status, 10), true_risk(x)))
    copied = by_metric(run(Sample(time[rows], status[rows], 10, cluster=rows), true_risk(x)[rows]))
    for test in ("hosmer_lemeshow", "gnd"):
        assert copied[test]["estimate"] == pytest.approx(once[test]["estimate"] * 999 / 1000)
    assert copied["calibration_test"]["p_value"] == pytest.approx(
        once["calibration_test"]["p_value"], abs=0.02
    )


def test_gnd_points_to_its_modification_for_a_model_fitted_elsewhere():
    sample, risk = yes_no([10, 20], 50), np.repeat([0.1, 0.5], 50)
    assert "use calibration_test" in by_metric(run(sample, risk))["gnd"]["note"]
    assert by_metric(run(sample, risk, fitted_here=True))["gnd"]["note"] is None


def test_with_no_censoring_the_modified_test_is_hosmer_lemeshows():
    # 50 (0.2 - 0.1)² / 0.09 + 50 (0.4 - 0.5)² / 0.25
    row = by_metric(run(yes_no([10, 20], 50), np.repeat([0.1, 0.5], 50)))["calibration_test"]
    assert (row["estimate"], row["df"]) == (pytest.approx(50 / 9 + 2), 2)

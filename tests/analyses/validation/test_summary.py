"""What holds for all the tables: invariances, awkward samples and refusals."""

import os
import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.metrics.recalibration import recalibrate
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.errors import InputError
from cohortrisk.stats.sample import Prediction, Sample
from tests.analyses.validation.samples import by_metric, draw, metrics, run, true_risk

RNG = np.random.default_rng(1)
X, TIME, STATUS = draw(RNG, 600, step=0.5)
RISK, WEIGHT = true_risk(X), RNG.choice([0.3, 1.1, 2.7], 600)
STRATUM, CLUSTER = RNG.choice(["north", "south", "east"], 600).astype(object), RNG.integers(0, 6, 600)
FEMALE = RNG.random(600) < 0.5


def three_models(sample, rows=slice(None)):
    predictions = [
        Prediction("points", RISK.round(1)[rows] + 0.01),
        Prediction("crude", true_risk(X, crude=True)[rows], crude=True),
        Prediction("net", RISK[rows]),
    ]
    return validation_statistics(
        "v",
        sample,
        predictions,
        {"all": np.ones(600, bool), "female": FEMALE[rows]},
        Options(thresholds=(0.2, 0.4)),
    )


@pytest.mark.parametrize("design", [(), (WEIGHT,), (WEIGHT, STRATUM), (WEIGHT, STRATUM, CLUSTER)], ids=len)
def test_row_order_changes_no_byte(design):
    sample, rows = Sample(TIME, STATUS, 10, *design), np.random.default_rng(2).permutation(600)
    shuffled = three_models(sample.take(rows), rows)
    for name, frame in three_models(sample).items():
        assert_frame_equal(frame, shuffled[name], check_exact=True)


def test_thread_count_changes_no_byte(root):
    script = (
        "from tests.analyses.validation.samples import *; statistics = validation_statistics;"
        "x, t, s = draw(np.random.default_rng(1), 60_000);"
        "models = [Prediction('a', true_risk(x).round(3) + 1e-4), Prediction('b', true_risk(x / 2), True)];"
        "groups = {'all': x < 9, 'female': x < 0, 'male': x > 0};"
        "print([f.write_csv() for f in statistics('v', Sample(t, s, 10), models, groups).values()])"
    )

    def output(threads):
        limits = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), threads)
        return subprocess.check_output([sys.executable, "-c", script], cwd=root, env=os.environ | limits)

    assert output("1") == output("3")


@pytest.mark.parametrize(("weight", "scaled"), [(WEIGHT, WEIGHT * 12345), (None, np.full(600, 7.0))])
def test_the_total_of_the_weights_changes_nothing(weight, scaled):
    other = three_models(Sample(TIME, STATUS, 10, scaled))
    for name, frame in three_models(Sample(TIME, STATUS, 10, weight)).items():
        assert_frame_equal(frame, other[name], rel_tol=1e-7)


def test_a_group_of_a_simple_sample_is_analysed_on_its_own():
    sample = Sample(TIME, STATUS, 10)
    alone = run(sample.take(FEMALE), RISK[FEMALE], Options(thresholds=(0.2, 0.4), compare_crude=True))
    for name, frame in three_models(sample).items():
        if name not in ("model_differences", "reclassification"):
            within = frame.filter(model="net", group="female").drop("model", "group")
            assert_frame_equal(within, alone[name].drop("model", "group"), rel_tol=1e-7)


def test_each_pair_is_compared_once_on_the_outcome_that_all_share():
    sample = Sample(TIME, STATUS, 10)
    tables = three_models(sample)
    rows = tables["model_differences"].filter(group="all", metric="auc")
    assert rows.select("model", "reference").rows() == [
        ("points", "crude"),
        ("points", "net"),
        ("crude", "net"),
    ]
    assert set(rows["risk_type"]) == {"crude"}
    own = by_metric(tables, model="crude", group="all")["brier"]["estimate"]
    other = by_metric(run(sample, RISK, crude=True))["brier"]["estimate"]
    difference = by_metric(tables, "model_differences", model="crude", group="all")["brier"]["difference"]
    assert difference == pytest.approx(own - other)


def test_rounding_error_in_times_breaks_no_tie_at_the_horizon_or_before():
    start = np.random.default_rng(3).uniform(30, 70, 600)
    noisy = (start + np.minimum(TIME, 10)) - start
    assert (noisy != np.minimum(TIME, 10)).any()
    assert metrics(noisy, STATUS * (TIME <= 10), RISK) == metrics(TIME, STATUS, RISK)


def empty(found):
    return {metric: row["note"] for metric, row in found.items() if row["estimate"] is None}


CURVE = {"ici", "e50", "e90", "observed_expected_adjusted"}


def test_all_risks_equal():
    found = metrics(TIME, STATUS, np.full(600, 0.3))
    assert [found[metric]["estimate"] for metric in ("auc", "harrell_c", "uno_c")] == pytest.approx([0.5] * 3)
    assert found["auc"]["se"] is None
    assert found["hosmer_lemeshow"]["df"] == 1
    assert empty(found).keys() == {"calibration_slope", "logistic_slope", "gnd", "calibration_test", *CURVE}


def test_a_horizon_past_all_follow_up():
    time, status = np.minimum(TIME, 8), STATUS * (TIME <= 8)
    found, at_the_end = metrics(time, status, RISK), metrics(time, status, RISK, horizon=8)
    assert not empty(at_the_end)
    assert found.keys() - empty(found) == {"harrell_c", "uno_c", "calibration_slope", "mean_risk"}
    assert set(empty(found).values()) == {
        "Nobody is followed to the horizon (the longest is 8); choose a shorter one."
    }
    assert found["harrell_c"]["estimate"] == pytest.approx(at_the_end["harrell_c"]["estimate"])
    assert "ends before the horizon" in found["harrell_c"]["note"]


@pytest.mark.parametrize(("last", "crude"), [(1, False), (1, True), (2, True)])
def test_one_last_event_does_not_carry_a_short_study_to_the_horizon(last, crude):
    time, status = np.append(8.5, np.minimum(TIME, 8)[1:]), np.append(last, (STATUS * (TIME <= 8))[1:])
    reasons = empty(metrics(time, status, RISK, crude=crude))
    assert "(the longest is 8.5)" in reasons["observed_risk"] == reasons["auc"] == reasons["brier"]


def test_a_group_that_died_out_has_a_risk():
    found = metrics([1, 2, 3, 4, 5], [1, 0, 2, 1, 2], [0.5, 0.4, 0.3, 0.2, 0.1], crude=True)
    assert found["observed_risk"]["estimate"] == pytest.approx(1 / 5 + 4 / 5 / 3)


def test_few_people_at_the_horizon_are_pointed_out():
    time, status = np.append([11] * 3, np.minimum(TIME, 8)[3:]), STATUS * (TIME <= 8)
    found = metrics(time, status, RISK)
    noted = {metric for metric, row in found.items() if "horizon event-free (3)" in (row["note"] or "")}
    assert noted == {
        *("auc", "brier", "ipa", "observed_risk", "observed_expected", "observed_expected_adjusted"),
        *("logistic_intercept", "logistic_slope"),
    }


def test_another_model_in_the_list_changes_no_weighted_result():
    sample, tied = Sample(TIME, STATUS, 10, WEIGHT), Prediction("m", RISK.round(2))
    both = validation_statistics(
        "v", sample, [Prediction("other", RISK[::-1]), tied], {"all": np.ones(600, bool)}
    )
    for name, alone in run(sample, tied.risk).items():
        assert_frame_equal(both[name].filter(model="m"), alone, rel_tol=1e-9)


def test_no_events():
    found = metrics([12, 12, 12], [0, 0, 1], [0.1, 0.2, 0.3])
    assert found["brier"]["estimate"] == pytest.approx(0.14 / 3)
    assert found["observed_risk"]["estimate"] == found["observed_expected"]["estimate"] == 0
    assert (
        found["observed_risk"]["note"] == found["brier"]["note"] == "No interval: no events by the horizon."
    )
    assert set(empty(found).values()) == {"No events by the horizon."}


def test_no_controls():
    found = metrics([1, 2, 3], [1, 0, 1], [0.3, 0.2, 0.1])
    assert found["observed_risk"]["estimate"] == found["harrell_c"]["estimate"] == 1
    assert empty(found)["auc"] == empty(found)["ipa"] == "No controls: nobody is event-free at the horizon."
    assert "no finite estimate" in empty(found)["calibration_slope"]


@pytest.mark.parametrize("extreme", [0, 1, 1.2])
def test_risks_at_or_past_the_limits(extreme):
    reasons = empty(metrics(TIME, STATUS, np.append(extreme, RISK[1:])))
    assert reasons.keys() == {"calibration_slope", "logistic_slope", "logistic_intercept", *CURVE}
    assert "risks of 0, 1 or more (1)" in reasons["ici"]


def test_an_empty_group_and_one_person():
    groups = {"all": np.zeros(600, bool), "one": np.arange(600) == np.argmax(TIME)}
    tables = validation_statistics("v", Sample(TIME, STATUS, 10), [Prediction("m", RISK)], groups)
    assert set(tables["validation"].filter(group="all")["note"]) == {"Nobody is in this group."}
    one = by_metric(tables, group="one")["brier"]
    assert (one["estimate"], one["se"]) == (pytest.approx(RISK[np.argmax(TIME)] ** 2), None)


def test_a_yes_no_outcome_lacks_only_the_concordances():
    reasons = empty(by_metric(run(Sample(None, STATUS == 1, 10, timed=False), RISK)))
    assert reasons.keys() == {"harrell_c", "uno_c"}
    assert "Needs event times" in reasons["uno_c"]


def test_one_cluster_gives_estimates_without_intervals():
    found = by_metric(run(Sample(TIME, STATUS, 10, cluster=np.zeros(600)), RISK))
    assert found["auc"]["estimate"] == metrics(TIME, STATUS, RISK)["auc"]["estimate"]
    assert found["auc"]["note"] == found["ici"]["note"] == "No interval: too few clusters."


def test_a_survey_interval_uses_t_on_clusters_less_strata():
    row = by_metric(run(Sample(TIME, STATUS, 10, WEIGHT, STRATUM, CLUSTER), RISK))["calibration_slope"]
    assert (row["ci_high"] - row["estimate"]) / row["se"] == pytest.approx(2.131450)  # 18 - 3 df


def awkward(rng):
    """A small sample whose every column is drawn from a few values, extremes among them."""
    people = rng.choice([0, 1, 2, 3, 5, 12, 40, 120])

    def column(*values):
        return rng.choice(rng.choice(values, rng.integers(1, 2 * len(values))), people)

    def risk():
        spread = rng.random(people) ** rng.choice([1, 30])
        return (
            spread if rng.random() < 0.4 else column(0, 1e-300, 1e-9, 0.1, 0.2, 0.5, 0.7, 1 - 1e-16, 1, 1.5)
        )

    design = [column(0, 1e-6, 1, 2, 1e6), column(1, 2, 3), column(1, 2, 3, 4, 5)]
    design = [values if rng.random() < 0.4 else None for values in design]
    time = column(0, 1, 2, 5, 9, 10, 11) if rng.random() < 0.7 else rng.uniform(0, 12, people)
    sample = Sample(time, column(0, 1, 1, 2), 10, *design, timed=rng.random() < 0.8)
    flags = rng.random((2, 2)) < 0.5
    models = [[Prediction(str(k), risk(), *map(bool, flags[k])) for k in range(2)] for _ in range(2)]
    return sample, models, {"all": np.ones(people, bool), "male": rng.random(people) < 0.5}


@settings(max_examples=60)
@given(st.integers(0, 2**32))
@example(51)  # a mean risk of 1e-300
@example(286)  # a ratio of 1e9 whose standard error is rounding error
def test_any_sample_gives_finite_values_or_reasons(seed):
    sample, imputations, groups = awkward(np.random.default_rng(seed))
    each = [
        validation_statistics("v", sample, predictions, groups, Options(thresholds=(0.1, 0.5)))
        for predictions in imputations
    ]
    for tables in (*each, combine_imputations(each)):
        assert tables["validation"].height == 2 * 2 * len(METRICS)
        for frame in tables.values():
            assert all(
                column.is_finite().all()
                for column in frame.select(pl.col(pl.Float64).exclude("_interval_df"))
            )
        for name, value in (
            ("validation", "estimate"),
            ("thresholds", "estimate"),
            ("model_differences", "difference"),
        ):
            for row in tables[name].iter_rows(named=True):
                assert row["note"] or row.get("p_value") is not None or row["ci_low"] is not None, row
                assert row["ci_low"] is None or row["ci_low"] - 1e-9 <= row[value] <= row["ci_high"] + 1e-9
    for method in ("in_the_large", "slope"):
        update = recalibrate(sample, imputations[0][0], method)
        assert update.note if update.intercept is None else np.isfinite(update.intercept)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sample([1, np.nan], [0, 1], 10), "'time' is nan in row 2"),
        (lambda: Sample([-1, 2], [0, 1], 10), "'time' is -1.0 in row 1"),
        (lambda: Sample([1], [0, 1], 10), "'time' has 1 values for 2 people"),
        (lambda: Sample([1, 2], [0, 3], 10), "'status' is 3 in row 2"),
        (lambda: Sample([1, 2], [0, 1], 0), "The horizon is 0"),
        (lambda: Sample([1, 2], [0, 1], 10, weight=[1, -2]), "'weight' is -2.0 in row 2"),
        (lambda: Sample([1, 2], [0, 1], 10, cluster=["a", None]), "'cluster' is None in row 2"),
        (lambda: run(Sample([1, 2], [0, 1], 10), [0.1, np.nan]), "'the risk from m' is nan in row 2"),
        (
            lambda: validation_statistics("v", Sample([1], [0], 10), [], {"g": np.array([0])}),
            "Give true or false",
        ),
        (lambda: Options(risk_groups=1), "risk_groups is 1"),
        (lambda: Options(hosmer_lemeshow_df=0), "hosmer_lemeshow_df is 0"),
    ],
)
def test_bad_input_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()

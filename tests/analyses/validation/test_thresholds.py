"""Thresholds, reclassification and their indices, on cases worked on paper."""

import numpy as np
import pytest

from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.stats.sample import Prediction, Sample
from tests.analyses.validation.samples import by_metric, draw, run, true_risk

# The second is censored with six at risk, so those after them have weight 6 / 5.
# The fourth dies of another cause.
SAMPLE = Sample(np.array([1, 2, 3, 4, 12, 12, 12]), np.array([1, 0, 1, 2, 0, 0, 0]), 10)
NEW, OLD = np.array([0.3, 0.3, 0.1, 0.25, 0.2, 0.1, 0.05]), np.array([0.1, 0.3, 0.1, 0.1, 0.3, 0.3, 0.05])


def compared(thresholds=(0.2,)):
    predictions = [Prediction("new", NEW, crude=True), Prediction("old", OLD, crude=True)]
    return validation_statistics(
        "v", SAMPLE, predictions, {"all": np.ones(7, bool)}, Options(thresholds=thresholds)
    )


def test_accuracy_on_paper():
    found = by_metric(compared(), "thresholds", model="new")
    assert {metric: row["estimate"] for metric, row in found.items()} == pytest.approx(
        {"above": 4 / 7, "sensitivity": 1 / 2.2, "specificity": 2 / 4, "ppv": 1 / 3.4, "npv": 2 / 3}
    )
    assert (found["above"]["people"], found["above"]["events"]) == (4, 1)


def test_the_indices_on_paper():
    found = by_metric(compared(), "model_differences")
    events, nonevents = 1 / 2.2, (1 - 1) / 4
    idi = 0.2 / 2.2 - (0.15 - 0.1 - 0.2) / 4
    wanted = {"nri_events": events, "nri_nonevents": nonevents, "nri": events + nonevents, "idi": idi}
    assert {metric: found[metric]["difference"] for metric in wanted} == pytest.approx(wanted)


def test_the_cross_table_on_paper():
    rows = compared()["reclassification"].select(
        "reference_class", "model_class", "people", "events", "observed_risk"
    )
    assert rows.rows() == [
        ("<0.2", "<0.2", 2, 1, 0.5),
        ("<0.2", "0.2+", 2, 1, 0.5),
        ("0.2+", "<0.2", 1, 0, 0),
        ("0.2+", "0.2+", 2, 0, 0),
    ]


def test_without_thresholds_there_is_an_idi_and_no_nri():
    tables = compared(())
    assert set(tables["model_differences"]["metric"]) == {"auc", "harrell_c", "brier", "idi"}
    assert tables["thresholds"].is_empty()
    assert tables["reclassification"].is_empty()


def test_a_share_of_all_or_none_has_the_exact_binomial_interval():
    sample = Sample(None, np.arange(50) < 10, 10, timed=False)
    found = by_metric(run(sample, np.full(50, 0.3), Options(thresholds=(0.1,))), "thresholds")
    # R's binom.test(10, 10) and binom.test(0, 40)
    assert [found["sensitivity"][c] for c in ("estimate", "ci_low", "ci_high")] == pytest.approx(
        [1, 0.6915029, 1]
    )
    assert [found["specificity"][c] for c in ("estimate", "ci_low", "ci_high")] == pytest.approx(
        [0, 0, 0.0880973]
    )
    assert (found["npv"]["estimate"], found["npv"]["note"]) == (None, "Nobody is below the threshold.")


def test_imputations_are_combined_on_the_logit_scale_unless_one_reaches_a_limit():
    x, time, status = draw(np.random.default_rng(1), 800)
    sample, options = Sample(time, status, 10), Options(thresholds=(0.2,))

    def sensitivities(*shifts):
        each = [run(sample, true_risk(x + shift), options) for shift in shifts]
        return [
            by_metric(tables, "thresholds")["sensitivity"] for tables in (*each, combine_imputations(each))
        ]

    low, high, combined = sensitivities(0, 0.2)
    odds = [row["estimate"] / (1 - row["estimate"]) for row in (low, high, combined)]
    assert odds[2] == pytest.approx(np.sqrt(odds[0] * odds[1]))
    assert combined["se"] > max(low["se"], high["se"])
    low, high, combined = sensitivities(0, 5)
    assert (high["estimate"], combined["ci_low"], combined["ci_high"]) == (1, low["ci_low"], 1)

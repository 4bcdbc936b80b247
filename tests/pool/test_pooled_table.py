"""The table `pooled`, and its blocks in a report."""

from math import exp, log

import polars as pl
import pytest

from cohortrisk.analyses.validation.meta_analysis import POOLED, pooled_statistics
from cohortrisk.analyses.validation.report.pooled import pooled_blocks
from cohortrisk.report.document import Document, Section
from cohortrisk.report.study import rows_of
from cohortrisk.results import table
from tests.stats.test_meta_analysis import CASES, studies

BACK = {
    "auc": (lambda y: 1 / (1 + exp(-y)), lambda p: p * (1 - p), "logit"),
    "observed_expected": (exp, lambda ratio: ratio, "log"),
    "calibration_slope": (float, lambda _: 1, "linear"),
}


def frame(case="ordinary", metric="auc", *others):
    back, stretch, _ = BACK[metric]
    rows = [
        {"estimate": back(y), "se": v**0.5 * stretch(back(y)), "people": 1000, "events": 50}
        for y, v in zip(*studies(case), strict=True)
    ]
    place = {"validation": "v", "model": "m", "group": "all", "metric": metric}
    found = table("validation", [place | row for row in [*rows, *others]])
    return found.with_columns(study=pl.format("s{}", pl.int_range(pl.len())))


def pooled_table(studies):
    return pooled_statistics(studies)[0]


@pytest.mark.parametrize("metric", BACK)
def test_each_metric_is_pooled_on_its_scale(metric):
    (row,), expected, (back, _, scale) = (
        pooled_table(frame(metric=metric)).to_dicts(),
        CASES["ordinary"],
        BACK[metric],
    )
    for name in ("estimate", "ci_low", "ci_high", "prediction_low", "prediction_high"):
        assert row[name] == pytest.approx(back(expected[name]))
    assert (row["tau2"], row["i2"]) == pytest.approx((expected["tau2"], expected["i2"]))
    assert [row[name] for name in ("scale", "studies", "people", "events", "note")] == [
        scale,
        6,
        6000,
        300,
        None,
    ]


def test_studies_that_cannot_be_used_are_named_and_not_counted():
    given = frame(
        "ordinary", "auc", {"_hidden": True}, {"people": 9}, {"estimate": 1.0, "se": 0.1, "people": 7}
    )
    (row,) = pooled_table(given).to_dicts()
    assert (row["studies"], row["people"]) == (6, 6000)
    assert log(row["estimate"] / (1 - row["estimate"])) == pytest.approx(CASES["ordinary"]["estimate"])
    assert row["note"] == (
        "Left out (hidden to protect a small count): s6. Left out (no estimate): s7. "
        "Left out (no standard error): s8."
    )
    weights = pooled_statistics(given)[1]["weight"]
    assert (weights[0], weights.null_count()) == (pytest.approx(100 * CASES["ordinary"]["first_weight"]), 3)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("identical", "no width"),
        ("no_heterogeneity", "narrower than the common-effect"),
        ("two_studies", "do not rely on the prediction interval"),
        ("flat", "more than one peak"),
    ],
)
def test_a_number_that_would_mislead_is_kept_with_a_note(case, words):
    (row,) = pooled_table(frame(case, "calibration_slope")).to_dicts()
    assert words in row["note"]
    assert row["prediction_high"] == pytest.approx(CASES[case]["prediction_high"])


def test_one_study_is_no_pool_and_none_counts_twice():
    (row,) = pooled_table(frame().head(1)).to_dicts()
    assert (row["studies"], row["estimate"], row["note"]) == (1, None, "Pooling needs two studies or more.")
    with pytest.raises(ValueError, match="count twice"):
        pooled_table(pl.concat([frame(), frame()]))


def test_net_and_crude_outcomes_are_pooled_apart():
    given = frame().with_columns(risk_type=pl.Series(["net"] * 4 + ["crude"] * 2))
    assert pooled_table(given).select("risk_type", "studies").rows() == [("net", 4), ("crude", 2)]


def test_its_own_rule_of_suppression_fails_closed():
    hidden = POOLED.suppression({"pooled": pooled_table(frame())}, 5)["pooled"]
    assert hidden.select("estimate", "people", "tau2").rows() == [(None, None, None)]


def test_the_report_has_a_table_and_a_plot_of_each_metric():
    given = pl.concat(
        [frame("ordinary", "auc", {"_hidden": True}), frame("two_studies", "observed_expected")]
    )
    blocks = pooled_blocks(*map(rows_of, pooled_statistics(given)), "v", "Title", str.upper)
    document = Document("", "", "", [Section("s", "S", blocks)])
    ((heading, auc, _),) = (one.lines for one in document.tables)
    assert (heading.label, auc.label, auc.cells[0].text) == ("M", "AUC", "6")
    assert auc.cells[2].numbers[0].value == pytest.approx(BACK["auc"][0](CASES["ordinary"]["estimate"]))
    assert [one.name for one in document.figures] == ["forest-v-auc", "forest-v-observed_expected"]
    chart = document.figures[0].chart
    assert (chart.labels[6], chart.columns[3].texts[6]) == ("s6", "*")

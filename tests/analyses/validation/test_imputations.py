import math

import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy import stats
from scipy.special import expit, logit

from cohortrisk.analyses.validation.imputations import combine_imputations
from cohortrisk.results import table
from cohortrisk.stats.rubin import pooled_chi_square_p, rubin
from cohortrisk.stats.sample import Sample
from tests.analyses.validation.samples import by_metric, draw, run, true_risk

RNG = np.random.default_rng(1)
X, TIME, STATUS = draw(RNG, 800)
SAMPLE = Sample(TIME, STATUS, 10)
RISKS = [true_risk(X + RNG.normal(0, 0.5, 800)) for _ in range(3)]
EACH = [run(SAMPLE, risk) for risk in RISKS]


def test_rubins_rules_on_paper():
    # Within 1, between 1 × (1 + 1/3), so 4/7 of the variance is from missing values.
    df = 2 / (4 / 7) ** 2
    assert rubin([1, 2, 3], [1, 1, 1]) == pytest.approx((2, math.sqrt(7 / 3), df))
    assert rubin([1, 2, 3], [1, 1, 1], 10)[2] == pytest.approx(1 / (1 / df + 1 / (11 / 13 * 10 * 3 / 7)))


def test_rubins_rules_against_mitools():
    # mitools 2.4: MIcombine(list(0.3, 0.5, 0.45, 0.2), list(0.04, 0.05, 0.03, 0.06), df.complete = Inf)
    found = rubin([0.3, 0.5, 0.45, 0.2], np.sqrt([0.04, 0.05, 0.03, 0.06]).tolist())
    assert found == pytest.approx((0.3625, 0.26210287, 25.210883))


def test_the_d2_rule_on_paper():
    # The roots 3, 4, 5 have variance 1, so r = 4/3 and D2 = (50/3 / 2 - 2 × 4/3) / (7/3).
    assert pooled_chi_square_p([9, 16, 25], 2) == pytest.approx(stats.f.sf(17 / 7, 2, (7 / 4) ** 2))
    assert pooled_chi_square_p([9, 9], 2) == pytest.approx(stats.chi2.sf(9, 2))


def test_auc_is_pooled_on_the_logit_scale():
    value, se = np.array([[by_metric(t)["auc"][column] for t in EACH] for column in ("estimate", "se")])
    between = 4 / 3 * logit(value).var(ddof=1)
    total = np.mean((se / value / (1 - value)) ** 2) + between
    half = stats.t.ppf(0.975, 2 * (total / between) ** 2) * np.sqrt(total)
    row = by_metric(combine_imputations(EACH))["auc"]
    assert [row["ci_low"], row["estimate"], row["ci_high"]] == pytest.approx(
        expit(logit(value).mean() + np.array([-half, 0, half]))
    )


def test_a_survey_keeps_its_few_degrees_of_freedom():
    sample = Sample(TIME, STATUS, 10, cluster=np.arange(800) % 6)
    row = by_metric(combine_imputations([run(sample, risk) for risk in RISKS]))["calibration_slope"]
    assert (row["ci_high"] - row["estimate"]) / row["se"] > stats.t.ppf(0.975, 5)


def test_what_imputation_does_not_touch_is_unchanged():
    assert by_metric(combine_imputations(EACH))["observed_risk"] == pytest.approx(
        by_metric(EACH[0])["observed_risk"]
    )
    for name, frame in combine_imputations([EACH[0], EACH[0]]).items():
        assert_frame_equal(frame, EACH[0][name], check_exact=True)


def test_curves_and_groups_are_averaged():
    pooled = combine_imputations(EACH)
    for name, column in (
        ("roc_curves", "true_positive_rate"),
        ("decision_curves", "net_benefit"),
        ("calibration_curves", "observed_risk"),
        ("risk_groups", "observed_risk"),
    ):
        mean = np.mean([tables[name][column].to_numpy() for tables in EACH], axis=0)
        assert pooled[name][column].to_numpy() == pytest.approx(mean)
    assert pooled["risk_distribution"]["people"].sum() == 800
    widths = [(t["risk_groups"]["ci_high"] - t["risk_groups"]["ci_low"]).mean() for t in (pooled, *EACH)]
    assert widths[0] > max(widths[1:])


def test_an_imputation_without_the_statistic_empties_it():
    pooled = combine_imputations([*EACH[:2], run(SAMPLE, np.full(800, 0.3))])
    row = by_metric(pooled)["calibration_slope"]
    assert row["estimate"] is None
    assert row["note"] == "Everyone has the same predicted risk. Not estimable in every imputation."
    assert pooled["calibration_curves"].is_empty()
    assert pooled["risk_groups"]["people"].sum() == 800
    assert set(pooled["risk_groups"]["note"]) == {"From the 2 of 3 imputations with 10 risk groups."}


def test_recalibrations_are_pooled():
    rows = [
        {"model": "m", "intercept": value, "intercept_se": 1.0, "slope": 1.0} for value in (1.0, 2.0, 3.0)
    ]
    pooled = combine_imputations([{"recalibrations": table("recalibrations", [row])} for row in rows])[
        "recalibrations"
    ]
    assert pooled.select("intercept", "intercept_se", "slope").row(0) == pytest.approx((2, (7 / 3) ** 0.5, 1))


def test_a_risk_group_whose_interval_cannot_be_pooled_says_why():
    def imputation(risk, high):
        row = {"validation": "v", "model": "m", "group": "all", "observed_risk": risk}
        return {"risk_groups": table("risk_groups", [row | {"ci_low": 0.01, "ci_high": high}])}

    row = combine_imputations([imputation(0.3, 0.9), imputation(0.5, 1.0)])["risk_groups"].row(0, named=True)
    assert (row["observed_risk"], row["ci_high"]) == (0.4, None)
    assert row["note"].startswith("No interval")

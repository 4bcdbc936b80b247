"""How often intervals cover the truth and tests reject a true model.

`python -m tests.analyses.validation.simulations 2000` prints the tables of docs/methods/validation.md.
"""

import sys
from collections import defaultdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.metrics.calibration_tests import calibration_test, gnd, hosmer_lemeshow
from cohortrisk.analyses.validation.metrics.differences import discrimination_slope
from cohortrisk.analyses.validation.metrics.recalibration import recalibrate
from cohortrisk.analyses.validation.metrics.reclassification import (
    net_reclassification,
    reclassification_rows,
)
from cohortrisk.analyses.validation.metrics.risk_groups import risk_groups
from cohortrisk.analyses.validation.metrics.smooth_calibration import smooth_calibration
from cohortrisk.analyses.validation.metrics.thresholds import risk_classes, threshold_rows
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.wald import LINEAR
from tests.analyses.cohorts import model_file, validation, weibull_cohort, with_exams
from tests.analyses.validation.samples import ESTIMATORS, SCALES, draw, true_risk

PEOPLE = 2000
THRESHOLDS = (0.3, 0.5)
SETTINGS = ("net", "crude", "survey", "yes/no")


def simulate(rng, setting, people=PEOPLE, censoring=0.04):
    """A survey has clusters of 40 that differ in hazard, 2 a stratum, and oversamples high x threefold."""
    if setting != "survey":
        x, time, status = draw(rng, people, censoring)
        if setting == "yes/no":
            return x, Sample(None, rng.random(people) < true_risk(x), 10, timed=False)
        return x, Sample(time, status, 10)
    cluster = np.arange(people * 3 // 2) // 60
    shift = rng.normal(0, 0.3, cluster[-1] + 1)[cluster]
    x, time, status = draw(rng, len(cluster), censoring, shift)
    weight = np.where(x > 0, 1, 3)
    kept = rng.random(len(x)) < 1 / weight
    return x[kept], Sample(time, status, 10, weight, cluster // 2, cluster).take(kept)


def statistics(rng, setting, people):
    """Cells for a model that overstates risk and its spread, and for its difference from a noisy one."""
    x, sample = simulate(rng, setting, people)
    crude = setting == "crude"
    model = Prediction("m", true_risk(1.2 * np.clip(x, -3, 3) + 0.5, crude), crude)
    scored = rank(sample, model)
    # The same order of people, with other risks.
    noisy = true_risk(0.5 * rng.normal(size=len(x)), crude) / 2 + scored.risk / 2
    other = type(scored)(scored.follow_up, noisy, np.argsort(noisy), np.sort(noisy))
    wanted = [metric for metric in ESTIMATORS if sample.timed or not metric.endswith("_c")]
    estimates = {metric: ESTIMATORS[metric](scored) for metric in wanted}
    cells = {metric: estimate.cells(SCALES[metric]) for metric, estimate in estimates.items()}
    cells |= {row["metric"]: row for row in threshold_rows(scored, THRESHOLDS[:1])}
    differences = {
        f"{metric} difference": estimates[metric].minus(ESTIMATORS[metric](other))
        for metric in ("auc", "harrell_c", "brier")
        if metric in estimates
    }
    differences["idi"] = discrimination_slope(scored).minus(discrimination_slope(other))
    classes = risk_classes(scored, THRESHOLDS), risk_classes(other, THRESHOLDS)
    differences |= net_reclassification(scored.follow_up, *classes)
    cells |= {name: difference.cells(LINEAR) for name, difference in differences.items()}
    moved = list(reclassification_rows(scored.follow_up, *classes, "abc"))[5]
    cells["risk of those who move up"] = moved | {"estimate": moved["observed_risk"]}
    smooth = smooth_calibration(scored)
    curve = smooth.curve()
    names = {"estimate": "observed_risk", "ci_low": "ci_low", "ci_high": "ci_high"}
    cells["curve at 0.3"] = {key: np.interp(0.3, curve["risk"], curve[name]) for key, name in names.items()}
    update = recalibrate(sample, model, "slope")
    low, high = update.intercept + np.array([-1.96, 1.96]) * update.intercept_se
    return (
        cells | smooth.cells() | {"intercept": {"estimate": update.intercept, "ci_low": low, "ci_high": high}}
    )


def imputed_statistics(rng, people, missing=0.3):
    """A whole validation, with ten imputations of an input that is missing more often in the young."""
    cohort = weibull_cohort(rng.integers(2**32), people, noise=1)
    known = rng.random(people) >= missing * np.where(cohort.people["birth"].to_numpy() > -55, 1.5, 0.5)
    cohort = with_exams(cohort, x=pl.when(pl.Series(known)).then("x"))
    with TemporaryDirectory() as folder:
        models = [model_file(Path(folder), "m", x=-0.6), model_file(Path(folder), "other", x=-0.3, z0=0.2)]
        result = validation(
            cohort, models=models, thresholds=THRESHOLDS, impute=10, seed=int(rng.integers(2**31))
        )
    place = {"model": "m", "group": "all"}
    cells = {row["metric"]: row for row in result.validation.filter(**place).to_dicts() if row["df"] is None}
    cells |= {
        row["metric"]: row for row in result.thresholds.filter(**place, threshold=THRESHOLDS[0]).to_dicts()
    }
    for row in result.model_differences.filter(**place, reference="other").to_dicts():
        name = f"{row['metric']} difference" if row["metric"] in cells else row["metric"]
        cells[name] = row | {"estimate": row["difference"]}
    moved = result.reclassification.filter(**place, reference="other").row(5, named=True)
    return cells | {"risk of those who move up": moved | {"estimate": moved["observed_risk"]}}


def coverage(setting, replicates, population=200_000, people=PEOPLE):
    """The truth is each statistic's value in a very large sample, with nothing missing."""
    if setting == "imputed":
        rng = np.random.default_rng(len(SETTINGS))
        whole, sampled = (
            imputed_statistics(rng, population, missing=0),
            partial(imputed_statistics, rng, people),
        )
    else:
        rng = np.random.default_rng(SETTINGS.index(setting))
        whole, sampled = statistics(rng, setting, population), partial(statistics, rng, setting, people)
    covered = defaultdict(list)
    for _ in range(replicates):
        for metric, cells in sampled().items():
            given = cells.get("ci_low") is not None
            covered[metric].append(given and cells["ci_low"] <= whole[metric]["estimate"] <= cells["ci_high"])
    return {metric: float(np.mean(hits)) for metric, hits in covered.items()}


def size(setting, replicates, censoring, fitted, people=5000):
    """How often each test rejects the true model, or one fitted to the sample, at the 5% level."""
    rng, rejected = np.random.default_rng(7), []
    crude = setting == "crude"
    for _ in range(replicates):
        x, sample = simulate(rng, setting, people, censoring)
        model = Prediction("m", true_risk(x, crude), crude)
        if fitted:
            model = Prediction("m", recalibrate(sample, model, "slope").apply(model.risk), crude)
        scored = rank(sample, model)
        groups = risk_groups(scored)
        tests = (
            hosmer_lemeshow(scored, groups, fitted, None),
            gnd(scored, groups, fitted),
            calibration_test(scored, groups, fitted),
        )
        rejected.append([test["p_value"] < 0.05 for test in tests])
    return dict(zip(("hosmer_lemeshow", "gnd", "calibration_test"), np.mean(rejected, axis=0), strict=True))


def show(label, shares):
    print(f"{label}:", ", ".join(f"{name} {100 * share:.1f}" for name, share in shares.items()), flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1])
    for name, people in (*((name, PEOPLE) for name in SETTINGS), ("net", 250)):
        show(f"{name}, {people} people", coverage(name, count, 1_000_000, people))
    show(f"imputed, {PEOPLE} people", coverage("imputed", count // 4, 1_000_000))
    for name, rate in (("yes/no", 0), ("net", 0.02), ("net", 0.08), ("crude", 0.04), ("survey", 0.04)):
        for where in ("elsewhere", "here"):
            show(f"{name}, censoring {rate}, fitted {where}", size(name, count, rate, where == "here"))

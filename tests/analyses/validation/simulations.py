"""How often intervals cover the truth and tests reject a true model.

`python -m tests.analyses.validation.simulations 2000` prints the tables of docs/methods/validation.md.
"""

import sys
from collections import defaultdict

import numpy as np

from cohortrisk.analyses.validation.metrics.differences import paired_difference
from cohortrisk.analyses.validation.metrics.recalibration import recalibrate
from cohortrisk.analyses.validation.metrics.risk_groups import gnd, hosmer_lemeshow, risk_groups
from cohortrisk.analyses.validation.metrics.smooth_calibration import smooth_calibration
from cohortrisk.stats.ranked import rank
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.wald import chi_square_p
from tests.analyses.validation.samples import ESTIMATORS, SCALES, draw, true_risk

PEOPLE = 2000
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
    other = type(scored)(scored.follow_up, noisy, np.argsort(noisy))
    wanted = [metric for metric in ESTIMATORS if sample.timed or not metric.endswith("_c")]
    estimates = {metric: ESTIMATORS[metric](scored) for metric in wanted}
    cells = {metric: estimate.cells(SCALES[metric]) for metric, estimate in estimates.items()}
    for metric in ("auc", "brier"):
        difference = paired_difference(estimates[metric], ESTIMATORS[metric](other))
        cells[f"{metric} difference"] = difference | {"estimate": difference["difference"]}
    smooth = smooth_calibration(scored)
    curve = smooth.curve()
    names = {"estimate": "observed_risk", "ci_low": "ci_low", "ci_high": "ci_high"}
    cells["curve at 0.3"] = {key: np.interp(0.3, curve["risk"], curve[name]) for key, name in names.items()}
    update = recalibrate(sample, model, "slope")
    low, high = update.intercept + np.array([-1.96, 1.96]) * update.intercept_se
    return (
        cells | smooth.cells() | {"intercept": {"estimate": update.intercept, "ci_low": low, "ci_high": high}}
    )


def coverage(setting, replicates, population=200_000, people=PEOPLE):
    """The truth is each statistic's value in a very large sample."""
    rng = np.random.default_rng(SETTINGS.index(setting))
    truth = {metric: cells["estimate"] for metric, cells in statistics(rng, setting, population).items()}
    covered = defaultdict(list)
    for _ in range(replicates):
        for metric, cells in statistics(rng, setting, people).items():
            covered[metric].append(cells["ci_low"] <= truth[metric] <= cells["ci_high"])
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
        tests = hosmer_lemeshow(scored, groups, fitted, None), gnd(scored, groups, fitted)
        one_more_df = chi_square_p(tests[1]["estimate"], tests[1]["df"] + 1)
        rejected.append([p < 0.05 for p in (*(test["p_value"] for test in tests), one_more_df)])
    return dict(zip(("hosmer_lemeshow", "gnd", "gnd, one more df"), np.mean(rejected, axis=0), strict=True))


def show(label, shares):
    print(f"{label}:", ", ".join(f"{name} {100 * share:.1f}" for name, share in shares.items()), flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1])
    for name, people in (*((name, PEOPLE) for name in SETTINGS), ("net", 250)):
        show(f"{name}, {people} people", coverage(name, count, 1_000_000, people))
    for name, rate in (("yes/no", 0), ("net", 0.02), ("net", 0.08), ("crude", 0.04), ("survey", 0.04)):
        for where in ("elsewhere", "here"):
            show(f"{name}, censoring {rate}, fitted {where}", size(name, count, rate, where == "here"))

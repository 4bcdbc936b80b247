"""Values from survival, riskRegression, pROC, survey and cmprsk, made by reference/make_reference.R.

Set R_REFERENCE to a folder in which that script has drawn other samples, to test those instead.
"""

import os
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from cohortrisk.analyses.validation.metrics.model_in_group import Options
from cohortrisk.analyses.validation.metrics.recalibration import recalibrate
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.stats.sample import Prediction, Sample

FOLDER = Path(os.environ.get("R_REFERENCE", Path(__file__).parent / "reference"))
PEOPLE = pl.read_csv(FOLDER / "people.csv", infer_schema_length=None)
VALUES = pl.read_csv(FOLDER / "values.csv", infer_schema_length=None).rows()
DESIGNS = {
    "survey": ("weight", "stratum", "cluster"),
    "strata": ("weight", "stratum"),
    "weights": ("weight",),
}


@cache
def given(name, words):
    people = {column.name: column.to_numpy() for column in PEOPLE.filter(sample=name)}
    design = {column: people[column] for column in DESIGNS.get(words[0], ())}
    time, status = people["exact" if "exact" in words else "time"], people["status"]
    if "exact" in words:
        # riskRegression scales a variance by n / (n - 1). So do we once weights differ, however slightly.
        design = {"weight": 1 + 1e-12 * people["weight"]}
    if "binary" in words:
        sample = Sample(None, (status == 1) & (time <= 10), 10, timed=False, **design)
    else:
        sample = Sample(time, status, 10, **design)
    predictions = [Prediction(model, people[model], crude="crude" in words) for model in "ab"]
    members = people["female"] == 1 if "female" in words else np.ones(len(sample), bool)
    return sample, predictions, {"all": members}


@cache
def tables(name, words):
    return validation_statistics(
        "v", *given(name, words), Options(thresholds=(0.2, 0.4), compare_crude="crude" in words)
    )


def ours(name, case, metric):
    *words, model = case.split()
    found = tables(name, tuple(words))
    stem, _, last = metric.rpartition("_")
    if "@" in metric:
        metric, threshold = metric.split("@")
        rows = found["thresholds"].filter(model=model, metric=metric, threshold=float(threshold))
        return rows.select("estimate", "se").row(0)
    if metric == "moved_up":
        cell = found["reclassification"].filter(reference_class="0.2-<0.4", model_class="0.4+")
        return cell["observed_risk"].item(), None
    if last == "intercept" and stem != "logistic":
        sample, predictions, _ = given(name, tuple(words))
        return recalibrate(sample, predictions["ab".index(model)], stem).intercept, None
    if stem == "net_benefit":
        return found["decision_curves"].filter(model=model, threshold=float(last))["net_benefit"].item(), None
    if stem == "sensitivity":
        point = found["roc_curves"].filter(model=model, false_positive_rate=float(last))
        return point["true_positive_rate"].item(), None
    if last == "difference":
        return found["model_differences"].filter(model=model, metric=stem).select("difference", "se").row(0)
    return found["validation"].filter(model=model, metric=metric).select("estimate", "se").row(0)


def tolerance(case, metric):
    """Of a standard error. Two of R's treat the estimation of G differently."""
    if "exact" in case and metric.startswith("brier"):
        return 1e-4  # riskRegression's influence is the limiting one, and ours the exact derivative
    if "exact" in case and metric == "calibration_slope":
        return 5e-3  # cmprsk allows for estimating G, and we take it as known
    return 1e-6


@pytest.mark.parametrize(
    ("name", "case", "metric", "estimate", "se"), VALUES, ids=[" ".join(row[:3]) for row in VALUES]
)
def test_agrees_with_r(name, case, metric, estimate, se):
    value, error = ours(name, case, metric)
    assert value == pytest.approx(estimate, rel=1e-6)
    if se is not None:
        assert error == pytest.approx(se, rel=tolerance(case, metric))

"""Seeded samples, and short ways to read one result."""

import numpy as np
import polars as pl

from cohortrisk.analyses.validation.metrics.model_in_group import ModelInGroup, Options
from cohortrisk.analyses.validation.metrics.records import METRICS
from cohortrisk.analyses.validation.point_estimates import RESAMPLED, Followed
from cohortrisk.analyses.validation.statistics import validation_statistics
from cohortrisk.stats.sample import Prediction, Sample
from cohortrisk.stats.wald import Scale

EVENT_RATE, DEATH_RATE, HORIZON = 0.03, 0.02, 10


def draw(rng, people, censoring=0.04, shift=0.0, step=None):
    """Exponential events with hazard ratio e^(0.7 x + shift), deaths and censorings: x, time and status."""
    x = rng.normal(size=people)
    event = rng.exponential(size=people) / (EVENT_RATE * np.exp(0.7 * x + shift))
    death = rng.exponential(1 / DEATH_RATE, people)
    lost = rng.exponential(1 / censoring, people) if censoring else np.full(people, np.inf)
    times = np.stack([lost, event, death])
    time = times.min(axis=0)
    return x, np.ceil(time / step) * step if step else time, times.argmin(axis=0)


def true_risk(x, crude=False):
    rate = EVENT_RATE * np.exp(0.7 * x)
    both = rate + DEATH_RATE * crude
    return rate / both * -np.expm1(-both * HORIZON)


def run(sample, risk, options=None, **prediction):
    predictions = [Prediction("m", np.asarray(risk, dtype=float), **prediction)]
    return validation_statistics(
        "v", sample, predictions, {"all": np.ones(len(sample), bool)}, options or Options()
    )


def by_metric(tables, name="validation", **where):
    rows = tables[name].filter(pl.lit(True), **where)
    return {row["metric"]: row for row in rows.iter_rows(named=True)}


def metrics(time, status, risk, horizon=HORIZON, **prediction):
    return by_metric(run(Sample(np.array(time), np.array(status), horizon), risk, **prediction))


def point_values(sample, prediction, wanted=RESAMPLED):
    """Against the model's own kind of risk."""
    return Followed(sample).point_estimates(prediction, prediction.crude, wanted)


SCALES = {metric.name: metric.scale for metric in METRICS if isinstance(metric.scale, Scale)}
ESTIMATORS = {
    metric.name: lambda ranked, metric=metric: metric.estimate(ModelInGroup(ranked, together=False))
    for metric in METRICS
    if metric.name in SCALES
}

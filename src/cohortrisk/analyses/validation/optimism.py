"""How much a refit or a recalibration flatters itself on the people that it was fitted on.

Harrell FE, Lee KL, Mark DB. Stat Med 1996;15:361. In each bootstrap sample the model is made again, and

    optimism = (new model in the sample - new model in the cohort)
             - (old model in the sample - old model in the cohort).

The first line is Harrell's. The second averages 0 and carries most of the first one's noise, so taking it
away leaves the mean alone and makes few samples enough (a control variate).
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any, TypeVar

import numpy as np
import polars as pl

from cohortrisk.analyses.baseline.people import in_order
from cohortrisk.analyses.refit.config import FAMILIES, Refit
from cohortrisk.analyses.refit.equation import refit_equation
from cohortrisk.analyses.refit.fitter import Fitter, Outcomes
from cohortrisk.analyses.refit.fitting import completed_terms, fit_refit, fitter_of
from cohortrisk.analyses.refit.needs import refit_form
from cohortrisk.analyses.refit.predictors import Predictors
from cohortrisk.analyses.validation.anniversaries import at_horizon
from cohortrisk.analyses.validation.bootstrap import Bootstrap
from cohortrisk.analyses.validation.config import Validation
from cohortrisk.analyses.validation.evaluation import overlaps
from cohortrisk.analyses.validation.horizons import Reading
from cohortrisk.analyses.validation.metrics.recalibration import recalibrated_risk
from cohortrisk.analyses.validation.metrics.records import metric_named
from cohortrisk.analyses.validation.point_estimates import RESAMPLED, Followed
from cohortrisk.analyses.validation.predictions import imputations, sample_of, score_baseline
from cohortrisk.analyses.validation.sites import with_sites
from cohortrisk.messages import sentences
from cohortrisk.models.equation import Equation
from cohortrisk.results import table
from cohortrisk.stats.arrays import Floats, Integers
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.sample import EVENT, Prediction, Sample
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.ties import SLIVER

T = TypeVar("T")
Replicate = tuple[str, str, int, float | None]
Values = dict[str, float | None]

_RECALIBRATION_PARAMETERS = 2
_SCHEMA = {"model": pl.String, "metric": pl.String, "replicate": pl.Int64, "optimism": pl.Float64}


@dataclass(frozen=True)
class _Fitting:
    """What it takes to fit a refit again, and to score the validation's people with the result."""

    fitter: Fitter
    terms: Mapping[str, Floats]
    outcomes: Outcomes
    validation_terms: Mapping[str, Floats]
    people: int
    reading: Reading
    crude: bool

    def prediction(self, model: str, counts: Floats | None) -> Prediction:
        time, status, weight = self.outcomes.time, self.outcomes.status, self.outcomes.weight
        weight = np.ones(len(time)) if weight is None else weight
        weight = weight if counts is None else weight * counts
        rows = np.flatnonzero(weight)
        terms = {term: values[rows] for term, values in self.terms.items()}
        fit = self.fitter.fit_for_risks(terms, Outcomes(time[rows], status[rows], weight[rows]))
        risk = fit.risk(fit.location(self.validation_terms, self.people), self.reading.horizon)
        return Prediction(model, self.reading.apply(risk), self.crude)


def run_resamples(
    name: str,
    validation: Validation,
    baseline: pl.DataFrame,
    refits: Mapping[str, Refit],
    refit_baselines: Mapping[str, pl.DataFrame],
    replicates: range,
    min_count: int | None = None,
) -> pl.DataFrame:
    """model, metric, replicate and optimism, which is null if the replicate failed.

    A replicate depends on the seed and its own number alone. Replicates take the imputations in turn.
    """
    baseline, fitted_on = in_order(baseline), {own: in_order(rows) for own, rows in refit_baselines.items()}
    equations = {own: _equation(own, refits[own], rows, min_count) for own, rows in fitted_on.items()}
    scoring = score_baseline(name, validation, baseline, equations)
    if (people := scoring.people(baseline)).is_empty():
        return pl.DataFrame(schema=_SCHEMA)
    people, _ = at_horizon(with_sites(people, name, validation), validation.horizon)
    fitted_on = {
        own: r for own, r in fitted_on.items() if f"refit.{own}" in scoring.models and overlaps(people, r)
    }
    bootstrap, sample = Bootstrap([people, *fitted_on.values()]), sample_of(people, validation.horizon)
    wanted = validation.replicates(_events_per_parameter(sample, fitted_on, equations))
    replicates = range(replicates.start, min(replicates.stop, wanted))
    compare_crude = validation.compares_crude(scoring.any_crude)
    frames = _again(imputations, name, validation, baseline, scoring.models)
    forms = {own: refit_form(own, refits[own]) for own in fitted_on}
    predictors = {own: Predictors.of(own, forms[own], rows) for own, rows in fitted_on.items()}
    fitting_terms = {
        own: _again(completed_terms, own, refits[own], rows, predictors[own])
        for own, rows in fitted_on.items()
    }
    versions = max(len(scoring.risks), 1, *(refits[own].impute for own in fitted_on))
    rows: list[Replicate] = []
    for version in range(min(versions, replicates.stop)):
        frame = scoring.people(next(frames))
        fittings = {}
        for own, fitted in fitted_on.items():
            keys, model = refits[own], f"refit.{own}"
            fittings[model] = _Fitting(
                fitter_of(keys, forms[own]),
                next(fitting_terms[own])[1],
                Outcomes.of(fitted),
                predictors[own].values(frame),
                frame.height,
                scoring.readings[model] if keys.horizons else Reading(sample.horizon),
                FAMILIES[keys.family].risk_type == "crude",
            )
        given = scoring.predictions(version % len(scoring.risks))
        numbers = [number for number in replicates if number % versions == version]
        if numbers:
            rows += _replicates(validation, sample, given, fittings, bootstrap, numbers, compare_crude)
    return pl.DataFrame(rows, _SCHEMA, orient="row")


def _events_per_parameter(
    sample: Sample, fitted_on: Mapping[str, pl.DataFrame], equations: Mapping[str, Equation | None]
) -> float:
    """Of the model that has the fewest. Non-events count instead, if they are the rarer."""
    by_horizon = sample.time <= sample.horizon + SLIVER if sample.time is not None else True
    cases = int(np.count_nonzero((sample.status == EVENT) & by_horizon))
    events = min(cases, len(sample) - cases)
    ratios = [events / _RECALIBRATION_PARAMETERS]
    for own, rows in fitted_on.items():
        equation = equations[own]
        assert equation is not None
        covariance = next(iter(equation.file.parts.values())).covariance
        assert covariance is not None
        in_fit = rows.filter("event")["id"].n_unique()
        ratios.append(min(events, in_fit) / len(covariance.parameters))
    return min(ratios)


def _equation(name: str, refit: Refit, baseline: pl.DataFrame, min_count: int | None) -> Equation | None:
    refit = refit.model_copy(update={"engine": "newton"})
    try:
        return refit_equation(name, refit, baseline, fit_refit(name, refit, baseline, min_count))
    except FitError:
        return None


def _again(make: Callable[..., Iterator[T]], *arguments: Any) -> Iterator[T]:
    """Like itertools.cycle, but holding one imputation at a time."""
    while True:
        yield from make(*arguments)


def _replicates(
    validation: Validation,
    sample: Sample,
    given: list[Prediction],
    fittings: Mapping[str, _Fitting],
    bootstrap: Bootstrap,
    numbers: list[int],
    compare_crude: bool,
) -> Iterator[Replicate]:
    cohort = Followed(sample)
    originals = _develop(validation, cohort, given, fittings, [None] * len(fittings))
    apparent = {model: cohort.point_estimates(risks, compare_crude) for model, risks in originals.items()}
    orders = {model: np.argsort(old.risk) for model, old in originals.items()}
    for number in numbers:
        counts, *of_refits = bootstrap.counts(np.random.default_rng([validation.seed, number]))
        resample = Followed(
            replace(sample, weight=counts if sample.weight is None else counts * sample.weight)
        )
        remade = _develop(validation, resample, given, fittings, of_refits)
        for model, old in originals.items():
            optimism: Values = dict.fromkeys(RESAMPLED)
            if new := remade.get(model):
                optimism |= _optimism(
                    cohort, resample, old, new, orders[model], apparent[model], compare_crude
                )
            yield from ((model, metric, number, value) for metric, value in optimism.items())


def _develop(
    validation: Validation,
    sample: Followed,
    given: list[Prediction],
    fittings: Mapping[str, _Fitting],
    counts: Sequence[Floats | None],
) -> dict[str, Prediction]:
    """Everyone's risks from each refit and recalibration that these counts and weights allow."""
    made = {}
    for (model, fitting), times in zip(fittings.items(), counts, strict=True):
        with suppress(FitError):
            made[model] = fitting.prediction(model, times)
    for base in [*made.values(), *(p for p in given if p.model not in fittings)]:
        for method in validation.recalibrate:
            with suppress(NotEstimableError):
                risk = recalibrated_risk(sample.rank(base), method, base.risk)
                made[f"{base.model}.{method}"] = replace(base, risk=risk)
    return made


def _optimism(
    cohort: Followed,
    resample: Followed,
    old: Prediction,
    new: Prediction,
    order: Integers,
    apparent: Values,
    compare_crude: bool,
) -> Values:
    """If the new model ranks people in the old one's `order`, the statistics of rank have no optimism."""
    same_ranks = np.array_equal(np.sign(np.diff(old.risk[order])), np.sign(np.diff(new.risk[order])))
    optimism: Values = {
        name: 0.0
        for name in RESAMPLED
        if same_ranks and metric_named(name).of_ranks and apparent[name] is not None
    }
    metrics = [metric for metric in RESAMPLED if metric not in optimism]
    found = [
        people.point_estimates(risks, compare_crude, metrics)
        for people, risks in ((resample, new), (cohort, new), (resample, old))
    ]
    for metric in metrics:
        values = [value for estimates in (*found, apparent) if (value := estimates[metric]) is not None]
        if len(values) == 4:
            optimism[metric] = (values[0] - values[1]) - (values[2] - values[3])
    return optimism


def optimism_table(
    name: str, validation: Validation, statistics: pl.DataFrame, resamples: pl.DataFrame
) -> pl.DataFrame:
    """The `optimism` table, from the `validation` table and all the replicates, in any order."""
    found = resamples.rows_by_key(["model", "metric"], named=True)
    rows = []
    for row in statistics.filter(validation=name, group="all").to_dicts():
        if replicates := found.get((row["model"], row["metric"])):
            place = {key: row[key] for key in ("validation", "model", "group", "metric")}
            values = [replicate["optimism"] for replicate in replicates]
            rows.append(place | {"method": "bootstrap"} | _corrected(row["estimate"], values, validation))
    return table("optimism", rows)


def _corrected(
    apparent: float | None, replicates: list[float | None], validation: Validation
) -> dict[str, Any]:
    values = [value for value in replicates if value is not None]
    cells: dict[str, Any] = {"resamples": len(values), "apparent": apparent}
    if apparent is None:
        return cells | {"note": "There is no apparent value to correct."}
    failed = f"{len(replicates) - len(values)} of the {len(replicates)} bootstrap samples gave no value."
    if len(values) < len(replicates) / 2:
        return cells | {"note": f"{failed} That is too many: the model is unstable in these people."}
    optimism = fmean(values)  # Exact, so the order of the replicates cannot matter.
    note = sentences(
        failed if len(values) < len(replicates) else None,
        "Imputation is not repeated within a bootstrap sample." if validation.impute else None,
    )
    if len(values) > 1:
        cells["simulation_se"] = stdev(values) / math.sqrt(len(values))
    return cells | {"optimism": optimism, "corrected": apparent - optimism, "note": note}

"""The Weibull family of refits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Self

import numpy as np

from cohortrisk.analyses.refit.fitter import LogRatio, Outcomes
from cohortrisk.models.refitted import weibull_keys
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.sample import EVENT
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.weibull.fit import Engine, ScaleForm, WeibullFit, fit_weibull


class WeibullRefit(WeibullFit):
    @property
    def parameters(self) -> int:
        return len(self.estimates)

    def log_ratios(self, term: str) -> dict[str, LogRatio]:
        """The time ratio is exp(b), and the hazard ratio exp(-b / sigma). A linked scale has neither."""
        if "theta1" in self.estimates:
            return {}
        both = [list(self.estimates).index(name) for name in (term, "theta0")]
        b, sigma = self.estimates[term], math.exp(self.estimates["theta0"])
        covariance, gradient = self.covariance[np.ix_(both, both)], np.array([-1, b]) / sigma
        return {
            "hazard_ratio": LogRatio(-b / sigma, math.sqrt(gradient @ covariance @ gradient)),
            "time_ratio": LogRatio(b, math.sqrt(covariance[0, 0])),
        }

    def pooled(self, fits: Sequence[Self], estimates: dict[str, float], covariance: Floats) -> Self:
        return replace(
            self,
            estimates=estimates,
            covariance=covariance,
            log_likelihood=fmean(fit.log_likelihood for fit in fits),
            theta1_chi2=float(estimates["theta1"] ** 2 / covariance[-1, -1])
            if "theta1" in estimates
            else None,
            engine="lifelines" if all(fit.engine == "lifelines" for fit in fits) else "newton",
            fitter=None,
        )

    def file_keys(self, expressions: Mapping[str, str], longest: float) -> dict[str, Any]:
        estimates = {expressions.get(name, name): value for name, value in self.estimates.items()}
        return weibull_keys(estimates, self.covariance, longest)


@dataclass(frozen=True)
class WeibullFitter:
    scale: ScaleForm
    engine: Engine

    def fit(self, terms: Mapping[str, Floats], outcomes: Outcomes, design: Design | None) -> WeibullRefit:
        event = outcomes.status == EVENT
        fit = fit_weibull(terms, outcomes.time, event, self.scale, self.engine, outcomes.weight, design)
        return WeibullRefit(**vars(fit))

    def fit_for_risks(self, terms: Mapping[str, Floats], outcomes: Outcomes) -> WeibullRefit:
        return replace(self, engine="newton").fit(terms, outcomes, None)

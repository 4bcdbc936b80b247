"""Cox's partial likelihood at one value of the coefficients, with its derivatives and residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.censoring_weights import CensoringWeights
from cohortrisk.stats.newton import Point, linear_combination, moments
from cohortrisk.stats.regression import Covariates
from cohortrisk.stats.risk_sets import RiskSets


@dataclass(frozen=True)
class PartialLikelihood:
    """Where a method takes `along`, each case's term is multiplied by it. It is a function of time."""

    sets: RiskSets
    covariates: Covariates
    censoring: CensoringWeights | None
    """If residuals are to allow for the estimation of Fine and Gray's weights."""
    coefficients: Floats
    hazard: Floats
    """By row: the weight times the relative hazard."""
    at_risk: Floats
    """By case: the sum of `hazard` over the risk set."""
    means: list[Floats]
    """By case: each centred covariate's mean over the risk set, weighted by `hazard`."""

    @classmethod
    def at(
        cls,
        coefficients: Floats,
        sets: RiskSets,
        covariates: Covariates,
        censoring: CensoringWeights | None = None,
    ) -> Self | None:
        """None if the coefficients are too large to work with."""
        hazard = covariates.relative_hazard(coefficients, sets.data)
        if hazard is None:
            return None
        at_risk = sets.total(lambda rows: hazard[rows])
        if not (at_risk > 0).all():
            return None

        def mean(k: int) -> Floats:
            return sets.total(lambda rows: covariates.one(k, rows) * hazard[rows]) / at_risk

        means = [mean(k) for k in range(len(coefficients))]
        return cls(sets, covariates, censoring, coefficients, hazard, at_risk, means)

    @property
    def jump(self) -> Floats:
        """By case: the step of the baseline cumulative hazard, at the covariates' centre."""
        return np.asarray(self.sets.weight / self.at_risk)

    def point(self) -> Point[tuple[Self, Floats]]:
        """For Newton's method, which ends with this and the last step from it."""
        sets = self.sets
        linear = linear_combination(self.coefficients, self.covariates.at(sets.cases))
        log_likelihood = dot(sets.data.weight_at(sets.cases), linear) - dot(sets.weight, np.log(self.at_risk))
        return Point(log_likelihood, self.score(), self.information(), lambda step: (self, step))

    def score(self, along: Floats | float = 1) -> Floats:
        sets = self.sets
        own, shared = sets.data.weight_at(sets.cases) * along, sets.weight * along
        pairs = zip(self.covariates.at(sets.cases), self.means, strict=True)
        return np.array([dot(own, x) - dot(shared, mean) for x, mean in pairs])

    def information(self, along: Floats | float = 1) -> Floats:
        expected = self._expected(along)
        second = sum(
            moments(expected[block], self.covariates.at(block))[2] for block in blocks(len(expected))
        )
        return np.asarray(second - moments(self.sets.weight * along, self.means)[2])

    def _expected(self, along: Floats | float) -> Floats:
        """By row: the weighted number of events that the model expects."""
        expected = self.sets.exposure(self.jump * along)
        expected *= self.hazard
        return expected

    def score_residuals(self, along: Floats | float = 1) -> Floats:
        """A row for each covariate, with each person's weighted share of its score (Lin and Wei, 1989)."""
        sets, data, jump, expected = self.sets, self.sets.data, self.jump * along, self._expected(along)
        own = data.weight_at(sets.cases) * along
        residuals = np.empty((len(self.means), data.size))
        for k, mean in enumerate(self.means):
            residual = sets.exposure(jump * mean)
            for block in blocks(len(residual)):
                residual[block] *= self.hazard[block]
                residual[block] -= expected[block] * self.covariates.one(k, block)
            residual[sets.cases] += own * (
                self.covariates.one(k, sets.cases) - sets.tied_total(mean) / sets.tied
            )
            if self.censoring:
                dead = self.hazard[sets.dead]
                products = [(dead * self.covariates.one(k, sets.dead), jump), (-dead, jump * mean)]
                residual += self.censoring.influence(sets, products)
            residuals[k] = data.by_person(residual)
            del residual
        return residuals

    def steps_by(self, time: float) -> Floats:
        """By case: `jump`, or 0 if it comes after that time."""
        if self.sets.data.stratum is not None:
            raise ValueError("A stratified model has no single baseline hazard.")
        return self.jump * (self.sets.data.stop[self.sets.cases] <= time)

    def _drift(self, steps: Floats) -> Floats:
        """How fast the log of the sum of these steps falls with each coefficient."""
        return np.array([dot(steps, mean) for mean in self.means]) / float(steps.sum())

    def log_cumulative_hazard(self, time: float, step: Floats) -> float:
        """The baseline by that time, with every covariate at 0, after one more short step of Newton's."""
        steps = self.steps_by(time)
        at_centre = float(np.log(steps.sum())) - dot(self._drift(steps), step)
        return at_centre - dot(self.coefficients + step, self.covariates.centre)

    def log_cumulative_hazard_influence(self, time: float, slopes: Sequence[Floats] | Floats) -> Floats:
        """Each person's influence on that, given their influences on the coefficients."""
        sets, steps = self.sets, self.steps_by(time)
        influence = -self.hazard * sets.exposure(steps / self.at_risk)
        influence[sets.cases] += (
            sets.data.weight_at(sets.cases) * sets.tied_total(steps / sets.weight) / sets.tied
        )
        if self.censoring:
            influence += self.censoring.influence(sets, [(self.hazard[sets.dead], steps / self.at_risk)])
        through_slopes = linear_combination(self._drift(steps) + self.covariates.centre, list(slopes))
        return sets.data.by_person(influence) / float(steps.sum()) - through_slopes

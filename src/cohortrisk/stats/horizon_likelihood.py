"""`PartialLikelihood` for a validation's column or two, in one pass that keeps nothing for each person.

It sums every product of two columns over the risk sets, which would not suit a model of many terms.
"""

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.newton import inverted, linear_combination
from cohortrisk.stats.regression import LARGEST_LOG_HAZARD
from cohortrisk.stats.survival_data import Rows


class HorizonLikelihood:
    """The partial likelihood at one value of the coefficients. Raises OverflowError if they are too large."""

    def __init__(self, coefficients: Floats, follow_up: FollowUp, columns: list[Floats]) -> None:
        self._coefficients, self._follow_up, self._columns = coefficients, follow_up, columns
        size, cases, sets = len(columns), follow_up.cases, follow_up.risk_sets
        self._pairs = [(j, k) for j in range(size) for k in range(j + 1)]
        totals = sets.totals(self._products, 1 + size + len(self._pairs))
        self._at_risk = totals[0].copy()
        if not self._at_risk.min() > 0:
            raise OverflowError
        self._means = totals[1 : 1 + size] / self._at_risk
        self._jump = sets.weight / self._at_risk
        """By case: the step of the baseline cumulative hazard."""
        own = follow_up.weight[cases]
        observed = np.array([dot(own, column[cases]) for column in columns])
        expected = np.einsum("ji,i->j", totals[1:], self._jump)
        self.log_likelihood = dot(coefficients, observed) - dot(sets.weight, np.log(self._at_risk))
        self.score: Floats = observed - expected[:size]
        self.information = np.empty((size, size))
        for (j, k), second in zip(self._pairs, expected[size:], strict=True):
            of_means = dot(self._means[j] * sets.weight, self._means[k])
            self.information[j, k] = self.information[k, j] = second - of_means

    def _hazard(self, rows: Rows, columns: list[Floats], out: Floats) -> Floats:
        """The weight times the relative hazard of these people, whose columns are given."""
        linear = linear_combination(self._coefficients, columns)
        if not max(linear.max(), -linear.min()) < LARGEST_LOG_HAZARD:
            raise OverflowError
        np.exp(linear, out=out)
        if self._follow_up.design.weighted:
            out *= self._follow_up.weight[rows]
        return out

    def _products(self, rows: Rows) -> Floats:
        """The hazard, then that times each column, and times each pair of columns."""
        columns = [column[rows] for column in self._columns]
        products = np.empty((1 + len(columns) + len(self._pairs), len(columns[0])))
        hazard = self._hazard(rows, columns, products[0])
        for row, column in enumerate(columns, 1):
            np.multiply(hazard, column, out=products[row])
        for row, (j, k) in enumerate(self._pairs, 1 + len(columns)):
            np.multiply(products[1 + j], columns[k], out=products[row])
        return products

    def _drift(self) -> Floats:
        """How fast the log of the baseline cumulative hazard falls with each coefficient."""
        return np.asarray(np.einsum("ji,i->j", self._means, self._jump) / self._jump.sum())

    def log_cumulative_hazard(self, step: Floats) -> float:
        """The baseline at the horizon, after one more short step of Newton's."""
        return float(np.log(self._jump.sum())) - dot(self._drift(), step)

    def influences(self) -> list[Floats]:
        """Each person's influence on that, and then on each coefficient (Lin and Wei, 1989).

        Each is a combination of the score residuals, which for the first has the baseline's own added. The
        censoring weights are taken as known.
        """
        sets, jump, inverse = self._follow_up.risk_sets, self._jump, inverted(self.information)
        combinations = [-np.einsum("j,jk->k", self._drift(), inverse), *inverse]
        means = [linear_combination(row, list(self._means)) for row in combinations]
        means[0] -= 1 / (self._at_risk * jump.sum())
        influences, cumulative = [sets.exposure(jump * mean) for mean in means], sets.exposure(jump)
        for block in blocks(len(cumulative)):
            columns = [column[block] for column in self._columns]
            hazard = self._hazard(block, columns, np.empty(len(columns[0])))
            for influence, row in zip(influences, combinations, strict=True):
                influence[block] -= cumulative[block] * linear_combination(row, columns)
                influence[block] *= hazard
        cases = self._follow_up.cases
        own, columns = self._follow_up.weight[cases], [column[cases] for column in self._columns]
        for influence, row, mean in zip(influences, combinations, means, strict=True):
            influence[cases] += own * (linear_combination(row, columns) - sets.tied_mean(mean))
        return influences

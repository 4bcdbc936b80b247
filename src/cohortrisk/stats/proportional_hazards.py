"""The score test of proportional hazards (Grambsch and Therneau, 1994), as in R's cox.zph."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, sums_from
from cohortrisk.stats.cox import CoxRegression
from cohortrisk.stats.joint_tests import quadratic_form
from cohortrisk.stats.risk_sets import RiskSets
from cohortrisk.stats.sampling import Design
from cohortrisk.stats.survival_data import SurvivalData


@dataclass(frozen=True)
class TimeTrends:
    """The scores of each covariate times g(t), with their covariance given the fitted coefficients."""

    score: Floats
    covariance: Floats
    usable: list[int]

    def chi_square(self, columns: Sequence[int]) -> tuple[float, int] | None:
        """For those of these columns that have an estimate: the statistic and its degrees of freedom."""
        tested = [k for k in columns if k in self.usable]
        statistic = quadratic_form(self.score[tested], self.covariance[np.ix_(tested, tested)])
        return None if statistic is None else (statistic, len(tested))


def time_trends(fit: CoxRegression, design: Design | None) -> TimeTrends:
    """g is 1 - Kaplan-Meier just before t. With a design the covariance is a sandwich, unlike cox.zph's."""
    likelihood = fit.likelihood
    along = _risk_before(likelihood.sets)
    along -= along.mean()
    cross = likelihood.information(along)
    projection = np.einsum("ij,jk->ik", cross, fit.model_covariance)
    unadjusted = likelihood.information(along * along)
    if design is None:
        covariance = unadjusted - np.einsum("ij,kj->ik", projection, cross)
    else:
        residuals, influences = likelihood.score_residuals(along), fit.influences
        for block in blocks(residuals.shape[1]):
            residuals[:, block] -= np.einsum("jk,ki->ji", cross, influences[:, block])
        covariance = design.covariances(residuals)
    left = unadjusted.diagonal() - np.einsum("ij,ij->i", projection, cross)
    # A covariate that varies at only one time has no trend of its own.
    usable = [k for k in fit.kept if k not in fit.infinite and left[k] > 1e-8 * unadjusted[k, k] > 0]
    score = likelihood.score(along) - np.einsum("ij,j->i", cross, fit.last_step)
    return TimeTrends(score, covariance, usable)


def _risk_before(sets: RiskSets) -> Floats:
    """By case, from all the rows, with no strata, weights or competing deaths."""
    data = sets.data
    pooled = sets if data.stratum is None else RiskSets(SurvivalData(data.stop, data.status, data.start))
    leaving = np.bincount(pooled.last, minlength=pooled.size + 1)
    if pooled.first is not None:
        leaving -= np.bincount(pooled.first, minlength=pooled.size + 1)
    at_risk = sums_from(leaving)[1:-1]
    survival = np.cumprod(1 - pooled.per_time(np.ones(len(pooled.cases))) / at_risk)
    return np.asarray(1 - np.append(1, survival)[pooled.last[sets.cases] - 1])

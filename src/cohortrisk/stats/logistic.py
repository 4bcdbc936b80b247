"""Logistic regression of the outcome at the horizon, with inverse probability of censoring weights."""

import math

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.estimate import Estimate
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.newton import Point, inverted, linear_combination, maximise, moments

_LARGEST_LOG_ODDS = 700


def logistic_coefficient(
    follow_up: FollowUp, columns: list[Floats], start: Floats, offset: Floats | None = None
) -> Estimate:
    """The coefficient of the last column (Blanche, Holt and Scheike, 2023).

    With no censoring in a simple sample, this is an ordinary logistic regression with the likelihood's own
    standard error. Otherwise the error is a sandwich that allows for estimating the censoring curve.
    """
    follow_up.require_controls()
    weight, is_case = follow_up.known_weight, follow_up.is_case

    def evaluate(coefficients: Floats) -> Point[Estimate] | None:
        residual = np.empty(len(follow_up))
        log_likelihood, information = 0.0, np.zeros((len(columns), len(columns)))
        for block in blocks(len(follow_up)):
            part = [column[block] for column in columns]
            log_odds = linear_combination(coefficients, part)
            if offset is not None:
                log_odds += offset[block]
            if log_odds.max() > _LARGEST_LOG_ODDS:
                return None
            odds = np.exp(log_odds)
            risk = odds / (1 + odds)
            log_likelihood += dot(weight[block], is_case[block] * log_odds - np.log1p(odds))
            information += moments(weight[block] * risk / (1 + odds), part)[2]
            residual[block] = weight[block] * (is_case[block] - risk)

        def finish(step: Floats) -> Estimate:
            row = inverted(information)[-1]
            likelihood_holds = follow_up.design.simple and not len(follow_up.censored)
            return Estimate(
                float(coefficients[-1] + step[-1]),
                follow_up.design,
                lambda: follow_up.add_censoring_influence(residual * linear_combination(row, columns)),
                follow_up.note,
                model_se=math.sqrt(row[-1]) if likelihood_holds else None,
                too_few=follow_up.too_few_of_either,
            )

        score = np.array([dot(residual, column) for column in columns])
        return Point(log_likelihood, score, information, finish)

    return maximise(evaluate, start, len(follow_up.cases))

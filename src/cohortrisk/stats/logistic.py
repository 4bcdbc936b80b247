"""Logistic regression of the outcome at the horizon, with inverse probability of censoring weights."""

import math

import numpy as np

from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.estimate import Estimate
from cohortrisk.stats.follow_up import FollowUp
from cohortrisk.stats.newton import Point, inverted, maximise

_LARGEST_LOG_ODDS = 700


def logistic_coefficient(follow_up: FollowUp, column: Floats, start: Floats) -> Estimate:
    """The slope on the column or, if `start` has only an intercept, that with the slope held at 1.

    With no censoring in a simple sample, this is an ordinary logistic regression with the likelihood's own
    standard error. Otherwise the error is a sandwich that allows for estimating the censoring curve (Blanche,
    Holt and Scheike, 2023).
    """
    follow_up.require_controls()
    weight, is_case, size = follow_up.known_weight, follow_up.is_case, len(start)
    of_cases = weight[follow_up.cases]
    case_total, case_moment = float(of_cases.sum()), dot(of_cases, column[follow_up.cases])
    highest, lowest = column.max(), column.min()

    def evaluate(coefficients: Floats) -> Point[Estimate] | None:
        intercept, slope = coefficients[0], coefficients[1] if size > 1 else 1.0
        if intercept + max(slope * highest, slope * lowest) > _LARGEST_LOG_ODDS:
            return None
        log_likelihood = intercept * case_total + slope * case_moment
        score, information = np.zeros(size), np.zeros((size, size))
        for block in blocks(len(column)):
            x = column[block]
            odds = np.exp(intercept + slope * x)
            total = 1 + odds
            risk = odds / total
            log_likelihood -= dot(weight[block], np.log(total))
            residual, variance = weight[block] * (is_case[block] - risk), weight[block] * risk / total
            score[0] += residual.sum()
            information[0, 0] += variance.sum()
            if size > 1:
                score[1] += dot(residual, x)
                variance *= x
                information[1] += variance.sum(), dot(variance, x)
        information[0, 1:] = information[1:, 0]

        def finish(step: Floats) -> Estimate:
            row = inverted(information)[-1]

            def influence() -> Floats:
                direct = np.empty(len(column))
                for block in blocks(len(column)):
                    odds = np.exp(intercept + slope * column[block])
                    residual = weight[block] * (is_case[block] - odds / (1 + odds))
                    direct[block] = residual * (row[0] + row[1] * column[block] if size > 1 else row[0])
                return follow_up.add_censoring_influence(direct)

            likelihood_holds = follow_up.design.simple and not len(follow_up.censored)
            return Estimate(
                float(coefficients[-1] + step[-1]),
                follow_up.design,
                influence,
                follow_up.note,
                model_se=math.sqrt(row[-1]) if likelihood_holds else None,
                too_few=follow_up.too_few_of_either,
            )

        return Point(float(log_likelihood), score, information, finish)

    return maximise(evaluate, start, len(follow_up.cases))

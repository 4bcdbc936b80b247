"""The model of age and sex alone, which every validation fits so that the others have something to beat."""

from contextlib import suppress

import numpy as np

from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.stats.arrays import Floats
from cohortrisk.stats.cloglog import inverse_cloglog
from cohortrisk.stats.estimate import NotEstimableError
from cohortrisk.stats.horizon_regression import fit_cox
from cohortrisk.stats.ordering import hashed_order
from cohortrisk.stats.ranked import in_order_of_time
from cohortrisk.stats.sample import Prediction, Sample

DESCRIPTION = {
    "model": AGE_SEX,
    "title": "Age and sex alone",
    "citation": "Proportional hazards in age and sex, fitted to the people of each validation",
    "outcome": "That of the validation",
    "inputs": "sex, age",
    "ages": "any",
    "horizons": "that of the validation",
}


def age_sex(sample: Sample, age: Floats, female: Floats, crude: bool) -> Prediction:
    """ln(-ln(1 - risk)) = a + b age + c female, by Cox, Fine-Gray or binomial regression.

    Within a sex it ranks people by age. If one sex has no events, age stands alone. Raises NotEstimableError.
    """
    if not len(sample):
        raise NotEstimableError("Nobody is in this group.")
    rows, follow_up = in_order_of_time(sample, lambda design: hashed_order([age, female > 0, *design]))
    follow_up = follow_up if crude else follow_up.net()
    columns = [(x - x.mean()) / x.std() for x in (age, female) if np.ptp(x) > 1e-6]
    if not columns:
        raise NotEstimableError("Everyone has the same age and sex.")

    def fitted(columns: list[Floats]) -> Prediction:
        intercept, *slopes = fit_cox(follow_up, [x[rows] for x in columns], np.zeros(len(columns))).parameters
        log_hazard = intercept + sum(slope * x for slope, x in zip(slopes, columns, strict=True))
        return Prediction(AGE_SEX, inverse_cloglog(log_hazard), crude, fitted_here=True)

    with suppress(NotEstimableError):
        return fitted(columns)
    return fitted(columns[:1])

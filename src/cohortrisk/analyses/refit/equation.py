"""A fit as an equation that says whom it was fitted on, so that another cohort's outliers are flagged."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from cohortrisk import expressions, limits
from cohortrisk.analyses.baseline.characteristics import can_be_listed
from cohortrisk.analyses.baseline.exams import measures_in, visible
from cohortrisk.analyses.refit.config import Refit
from cohortrisk.analyses.refit.needs import refit_form
from cohortrisk.bands import number_label
from cohortrisk.expressions.frames import type_of
from cohortrisk.measures import MEASURES, column_of, name_of
from cohortrisk.models.equation import Equation
from cohortrisk.models.refitted import weibull_equation
from cohortrisk.stats.weibull.fit import WeibullFit


def refit_equation(
    name: str, refit: Refit, baseline: pl.DataFrame, fit: WeibullFit, cohort: str = ""
) -> Equation:
    """Its ages and ranges are those of the baseline, rounded outwards so that they show nobody's value."""
    form, age = refit_form(name, refit), baseline["age"].to_numpy()
    low, high = form.ages or (-math.inf, math.inf)
    return weibull_equation(
        f"refit.{name}",
        title=refit_title(name, refit),
        citation=f"Fitted {credit(cohort)}",
        outcome=refit.outcome,
        ages=(max(low, math.floor(age.min())), min(high, math.floor(age.max()) + 1)),
        longest_horizon=_rounded_up(baseline["time"].to_numpy().max()),
        terms=fit.terms,
        coefficients=[fit.estimates[term] for term in ("intercept", *fit.terms)],
        theta0=fit.estimates["theta0"],
        theta1=fit.estimates.get("theta1"),
        covariance=fit.covariance,
        schema=visible(baseline),
        caveats=[f"Fitted without the term {term}: {note}." for term, note in left_out_notes(fit).items()],
        ranges={m: ends for m in measures_in(baseline) if (ends := _range(baseline[column_of(m)]))},
        levels={
            name_of(column): seen
            for column in ("sex", *map(column_of, measures_in(baseline)))
            if (seen := _levels(baseline[column], fit.terms))
        },
    )


def _rounded_up(longest: float) -> float:
    """To three digits, so that follow-up which was capped at 3,650 days covers ten years."""
    step = 10.0 ** (math.floor(math.log10(longest)) - 2)
    return float(number_label(math.ceil(round(longest / step, 6)) * step))


def refit_title(name: str, refit: Refit) -> str:
    like = refit_form(name, refit).like
    return refit.label or f"Refit {name}" + (f", like {like.about.id}" if like else "")


def credit(cohort: str) -> str:
    return f"by cohortrisk, to the data of: {cohort}" if cohort else "by cohortrisk"


def left_out_notes(fit: WeibullFit) -> dict[str, str]:
    """Each term that was left out, with the reason."""
    constant = {term: f"it was {number_label(value)} for everyone" for term, value in fit.constant.items()}
    return constant | {term: f"it was collinear with {' and '.join(x)}" for term, x in fit.aliased.items()}


def _levels(values: pl.Series, terms: Sequence[str]) -> list[str]:
    """The values that a category takes, unless they are all that it can take or might identify people."""
    if values.dtype.is_numeric():
        return []
    seen = values.unique().drop_nulls().cast(pl.String).sort().to_list()
    if known := type_of(values.name, values.dtype).levels:
        return seen if len(seen) < len(known) else []
    # Two spellings of one level in the model's file would make case count there, as it did not in the fit.
    named = Counter(text.lower() for text in expressions.texts_in(terms, "terms"))
    seen = sorted({level if named[level.lower()] > 1 else level.lower(): level for level in seen}.values())
    short = sum(map(len, seen)) <= limits.EXPRESSION_CHARACTERS // 4
    return seen if short and can_be_listed(len(seen), values.count()) else []


def _range(values: pl.Series) -> tuple[float, float] | None:
    known = MEASURES.get(values.name)
    if not values.dtype.is_numeric() or (known and known.kind != "number"):
        return None
    numbers = values.drop_nulls().to_numpy()
    if not len(numbers) or not 0 < np.ptp(numbers) < math.inf:
        return None
    step = 10.0 ** (math.floor(math.log10(np.ptp(numbers))) - 1)

    def outwards(value: float, whole: Callable[[float], int]) -> float:
        return float(number_label(whole(round(value / step, 9)) * step))

    return outwards(numbers.min(), math.floor), outwards(numbers.max(), math.ceil)

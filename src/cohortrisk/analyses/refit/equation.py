"""A fit as an equation that says whom it was fitted on, so that another cohort's outliers are flagged."""

import math
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np
import polars as pl

from cohortrisk import limits
from cohortrisk.analyses.baseline.characteristics import can_be_listed
from cohortrisk.analyses.baseline.exams import measures_in, visible
from cohortrisk.analyses.baseline.terms import spellings_in
from cohortrisk.analyses.refit.config import FAMILIES, Refit
from cohortrisk.analyses.refit.fitter import Fit
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.analyses.refit.needs import refit_form
from cohortrisk.bands import number_label
from cohortrisk.expressions.frames import type_of
from cohortrisk.measures import MEASURES, column_of, name_of
from cohortrisk.models.equation import Equation
from cohortrisk.models.refitted import refitted_equation


def refit_equation(
    name: str, refit: Refit, baseline: pl.DataFrame, pooled: Pooled, cohort: str = ""
) -> Equation:
    """Its ages and ranges are those of the baseline, rounded outwards so that they show nobody's value."""
    fit, predictors, age = pooled.fit, pooled.predictors, baseline["age"].to_numpy()
    low, high = refit_form(name, refit).ages or (-math.inf, math.inf)
    categories = {term.subject: term.has_level for term in predictors.terms if term.has_level}
    spellings, extension = spellings_in(predictors.terms, predictors.place), predictors.extension
    ranges = {m: ends for m in measures_in(baseline) if (ends := _range(baseline[column_of(m)]))}
    return refitted_equation(
        f"refit.{name}",
        fit.file_keys(predictors.expressions, _rounded_up(baseline["time"].to_numpy().max())),
        title=refit_title(name, refit),
        citation=f"Fitted {credit(cohort)}",
        outcome=refit.outcome,
        risk_type=FAMILIES[refit.family].risk_type,
        ages=(max(low, math.floor(age.min())), min(high, math.floor(age.max()) + 1)),
        schema=visible(baseline),
        caveats=[f"Fitted without the term {term}: {note}." for term, note in left_out_notes(fit).items()],
        ranges=ranges,
        typical={m: _median(baseline[column_of(m)], ranges[m]) for m in ranges if m not in categories},
        levels={
            name_of(column): seen
            for column in ("sex", *map(column_of, measures_in(baseline)))
            if name_of(column) not in categories and (seen := _levels(baseline[column], spellings))
        },
        categories=categories,
        extends=(extension.model, extension.horizon) if extension else None,
    )


def _rounded_up(longest: float) -> float:
    """To three digits, so that follow-up which was capped at 3,650 days covers ten years."""
    step = 10.0 ** (math.floor(math.log10(longest)) - 2)
    return float(number_label(math.ceil(round(longest / step, 6)) * step))


def refit_title(name: str, refit: Refit) -> str:
    form = refit_form(name, refit)
    like = f", like {form.like.about.id}" if form.like else ""
    extending = f", extending {form.extension.model.about.id}" if form.extension else ""
    return refit.label or f"Refit {name}{like}{extending}"


def credit(cohort: str) -> str:
    return f"by cohortrisk, to the data of: {cohort}" if cohort else "by cohortrisk"


def left_out_notes(fit: Fit) -> dict[str, str]:
    """Each term that was left out, with the reason."""
    constant = {
        term: "it did not vary among those at risk of any event"
        if value is None
        else f"it was {number_label(value)} for everyone"
        for term, value in fit.constant.items()
    }
    return constant | {term: f"it was collinear with {' and '.join(x)}" for term, x in fit.aliased.items()}


def _levels(values: pl.Series, spellings: Collection[str]) -> list[str]:
    """The values that a category takes, unless they are all that it can take or might identify people."""
    if values.dtype.is_numeric():
        return []
    seen = values.unique().drop_nulls().cast(pl.String).sort().to_list()
    if known := type_of(values.name, values.dtype).levels:
        return seen if len(seen) < len(known) else []
    # Two spellings of one level in the model's file would make case count there, as it did not in the fit.
    named = Counter(map(str.lower, spellings))
    spelt = {level.lower(): level for level in (*seen, *spellings) if named[level.lower()] < 2}
    seen = sorted({spelt.get(level.lower(), level) for level in seen})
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

    def outwards(value: float, whole: Callable[[float], int], step: float) -> float:
        return float(number_label(whole(round(value / step, 9)) * step))

    # Were the lowest rounded down to 0, values in a far larger unit would be within the range.
    lowest = numbers.min()
    finer = min(step, 10.0 ** math.floor(math.log10(lowest))) if lowest > 0 else step
    return outwards(lowest, math.floor, finer), outwards(numbers.max(), math.ceil, step)


def _median(values: pl.Series, ends: tuple[float, float]) -> float:
    """The lower of two middle values, so that a code stays one, rounded to three digits of the range."""
    middle = float(np.sort(values.drop_nulls().to_numpy())[(values.count() - 1) // 2])
    return round(middle, 2 - math.floor(math.log10(ends[1] - ends[0])))

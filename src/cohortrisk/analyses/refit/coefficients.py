"""The `coefficients` table of a refit."""

import math
from collections.abc import Iterator
from typing import Any

from cohortrisk.analyses.baseline.terms import Term
from cohortrisk.analyses.refit.config import FAMILIES, Refit
from cohortrisk.analyses.refit.equation import left_out_notes
from cohortrisk.analyses.refit.fitting import Pooled
from cohortrisk.analyses.refit.needs import Form
from cohortrisk.messages import sentences
from cohortrisk.stats.wald import LARGEST_LOG_RATIO, LINEAR
from cohortrisk.stats.weibull.fit import PARAMETERS
from cohortrisk.wording import listed, years

Row = dict[str, Any]


def coefficient_rows(refit: Refit, form: Form, pooled: Pooled) -> Iterator[Row]:
    """The intercept, the terms with each category's reference, and the family's other parameters."""
    fit, published, extension = pooled.fit, _published(refit, form), form.extension
    differs = published.keys() - set(PARAMETERS) != set(form.terms)

    def row(name: str, role: str, note: str | None = None) -> Row:
        other = "The published value is from a model with other terms."
        cells = _estimated(
            pooled, name, role == "term", note, other if differs and name in published else None
        )
        return {"term": name, "published": published.get(name), "_role": role} | cells

    own = [name for name in fit.estimates if name not in fit.terms]
    if "intercept" in own:
        yield row("intercept", "parameter")
    if extension:
        yield row(extension.term, "term", f"The risk is that at {years(extension.horizon)}.")
    for term in pooled.predictors.terms:
        if term.kind == "spline":
            yield from (row(column.name, "spline", _about_spline(term)) for column in term.columns)
            continue
        columns = {column.level: column.name for column in term.columns}
        for level in term.levels or [None]:
            if level in columns:
                yield row(columns[level], "term")
            elif level is not None:
                yield {"term": term.level_name(level), "_role": "reference", "note": "The reference level."}
    yield from (row(name, "parameter") for name in own if name != "intercept")


def _estimated(pooled: Pooled, name: str, has_ratios: bool, *notes: str | None) -> Row:
    fit = pooled.fit
    if why := left_out_notes(fit).get(name):
        return {"note": f"Left out: {why}."}
    estimate, k, df = fit.estimates[name], list(fit.estimates).index(name), pooled.df[name]
    se = math.sqrt(fit.covariance[k, k])
    low, high = LINEAR.interval(estimate, se, df)
    absorbed = {term: ["intercept"] for term, value in fit.constant.items() if value} | fit.aliased
    includes = " and ".join(other for other, into in absorbed.items() if name in into)
    cells: Row = {"estimate": estimate, "se": se, "ci_low": low, "ci_high": high}
    extreme = None
    for column, ratio in fit.log_ratios(name).items() if has_ratios else ():
        logs = (ratio.estimate, *LINEAR.interval(ratio.estimate, ratio.se, df))
        if max(map(abs, logs)) > LARGEST_LOG_RATIO:
            extreme = "Its ratio for one unit is too extreme to give. Centre or rescale the terms."
        else:
            cells |= zip((column, f"{column}_ci_low", f"{column}_ci_high"), map(math.exp, logs), strict=True)
    return cells | {
        "note": sentences(f"Includes the effect of {includes}." if includes else None, *notes, extreme)
    }


def _about_spline(term: Term) -> str:
    knots = listed(f"{knot:.6g}" for knot in term.knots)
    return f"Knots are at {knots}. The columns of a spline change together, so none has a ratio."


def _published(refit: Refit, form: Form) -> dict[str, float | None]:
    """Only an equation of the refit's own family has coefficients on its scale."""
    if form.like is None:
        return {}
    file = form.like.file
    if file.family == refit.family == "weibull":
        return {"intercept": file.intercept, **form.like.terms, "theta0": file.theta0, "theta1": file.theta1}
    is_alike = file.family == "cox" and file.risk_type == FAMILIES[refit.family].risk_type
    if refit.family == "weibull" or not is_alike or not form.like.has_one_list_of_terms:
        return {}
    (stratum,) = file.parts.values()
    return {} if stratum.recalibration else dict(form.like.terms)

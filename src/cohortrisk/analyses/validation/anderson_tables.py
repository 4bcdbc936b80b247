"""Two descriptions of the Framingham population in Anderson et al. 1991, repeated for the user's cohort."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl

from cohortrisk import expressions, results
from cohortrisk.models.model import Model
from cohortrisk.models.percentiles import AGE_CLASSES, HORIZON, PERCENTILES, published_percentiles
from cohortrisk.models.registry import load_equation
from cohortrisk.results import Tables
from cohortrisk.stats.arrays import Floats, blocks, dot
from cohortrisk.stats.cloglog import inverse_cloglog
from cohortrisk.stats.weibull.distribution import weibull_cloglog, weibull_scale

ENDPOINTS = ("chd", "mi", "chd_death", "stroke", "cvd", "cvd_death")
CORRELATION_HORIZON = 10
"""The paper does not say at which horizon it correlated u. This is that of its examples."""

_PRINTED_CORRELATIONS = {"anderson1991.stroke.sbp": 0.64, "anderson1991.stroke.dbp": 0.58}
"""With CHD. For the other endpoints the paper says only that they are above 0.95."""


def anderson_tables(name: str, models: Iterable[Model], people: pl.DataFrame) -> Tables:
    """`risk_percentiles` and `endpoint_correlations` for the validation `name`. People count equally.

    A CHD equation among `models` gets Table IV and its correlation with each other endpoint. Another of the
    paper's equations gets its correlation with CHD. People who are `in_order` give the same digits each time.
    """
    found = [re.fullmatch(rf"anderson1991\.({'|'.join(ENDPOINTS)})\.([sd]bp)", m.about.id) for m in models]
    percentiles, correlations = [], []
    for pressure in ("sbp", "dbp"):
        endpoints = {match[1] for match in found if match and match[2] == pressure}
        if not endpoints:
            continue
        chd = f"anderson1991.chd.{pressure}"
        others = [f"anderson1991.{e}.{pressure}" for e in ENDPOINTS[1:] if {e, "chd"} & endpoints]
        key = {"validation": name, "model": chd}
        wanted = [(chd, HORIZON), *((model, CORRELATION_HORIZON) for model in (chd, *others))]
        log_hazards, scored = _log_hazards(people, wanted), people.select("sex", "age")
        if not (known := np.isfinite(log_hazards[0])).all():
            log_hazards, scored = [u[known] for u in log_hazards], scored.filter(known)
        if "chd" in endpoints:
            percentiles += [key | row for row in _risk_percentiles(log_hazards[0], scored)]
        ages = scored["age"].to_numpy()
        correlations += [key | row for row in _endpoint_correlations(log_hazards[1:], others, ages)]
    tables = {"risk_percentiles": percentiles, "endpoint_correlations": correlations}
    return {table: results.table(table, rows) for table, rows in tables.items() if rows}


@np.errstate(all="ignore")
def _log_hazards(people: pl.DataFrame, wanted: Sequence[tuple[str, float]]) -> list[Floats]:
    """u for each equation and horizon. It is not finite for someone who lacks an input.

    The equations share most of their terms, so each is evaluated once, for some of the people at a time.
    """
    equations = {model: load_equation(model) for model, _ in wanted}
    terms = {model: equation.terms for model, equation in equations.items()}
    names = dict.fromkeys(name for equation in equations.values() for name in ("age", *equation.variables))
    inputs = people.with_columns(
        (pl.col(name) if name in people else pl.lit(None)).cast(pl.Float64).alias(name) for name in names
    )
    sexes = [(pl.col("sex") == sex).cast(pl.Float64).alias(sex) for sex in ("female", "male")]
    schema = inputs.clear().with_columns(sexes).schema
    places = {term: model for model, own in terms.items() for term in own}
    formulas = {term: expressions.number(term, schema, model) for term, model in places.items()}
    found = [np.empty(people.height) for _ in wanted]
    for rows in blocks(people.height, 4):
        some = inputs[rows].with_columns(sexes)
        values = {term: some.select(formula).to_series().to_numpy() for term, formula in formulas.items()}
        for (model, horizon), u in zip(wanted, found, strict=True):
            file = equations[model].file
            mu = np.full(some.height, file.intercept)
            for term, coefficient in terms[model].items():
                mu += coefficient * values[term]
            u[rows] = weibull_cloglog(horizon, mu, weibull_scale(mu, file.theta0, file.theta1))
    return found


def _risk_percentiles(log_hazard: Floats, people: pl.DataFrame) -> list[dict[str, Any]]:
    """Percentiles of six-year risk (R's type 7) by sex and five years of age from 30 to 74, as Table IV."""
    rows = []
    for sex in ("female", "male"):
        chosen = np.flatnonzero((people["sex"] == sex).to_numpy())
        risks, ages = inverse_cloglog(log_hazard[chosen]), people["age"].to_numpy()[chosen]
        for first, end in AGE_CLASSES:
            values = risks.compress((ages >= first) & (ages < end))
            if not len(values):
                continue
            values.sort()  # The percentiles are then found in a fraction of the time.
            row: dict[str, Any] = {"sex": sex, "age_class": f"{first}-{end - 1}", "people": len(values)}
            theirs = published_percentiles(sex, first)
            for percentile, value in zip(PERCENTILES, np.percentile(values, PERCENTILES), strict=True):
                row |= {f"p{percentile}": value, f"published_p{percentile}": theirs.get(percentile)}
            rows.append(row | {"horizon": HORIZON})
    return rows


def _endpoint_correlations(log_hazards: list[Floats], others: list[str], age: Floats) -> list[dict[str, Any]]:
    """Pearson correlations of the first u with the others, each as its residual on ln(age) and its square."""
    basis, people = _age_basis(age), len(age)
    corrected, *residuals = (_unit_residual(u, basis) for u in log_hazards)
    rows = []
    for other, second in zip(others, residuals, strict=True):
        row = {"other": other, "people": people, "published": _PRINTED_CORRELATIONS.get(other)}
        if corrected is not None and second is not None and people > len(basis) + 1:
            row["correlation"] = dot(corrected, second)
        rows.append(row)
    return rows


def _age_basis(age: Floats) -> list[Floats]:
    """Orthonormal columns that span 1, ln(age) and its square."""
    basis: list[Floats] = []
    log_age = np.log(age / 50)
    for power in range(3):
        if (column := _unit_residual(log_age**power, basis)) is not None:
            basis.append(column)
    return basis


def _unit_residual(values: Floats, basis: list[Floats]) -> Floats | None:
    """What the basis leaves of the values, in place and at length 1. None if it leaves only rounding."""
    size = dot(values, values)
    for column in basis:
        share = dot(column, values)
        for rows in blocks(len(values)):
            values[rows] -= share * column[rows]
    left = dot(values, values)
    return np.divide(values, math.sqrt(left), out=values) if left > 1e-20 * size else None

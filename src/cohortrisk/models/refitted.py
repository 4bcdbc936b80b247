"""A Weibull refit as an equation, which can be written as a model file and used on another cohort."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from cohortrisk import expressions
from cohortrisk.expressions.unit_columns import units_in
from cohortrisk.measures import DEMOGRAPHICS, MEASURES, column_of
from cohortrisk.models.equation import Equation
from cohortrisk.models.model_file import FORMAT_VERSION, UNSEEN_LEVEL
from cohortrisk.quoting import sql_identifier, sql_text
from cohortrisk.stats.arrays import Floats


def weibull_equation(
    id: str,
    *,
    title: str,
    citation: str,
    outcome: str,
    ages: tuple[float, float | None] | None,
    longest_horizon: float,
    terms: Sequence[str],
    coefficients: Sequence[float] | Floats,
    theta0: float,
    theta1: float | None,
    covariance: Floats | None,
    schema: Mapping[str, pl.DataType] | None = None,
    caveats: Sequence[str] = (),
    ranges: Mapping[str, tuple[float, float]] | None = None,
    examples: Sequence[Mapping[str, Any]] = (),
    levels: Mapping[str, Sequence[str]] | None = None,
) -> Equation:
    """An equation for net risk at any horizon up to `longest_horizon`.

    `coefficients` holds the intercept and then one value for each term, uncentred. `theta1` is None for a
    constant scale. `covariance` is in the order intercept, terms, theta0 and, unless it is None, theta1.
    `schema` tells which of the user's own measures are text, and `ranges` where a number is valid.
    `levels` holds the values that sex and other categories took in the fit; any other is scored and flagged.
    """
    used = dict.fromkeys(name for term in terms for name in expressions.columns(term, id))
    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "id": id,
        "title": title,
        "citation": citation,
        "outcome": outcome,
        "risk_type": "net",
        "caveats": list(caveats),
        "family": "weibull",
        "ages": ages and (ages[0], None if ages[1] == float("inf") else ages[1]),
        "horizons": {"from": 0, "to": float(longest_horizon)},
        "inputs": {
            name: _input(name, schema or {}) | {"range": (ranges or {}).get(name)}
            for name in used
            if name not in DEMOGRAPHICS
        },
        "notes": [_unseen(name, seen) for name, seen in (levels or {}).items() if name in ("sex", *used)],
        "intercept": coefficients[0],
        "terms": dict(zip(terms, coefficients[1:], strict=True)),
        "theta0": theta0,
        "theta1": theta1,
        "examples": list(examples),
    }
    if covariance is not None:
        symmetric = (covariance + covariance.T) / 2
        content["covariance"] = {
            "parameters": ["intercept", *terms, "theta0", *([] if theta1 is None else ["theta1"])],
            "matrix": [row[: index + 1].tolist() for index, row in enumerate(symmetric)],
        }
    return Equation(content, id)


def _unseen(name: str, levels: Sequence[str]) -> dict[str, str]:
    where = f"{sql_identifier(name)} NOT IN ({', '.join(map(sql_text, levels))})"
    return {"where": where, "note": UNSEEN_LEVEL.format(name), "kind": "out_of_range"}


def _input(name: str, schema: Mapping[str, pl.DataType]) -> dict[str, str | None]:
    if name in MEASURES:
        return {"unit": MEASURES[name].unit}
    if schema.get(column_of(name)) in (pl.String, pl.Categorical, pl.Enum):
        return {"kind": "category"}
    return {"unit": units_in(schema).get(name) or None}
